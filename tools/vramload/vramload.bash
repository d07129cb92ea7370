# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# bash completion for vramload

_vramload() {
	local word=${COMP_WORDS[COMP_CWORD]} option=${COMP_WORDS[COMP_CWORD - 1]} choices

	# bash splits --option=value at the sign.
	[[ $word != = ]] || word=''
	[[ $option != = ]] || option=${COMP_WORDS[COMP_CWORD - 2]}
	case $option in
	--expect) choices='auto series stock none' ;;
	--reads) choices='auto work dma' ;;
	--card) choices='rx580 rx6500xt rx7600' ;;
	-d | --device) choices=$(compgen -G '/dev/dri/renderD*') ;;
	--protect | --generate) choices='' ;;
	*)
		if [[ $word != -* ]]; then
			compopt -o default 2>/dev/null
			return 0
		fi
		choices='--survey --json --frames --device --expect --protect --card --reads --check --needs --generate --load --rocm --help --version'
		;;
	esac
	mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -F _vramload vramload

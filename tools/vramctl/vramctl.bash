# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Completion for vramctl(1).

_vramctl_offer() {
	mapfile -t COMPREPLY < <(compgen "$@" -- "$cur")
}

_vramctl_cgroups() {
	local mount=/sys/fs/cgroup

	mapfile -t COMPREPLY < <(compgen -d -S / -- "$mount/${cur#/}")
	COMPREPLY=("${COMPREPLY[@]#"$mount"}")
	compopt -o nospace -o filenames
}

_vramctl_programs() {
	local file name

	for file in /proc/[0-9]*/comm; do
		read -r name 2>/dev/null <"$file" && [[ $name == "$cur"* ]] && COMPREPLY+=("$name")
	done
	compopt -o filenames
}

_vramctl_devices() {
	local node nodes=

	for node in /sys/bus/pci/drivers/amdgpu/*/drm/{card,renderD}*; do
		[[ ! -e $node ]] || nodes+=" ${node##*/}"
	done
	_vramctl_offer -W "$nodes"
}

# Completes the command that `run` starts at word $1.
_vramctl_command() {
	if declare -F _command_offset >/dev/null; then
		_command_offset "$1"
	elif (($1 == COMP_CWORD)); then
		_vramctl_offer -c
	else
		compopt -o default
	fi
}

_vramctl() {
	local cur=${COMP_WORDS[COMP_CWORD]} prev=${COMP_WORDS[COMP_CWORD - 1]} options i

	if ((COMP_CWORD == 1)); then
		_vramctl_offer -W 'status run set enable --help --version'
		return
	fi
	for ((i = 2; i < COMP_CWORD; i++)); do
		if [[ ${COMP_WORDS[1]} == run && ${COMP_WORDS[i]} == -- ]]; then
			_vramctl_command $((i + 1))
			return
		fi
	done

	# Bash makes a word of its own of the = in --max=2G.
	if [[ $cur == = ]]; then
		cur='' prev+='='
	elif [[ $prev == = ]]; then
		prev=${COMP_WORDS[COMP_CWORD - 2]}=
	fi
	case ${COMP_WORDS[1]} in
	status) options='--json' ;;
	run) options='--protect --max --' ;;
	set) options='--protect --max' ;;
	enable) options='--protect' ;;
	*) return ;;
	esac

	if [[ ${prev%=} == --device ]]; then
		_vramctl_devices
	elif [[ ${prev%=} == --max || $prev == --protect= ]]; then
		_vramctl_offer -W 'none 25% 50% 75%'
	elif [[ ${COMP_WORDS[1]} == set && $cur != -* ]]; then
		_vramctl_cgroups
		[[ $cur == */* || ! $cur ]] || _vramctl_programs
	else
		_vramctl_offer -W "$options --device --help"
	fi
}

complete -F _vramctl vramctl

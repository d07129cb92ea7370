# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Bash completion for vramtrace(1).

# _vramtrace_offer WORD: completes WORD from the lines of standard input, which are never expanded.
_vramtrace_offer() {
	local line

	while IFS= read -r line; do
		[[ $line != "$1"* ]] || COMPREPLY+=("$line")
	done
	compopt -o filenames 2>/dev/null || :
}

_vramtrace_options() {
	local shared='--pid --name --cgroup --device --window'

	case $1 in
	stat) echo "$shared --ring-size --json --overlay" ;;
	top) echo "$shared --ring-size" ;;
	events) echo "$shared --ring-size --json --all" ;;
	buffers) echo "$shared --ring-size --json --evicted" ;;
	record) echo "$shared --ring-size --output --force --duration" ;;
	flight) echo "$shared --ring-size --output --slow --last --keep" ;;
	metrics) echo "$shared --ring-size --output" ;;
	report) echo "$shared --json --html --frames --frames-offset --frames-start" ;;
	diff) echo "$shared --json" ;;
	export) echo "$shared --output --from --to" ;;
	esac
	echo --help
}

_vramtrace() {
	local word=${COMP_WORDS[COMP_CWORD]} previous=${COMP_WORDS[COMP_CWORD - 1]} i
	local command=${COMP_WORDS[1]}

	COMPREPLY=()
	if ((COMP_CWORD == 1)); then
		mapfile -t COMPREPLY < <(compgen -W 'stat top events buffers record flight report diff export
			metrics doctor --help --version' -- "$word")
		return
	fi
	for ((i = 2; i < COMP_CWORD; i++)); do
		[[ ${COMP_WORDS[i]} == -- ]] || continue
		if ((i + 1 == COMP_CWORD)); then
			_vramtrace_offer "$word" < <(compgen -c -- "$word")
		else
			_vramtrace_offer "$word" < <(compgen -f -- "$word")
		fi
		return
	done

	case $previous in
	-p | --pid) _vramtrace_offer "$word" < <(cd /proc && printf '%s\n' [0-9]*) ;;
	-n | --name) _vramtrace_offer "$word" < <(cat /proc/[0-9]*/comm 2>/dev/null) ;;
	-c | --cgroup) _vramtrace_offer "$word" < <(find /sys/fs/cgroup -type d -printf '/%P\n' 2>/dev/null) ;;
	-d | --device) _vramtrace_offer "$word" < <(cd /dev/dri 2>/dev/null && compgen -G 'card*') ;;
	-t | --duration | --window | --ring-size | --frames-offset | --frames-start | --from | --to | --slow | --last | --keep) ;;
	-o | --output | -O | --overlay | --html | --frames)
		_vramtrace_offer "$word" < <(compgen -f -- "$word")
		;;
	*)
		if [[ $word != -* && $command == @(report|diff|export|events) ]]; then
			_vramtrace_offer "$word" < <(compgen -f -- "$word")
		else
			mapfile -t COMPREPLY < <(compgen -W "$(_vramtrace_options "$command")" -- "$word")
		fi
		;;
	esac
}

complete -F _vramtrace vramtrace

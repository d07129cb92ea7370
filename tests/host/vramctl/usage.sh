#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramctl's arguments, manual and completion. Nothing here gets as far as the host's cgroups.
. "$(dirname "$0")/../../lib.sh"

run vramctl --version
like "--version" "$status $out" '^0 vramctl [0-9]+\.[0-9]+'
refuses "no command" 'name a command: status, run, set or enable' vramctl
is "a mistake in the arguments gives 2" "$status" 2
refuses "an unknown command, shown as text" "'st\\\\x1bat' is not a command" vramctl $'st\eat'
refuses "an unknown option" 'unrecognized option' vramctl status --jsno
refuses "a stray argument" "got 'all'" vramctl status all
refuses "set without a cgroup" 'needs a cgroup or a pid' vramctl set --max 1G
refuses "set without a setting" 'needs --max or --protect' vramctl set /absent
refuses "set with two cgroups" "'/b' is a second" vramctl set /absent /b --max 1G
refuses "two devices" 'takes one GPU' vramctl status --device 0 --device 1
refuses "run without a command" 'needs a command' vramctl run --protect --
refuses "a size without its unit" "--max: '2' is only 2 B" vramctl run --max 2 -- true
is "run keeps the low statuses for the command" "$status" 125
refuses "a size after a space" "--protect: '150%' is more than all" vramctl run --protect 150% -- true

run env MANWIDTH=200 man --warnings -l tools/vramctl/vramctl.1
is "the manual page has no warning" "$status $err" '0 '
manual=$out

# offers WORD...: the completions of the last word.
offers() {
	COMP_WORDS=(vramctl "$@") COMP_CWORD=$# COMPREPLY=()
	_vramctl 2>/dev/null
	echo "${COMPREPLY[*]}"
}
. tools/vramctl/vramctl.bash

is "commands are completed" "$(offers s)" 'status set'
for command in status run set enable; do
	missing=
	options=$(vramctl "$command" --help | sed -n 's/^      \(--[a-z]*\).*/\1/p' | grep -v usage)
	for option in $options; do
		[[ $manual == *"$option"* && " $(offers "$command" --) " == *" $option "* ]] || missing+=" $option"
	done
	like "the manual and the completion have the options of $command" "${options//$'\n'/ }:$missing" '^--.*:$'
done
is "a limit can be completed to none" "$(offers set /a --max = n)" none
like "set completes a running program" " $(offers set "$(head -c 3 /proc/$$/comm)") " " $(</proc/$$/comm) "
like "run completes a command" " $(offers run --protect -- vramct) " ' vramctl '
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramtrace's arguments, manual and completion. Nothing here gets as far as tracing.
. "$(dirname "$0")/../../lib.sh"
. tools/vramtrace/vramtrace.bash

# complete_line WORD...: prints the completions of the last.
complete_line() {
	COMP_WORDS=(vramtrace "$@") COMP_CWORD=$#
	_vramtrace
	printf '%s\n' "${COMPREPLY[@]}"
}

while IFS='|' read -r arguments message; do
	# shellcheck disable=SC2086
	run vramtrace $arguments
	like "'$arguments' is a usage error" "$status $err" "^2 .*$message"
done <<-'EOF'
	frobnicate|not a command
	stat 0|INTERVAL must be between
	stat soon|INTERVAL: .*soon
	stat 1 0|COUNT must be
	stat 1 2 3|unexpected argument '3'; a command goes after --
	stat --|no command follows
	stat --pid 12x|not a process id
	stat --pid 0|not a process id
	stat -n a -n b|only once
	stat --ring-size 1|between 4K and 1G
	record|-o FILE
	record -o x ./game|a command goes after --
	events x.db -- true|not both
	report|name the recording
	report a b|unexpected argument 'b'
	report a --json --html b|not both
	report a --frames-offset 1|need --frames
	report a --frames b --frames-start noon|--frames-start
	diff a|two recordings
	export a|-o OUT.json
EOF
refuses "top needs a terminal" 'needs a terminal.*stat' vramtrace top
refuses "a recording cannot go to a pipe" 'real file' vramtrace record -o -
refuses "--force replaces only regular files" 'not a regular file' vramtrace record --force -o "$TMP"
like "--version" "$(vramtrace --version)" '^vramtrace [0-9]'

manual=$(sed 's/\\-/-/g' tools/vramtrace/vramtrace.1)
for command in $(complete_line '' | grep -v '^-'); do
	options=$(vramtrace "$command" --help | grep -oE '^ +(-., )?--[a-z-]+' | grep -oE -- '--.*' |
		grep -vxE -- '--(usage|version)' | sort -u)
	same "$command: completion offers the options of --help" "$(complete_line "$command" -- | sort)" "$options"
	missing=$(for word in "vramtrace $command" $options; do [[ $word == --help || $manual == *"$word"* ]] || echo "$word"; done)
	like "$command: the manual has it, and them" "$options:$missing" '^--.*:$'
done
same "completion offers the commands of --help" "$(complete_line '' | grep -v '^-' | sort)" \
	"$(vramtrace --help | sed -n 's/^  \([a-z]\+\)  .*/\1/p' | sort)"
touch "$TMP/a \$(b).db"
is "file names complete as they are" "$(complete_line report "$TMP/a")" "$TMP/a \$(b).db"
finish

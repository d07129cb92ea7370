#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramload notices what goes wrong, says so, and leaves nothing behind.
[[ ${1:-} ]] || exec "$(dirname "$0")/../../../tools/lab/vm" --kernel stock --icount --vram 64M -- bash "$0" in-guest
. "$(dirname "$0")/../../lib.sh"

GPU=/sys/kernel/debug/dri/0/softgpu

# scenario PHASE-LINE...: the second client pushes the first one out.
scenario() {
	printf '%s\n' '[cgroup box]' '[client first]' 'cgroup = box' '[buffers first.all]' 'total = 70%' \
		'[client second]' '[buffers second.all]' 'total = 70%' 'domain = vram' \
		'[phase only]' 'start = first, second' "$@" >"$TMP/test.ini"
}

leftovers() {
	compgen -G '/sys/fs/cgroup/vramload-*'
	grep -lE '^(first|second)$' /proc/[0-9]*/comm 2>/dev/null
}

scenario 'duration = 200ms' 'expect-stock = moved > 0'
succeeds "a sound run passes" vramload "$TMP/test.ini"
like "and prints its tables" "$out" 'first .*second .*ok +moved > 0.*Passed.* 0 data errors'

echo Y >"$GPU/drop_copies"
refuses "a lost copy is a data error" 'wrong data: buffer [0-9]+ of first.all holds' vramload "$TMP/test.ini"
is "with status 1" "$status" 1
echo N >"$GPU/drop_copies"

scenario 'duration = 200ms' 'expect-stock = moved = 0'
refuses "an unmet expectation names its line" 'test.ini:13: in phase only, expected moved = 0: found' \
	vramload "$TMP/test.ini"
succeeds "--expect none lets it pass" vramload --expect none "$TMP/test.ini"

scenario 'duration = 200ms' 'expect-stock = evicted >= 0'
refuses "a figure that the kernel lacks is no pass" 'not measured' vramload "$TMP/test.ini"

refuses "a card that is too small" 'needs a card of at least 8 GiB' vramload scenarios/bench/full-size.ini
is "with status 3" "$status" 3

scenario 'duration = 60s'
run timeout -s INT 2 vramload "$TMP/test.ini"
is "Ctrl-C ends the run" "$status" 124
is "no process or cgroup is left" "$(leftovers)" ''
finish

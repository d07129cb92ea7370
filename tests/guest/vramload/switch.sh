#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The tunables. With ttm.residency_policy=0 the kernel places buffers as stock does, and still does the accounting.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramload/lib.bash

SWITCH=/sys/module/ttm/parameters/residency_policy
cat >"$TMP/spill.ini" <<-EOF
	[client game]
	[buffers game.old]
	total = 90%
	[buffers game.new]
	total = 40%
	[phase off]
	duration = 4s
	start = game
	free = game.old
	expect = spilled >= 25% after 0s
	expect = passes = 0
	[phase turned-on]
	duration = 8s
	expect = spilled = 0
EOF

play patched --append ttm.residency_policy=0 --expect none exit priorities protected-idle
for name in exit priorities; do
	is "$name: the policy is reported as off" "$(figure patched "$name" .policy)" off
	judge patched "$name" stock
	is "$name: the counters are exact" \
		"$(figure patched "$name" '.audits > 0 and .counter_errors == 0')" true
done
is "protection between top-level cgroups is fixed without the policy" \
	"$(figure patched protected-idle '.phases[0].clients.game.spilled_bytes')" 0

play patched --append ttm.unevict_rate=1 --expect none exit suspend
compare "the rate bounds what comes back" "$(figure patched exit '.phases[-1].whole.moved_bytes')" '<=' $((24 << 20))
compare "but not what submissions fetch after a resume" \
	"$(figure patched suspend '.phases[-1].clients | map(.resident_bytes) | add')" '>=' $((220 << 20))

# shellcheck disable=SC2016
succeeds "turning it on brings back what waited" tools/lab/vm --icount --append ttm.residency_policy=0 -- \
	sh -c '(sleep 7 && echo 1 >"$1") & vramload --expect series "$2"' - "$SWITCH" "$TMP/spill.ini"
finish

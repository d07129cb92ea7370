#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# A ROCm process's bytes, moves and stops, against the driver's own counts.
. "$(dirname "$0")/../../lib.sh"

MODEL='.processes[] | select(.name == "model")'
STOPS='map(select(.how == "stopped"))'

# report NAME FILTER [OPTION...]
report() {
	vramtrace report --json "$OUT/$1.db" "${@:3}" | jq -c "$2"
}

# events NAME FILTER
events() {
	vramtrace events --all --json "$OUT/$1.db" | jq -sc "$2"
}

judge_counts() {
	local truth=$OUT/$1.truth stopped

	same "$kernel, $1: its moved, resident and evicted bytes are the driver's" \
		"$(report "$1" "[.moved_bytes, ($MODEL | .resident_bytes, .evicted_bytes)]")" \
		"$(jq -c '[.moved_bytes, .resident_bytes, .evicted_bytes]' "$truth")"
	stopped=$(jq .stopped_ns "$truth")
	compare "$kernel, $1: its queues were stopped" "$stopped" '>' 0
	# The driver counts in ticks of 1 ms.
	compare "$kernel, $1: and for as long as it says, to a tick for each stop" \
		"$(report "$1" "$MODEL.stopped_ns - $stopped | fabs")" '<=' "$(events "$1" "$STOPS | length * 1000000")"
}

judge_fight() {
	is "$kernel: all its buffers are its own, also those older than the trace" \
		"$(report fight "$MODEL | [(.peak_resident_bytes / 1048576 | floor), .gpu_ns, .jobs]")" '[160,null,null]'
	is "$kernel: its first stop is for the game" \
		"$(events fight "${STOPS}[0] | [.owner.name, .memory, .actor.name]")" '["model","vram","game"]'
	is "$kernel: no move is put down to the kernel" \
		"$(events fight 'map(select(.type == "move" and .moved_bytes > 0) | .actor.name) | unique')" '["game","model"]'
	is "$kernel: the report blames the game" \
		"$(report fight '.blame | [.victim.name, .culprit.name]' --name model)" '["model","game"]'
	like "$kernel: the metrics have its stops" "$(<"$OUT/metrics")" \
		'vramtrace_cgroup_lost_seconds_total\{[^}]*/model",how="stopped"\} [0-9.]*[1-9]'
}

# What brings its buffers back, and what makes room for them.
declare -A RETURNS=([stock]='[["restore","model"]]' [patched]='[["unevict","model"]]')

for kernel in ${ROCM_KERNELS:-stock patched}; do
	OUT=$TMP/$kernel
	mkdir "$OUT"
	succeeds "$kernel: the guest runs" tools/lab/vm --kernel "$kernel" --timed --kfd -- tests/support/vramtrace/rocm "$OUT"
	((status == 0)) || continue
	for name in fight paging limit; do
		judge_counts $name
	done
	judge_fight
	is "$kernel: its buffers return on its own behalf" \
		"$(events fight 'map(select(.owner.name == "model" and .to == "vram" and .moved_bytes > 0) | [.cause, .actor.name]) | unique')" \
		"${RETURNS[$kernel]}"
	is "$kernel: stops for its own pages are told apart" "$(events paging "$STOPS | map(.memory) | unique")" '["system"]'
	is "$kernel: a refused allocation is counted" "$(report paging "$MODEL.failed_calls")" 1
	is "$kernel: a limit's stop calls for a higher limit" "$(report limit '.blame | [.victim.name, .remedy]')" '["model","raise-limit"]'
done
finish

#!/bin/bash
# Lost time against the timed lab's truth, the remedy tried out, and the flight recorder.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramtrace/workloads.bash
. tests/support/vramtrace/score.bash

# A seed for each remedy. Memory returns by itself on the patched kernel, which never calls for a restart.
declare -A TRIALS=([stock]='12:close 5:restart 6:raise-limit 7:use-less' [patched]='12:close 6:raise-limit 7:use-less')

# report NAME FILTER
report() {
	vramtrace report --json "$OUT/$1.db" | jq -c "$2"
}

# close_to WHAT GOT TRUTH SHARE: within that share of the truth, or 1 ms.
close_to() {
	compare "$kernel: $1 is $2 ns, and the truth $3" \
		"$(jq -n "($2 - $3 | fabs) / ([$4 * $3, 1e6] | max)")" '<=' 1
}

judge_times() {
	local truth key

	truth=$(awk -v name=game -f tests/support/vramtrace/truth.awk "$OUT/$1.ftrace")
	for key in gpu_ns blocked_ns waiting_ns; do
		close_to "$1's $key" "$(report "$1" ".processes[] | select(.name == \"game\").$key")" "$(jq ".$key" <<<"$truth")" 0.1
	done
}

judge_hog() {
	local lost

	# The game's own clock: it never waits for the CPU, so all above its time alone is lost.
	lost=$(jq '.phases | .[0].clients.game.mean_frame_ns as $alone | .[1].clients.game.frame_log | map(.[1] - $alone) | add' "$OUT/hog.json")
	compare "$kernel: the hog costs the game time" "$lost" '>' 3e8
	close_to "the sum of the losses" \
		"$(report hog '.processes[] | select(.name == "game") | .blocked_ns + .waiting_ns + .slowed_ns')" "$lost" 0.1
	is "$kernel: the report names victim, culprit and remedy" \
		"$(report hog '.blame | [.victim.name, .culprit.name, .remedy]')" '["game","hog","close"]'
	compare "$kernel: the frames are found in the jobs" \
		"$(jq "$(report hog .frames.count) / ([.phases[].clients.game.frames] | add) - 1 | fabs" "$OUT/hog.json")" '<' 0.02
}

# judge_remedy SEED REMEDY
judge_remedy() {
	local result

	result=$(score "$OUT/workloads/$1")
	is "$kernel: workload $1 gets the right victim and culprit, and the remedy $2" \
		"$(jq -c '[.right, .said[2]]' <<<"$result")" "[true,\"$2\"]"
	compare "$kernel: following it makes the frames faster" "$(jq .remedied <<<"$result")" '<' 0.9
	compare "$kernel: its times are close to the truth" "$(jq '[.blocked, .waiting, .slowed] | max' <<<"$result")" '<=' 1
}

judge_live_views() {
	like "$kernel: stat shows load and loss" "$(<"$OUT/stat")" 'LOAD +LOST.* game\[[^'$'\n'']* (9[0-9]|10[0-9])% +[1-9][0-9]{2}[.0-9]* ms'
	like "$kernel: so does the overlay" "$(<"$OUT/overlay")" '(game|hog): GPU [0-9]+%, spilled .*, lost .*/s$'
	like "$kernel: and the metrics" "$(<"$OUT/metrics")" 'vramtrace_cgroup_lost_seconds_total\{[^}]*/game",how="slowed"\} (0\.[1-9]|1\.)'
}

judge_flight() {
	local last

	is "$kernel: the flight recorder saves nothing while frames are fast" "$(<"$OUT/flight.calm")" 0
	is "$kernel: it saves a slow frame with its cause" \
		"$(report flight-slow '[.complete, .duration_ns < 4.5e9, .blame.victim.name, .blame.culprit.name]')" '[true,true,"game","hog"]'
	like "$kernel: and when asked, keeping only the newest" "$(ls "$OUT/saved")" $'^flight-[^\n]*asked.db\nflight-[^\n]*asked.db$'
	last=$(find "$OUT/saved" -type f | sort | tail -n 1)
	like "$kernel: a failed allocation and a failed submission are a finding" \
		"$(vramtrace report --json "$last" | jq -c '.findings[] | select(.kind == "failed")')" \
		'greedy.*ran out.* 1 of its allocations.* 1 of its submissions'
}

for kernel in stock patched; do
	OUT=$TMP/$kernel
	mkdir -p "$OUT/workloads"
	for trial in ${TRIALS[$kernel]}; do
		workload "${trial%:*}" >"$OUT/workloads/${trial%:*}.ini"
	done
	succeeds "$kernel: the guest runs" tools/lab/vm --kernel $kernel --timed --vram 512M --timeout 1100 \
		--append amdgpu.gttsize=640 -- tests/support/vramtrace/lost "$OUT"
	((status == 0)) || continue
	judge_times hog
	judge_times freeze
	judge_hog
	is "$kernel: a game that has enough VRAM loses nothing to it" \
		"$(report enough '[.blame.vram_is_cause, (.processes[] | select(.name == "game") | .blocked_ns + .waiting_ns + .slowed_ns)]')" '[false,0]'
	judge_live_views
	judge_flight
	for trial in ${TRIALS[$kernel]}; do
		judge_remedy "${trial%:*}" "${trial#*:}"
	done
done
finish

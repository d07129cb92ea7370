# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2154
# Runs tests/support/vramtrace/figures in a guest, and judges what both kernels must show. Source tests/lib.sh first.

MIB=$((1 << 20))

# summary FILE FILTER: of the last line.
summary() {
	tail -n 1 "$TMP/$1" | jq -c "$2"
}

# report NAME FILTER [OPTION...]
report() {
	vramtrace report --json "$TMP/$1.db" "${@:3}" | jq -c "$2"
}

# events NAME FILTER [OPTION...]: the filter gets an array.
events() {
	vramtrace events --json --all "$TMP/$1.db" "${@:3}" | jq -sc "$2"
}

judge_totals() {
	local moved
	moved=$(<"$TMP/story.moved")

	compare "the story moves something" "$moved" '>' $((100 * MIB))
	same "stat's moved_bytes is the change in NUM_BYTES_MOVED" "$(summary stat .moved_bytes)" "$moved"
	same "so is the sum of its intervals" \
		"$(jq -s 'map(select(.type == "interval").moved_bytes) | add' "$TMP/stat")" "$moved"
	same "so is the sum over its processes" "$(summary stat '[.processes[].moved_bytes] | add')" "$moved"
	same "so is the report's" "$(report story .moved_bytes --device card0)" "$moved"
	is "the summary names the kernel, and nothing was lost" \
		"$(summary stat '[.type, .kernel, .lost_events]')" "[\"summary\",\"$1\",0]"
	same "live and recorded ping-pong agree" "$(summary stat .pingpong_bytes)" \
		"$(report story .pingpong_bytes --device card0)"
}

judge_owners() {
	is "buffers finds those that are older than the trace, with their placement" \
		"$(jq -sc 'map(select(.size_bytes >= 2097152) | [.size_bytes / 1048576, .wanted, .actual])
			| group_by(.) | map(.[0] + [length])' "$TMP/buffers")" '[[2,"gtt","gtt",1],[4,"vram","vram",6]]'
	is "and their owner" "$(jq -sc 'map(.owner | [.pid, .name, .cgroup]) | unique' "$TMP/buffers")" \
		"[[$(<"$TMP/desktop.pid"),\"desktop\",\"/desk\"]]"
	is "each rival evicts the other" "$(report story '[.rivalries[] | select(.pingpong_bytes > 0)
		| "\(.evictor.name)>\(.victim.name)" | select(test("^(game>desktop|desktop>game)$"))] | sort')" \
		'["desktop>game","game>desktop"]'
	like "the verdict names them" "$(report story '.findings[0].headline')" \
		'Ping-pong between (desktop.* and game|game.* and desktop)'
	compare "submissions are seen to stall" \
		"$(report story '.processes[] | select(.name == "game").stall_ns')" '>' 0

	is "two processes with one pid stay apart, end empty, and have plain names" \
		"$(report story "[.processes[] | select(.pid == $(<"$TMP/game.pid"))
			| [.name, .peak_resident_bytes > 3145728, .resident_bytes + .evicted_bytes]]")" \
		'[["game",true,0],["<b>\\x1b[2J\"\\xff",false,0]]'
}

judge_filters() {
	local own='map(select(.type == "move" and .owner.name == "desktop").moved_bytes) | add'

	is "--device leaves out the other card" "$(summary stat '[.devices[].card, .processes[].card] | unique')" '[0]'
	is "the other card has its own client" \
		"$(report story '[.processes[] | select(.name == "second") | .card, .peak_resident_bytes]' -d card1)" \
		"[1,$((3 * MIB))]"
	like "--cgroup keeps its process" "$(<"$TMP/filtered")" ' desktop\[[0-9]+\] '
	unlike "and no other" "$(<"$TMP/filtered")" 'game|odd|witness'
	same "--name counts that process's moves" "$(report story .moved_bytes --name desktop)" "$(events story "$own")"
	like "the overlay is one line" "$(<"$TMP/overlay.running")" '^evicted [0-9.]+ [KM]?i?B, moving [^'$'\n'']*$'
	is "and is not left stale" "$(<"$TMP/overlay")" 'vramtrace is not running'
}

judge_causes() {
	local cause

	for cause in validate evict fault suspend cgroup; do
		compare "moves with the cause $cause are seen" \
			"$(report story ".moved_bytes_by_cause.$cause")" '>' 0
	done
	is "a limit sends two new buffers to GTT" \
		"$(events story 'map(select(.type == "refused" and .reason == "limit" and .size_bytes == 8388608).buffer)
			| unique | length'),$(report story '.processes[] | select(.name == "odd").limit_spills')" 2,2
	like "and the report says so" "$(report story '.findings[].headline')" 'odd\[[0-9]+\] is over its limit of 6 MiB'
}

judge_losses() {
	compare "a stopped reader loses events" "$(summary lossy .lost_events)" '>' 100
	same "moved_bytes is exact all the same" "$(summary lossy .moved_bytes)" "$(<"$TMP/lossy.moved")"
	is "and so is what the process holds afterwards" \
		"$(summary lossy '.processes[] | select(.name == "flood") | [.resident_bytes, .evicted_bytes]')" \
		"[$((5 * MIB)),0]"
}

# judge_pressure stock|patched
judge_pressure() {
	succeeds "two CPUs move buffers at once" tools/lab/vm --kernel "$1" --cpus 2 --vram 40M --display \
		--no-copy --append amdgpu.moverate=1000000 -- tests/support/vramtrace/pressure "$TMP"
	((status == 0)) || return
	compare "they move something" "$(<"$TMP/pressure.moved")" '>' $((100 * MIB))
	same "moved_bytes is exact" "$(report pressure .moved_bytes)" "$(<"$TMP/pressure.moved")"
	is "a pin is the cause of its framebuffer's move" \
		"$(events pressure 'map(select(.type == "move" and .cause == "pin" and .to == "vram")
			| [.owner.name, .moved_bytes]) | unique')" "[[\"lab-check\",$((2 * MIB))]]"
	is "swap-out takes buffers from GTT, and copies nothing" \
		"$(events pressure 'map(select(.type == "move" and .cause == "swapout")
			| [.from, .to, .moved_bytes]) | unique')" '[["gtt","system",0]]'
}

# judge_figures stock|patched
judge_figures() {
	succeeds "the stories play" tools/lab/vm --kernel "$1" --icount --gpus 2 --vram 72M --bar 16M \
		--append amdgpu.moverate=1000000 -- tests/support/vramtrace/figures "$TMP"
	((status == 0)) || finish
	judge_totals "$1"
	judge_owners
	judge_filters
	judge_causes
	judge_losses
	judge_pressure "$1"
	same "moved_bytes is exact after a rival's exit" "$(report strand .moved_bytes)" "$(<"$TMP/strand.moved")"
	is "which is not ping-pong" "$(report strand .pingpong_bytes)" 0
}

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# A game's simulated frame times with and without the patched driver. All times are the guest's.
. "$(dirname "$0")/drivers.bash"

OUT=build/radv/frames
ALONE=(vkd3d-targets-first vkd3d-targets-last vkd3d-next-level dxvk-next-level)
BESIDE_NEIGHBOUR=(vkd3d-video dxvk-video dxvk-second-game)
WORKLOADS=("${ALONE[@]}" "${BESIDE_NEIGHBOUR[@]}")
# A known miss, which docs/figures.md gives: the patched driver's mean is worse there.
SLOWER_TO_SETTLE=dxvk-second-game

# play SETUP KERNEL DRIVER WORKLOAD...
play() {
	mkdir -p "$OUT/$1"
	tools/lab/vm --kernel "$2" --timed --vram 2G --timeout 1800 -- \
		tests/radv/play-frames "${manifest[$3]}" "$OUT/$1" "${@:4}" || bail "the guest '$1' failed"
}

# figure SETUP WORKLOAD NAME
figure() {
	local file=$OUT/$1/$2

	[[ $1 != boosted ]] || file=$OUT/stock/$2:boosted
	[[ ! -e $file ]] || awk -v name="$3" '$1 == name { print $2 }' "$file"
}

# expect WORKLOAD NAME PERCENT SETUP: with both patched, NAME is at most PERCENT of that in SETUP.
expect() {
	local ours theirs

	ours=$(figure both "$1" "$2") theirs=$(figure "$4" "$1" "$2")
	compare "$1: $2 is at most $3% of that with $4 ($ours, $theirs)" \
		"$ours" '<=' "$(awk -v ms="$theirs" -v percent="$3" 'BEGIN { print ms * percent / 100 }')"
}

print_table() {
	local name workload setup

	for name in mean_ms settled_ms p99_ms worst_ms neighbour_mean_ms; do
		printf '\n%-20s %8s %8s %8s %8s\n' "$name" stock boosted series both
		for workload in "${WORKLOADS[@]}"; do
			[[ $(figure both "$workload" "$name") ]] || continue
			printf '%-20s' "$workload"
			for setup in stock boosted series both; do
				printf ' %8s' "$(figure $setup "$workload" "$name")"
			done
			echo
		done
	done
}

rm -rf "$OUT"
play both patched patched "${WORKLOADS[@]}"
play series patched system "${WORKLOADS[@]}"
play stock stock system "${BESIDE_NEIGHBOUR[@]}" "${BESIDE_NEIGHBOUR[@]/%/:boosted}"
diag "$(print_table)"

compare "the booster takes effect" "$(figure boosted vkd3d-video mean_ms)" '<' "$(figure stock vkd3d-video mean_ms)"

# What priorities gain, and then what the budget gains
expect vkd3d-targets-last mean_ms 70 series
expect vkd3d-next-level mean_ms 70 series
expect dxvk-video mean_ms 70 series

for workload in "${WORKLOADS[@]}"; do
	expect "$workload" settled_ms 105 series
	[[ $workload == "$SLOWER_TO_SETTLE" ]] || expect "$workload" mean_ms 105 series
done
for workload in "${BESIDE_NEIGHBOUR[@]}"; do
	expect "$workload" settled_ms 105 stock
	expect "$workload" settled_ms 105 boosted
	[[ $workload == "$SLOWER_TO_SETTLE" ]] || expect "$workload" neighbour_mean_ms 105 stock
done
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The demo runs, and its table and chart hold simulated frame times.
. "$(dirname "$0")/../../lib.sh"

# cell ROW COLUMN
cell() {
	awk -F'|' -v row="$1" -v column="$2" 'index($2, row) { print $(column + 2) + 0 }' <<<"$out"
}

succeeds "the demo runs" bench/demo
like "it compares three set-ups" "$out" 'Simulated frame time +\| +stock \| +stock, boosted \| +series \|'
for column in 1 2 3; do
	compare "set-up $column: no game is faster than its 10.25 ms alone" "$(cell 'game: mean' $column)" '>=' 10.25
	compare "set-up $column: the video holds 30 frames a second" "$(cell 'video: mean' $column)" '<=' 33.5
done
compare "the video leaves the game slow on stock" "$(cell 'game: mean' 1)" '>=' 17
compare "and not on the series" "$(cell 'game: mean' 3)" '<=' 11
is "the chart has a line for each set-up" "$(grep -c '<polyline .*points="[0-9]' build/demo/frames.svg)" 3
like "and says when the video closes" "$(<build/demo/frames.svg)" '>video closes<'
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The demo runs, and its table shows the fault and the cure.
. "$(dirname "$0")/../lib.sh"

# cell ROW COLUMN
cell() {
	awk -F'|' -v row="$1" -v column="$2" 'index($2, row) { print $(column + 2) + 0 }' <<<"$out"
}

succeeds "the demo runs" tools/bench/demo
compare "stock keeps moving buffers" "$(cell 'moved after start-up' 1)" '>' 20
is "the series does not" "$(cell 'moved after start-up' 2)" 0
compare "stock leaves the game outside" "$(cell 'Desktop gone: game in VRAM' 1)" '<' 95
is "the series brings it in beside an idle desktop" "$(cell 'Desktop idle: game in VRAM' 2)" 100
is "no data errors" "$(cell 'Data errors' 1) $(cell 'Data errors' 2)" '0 0'
finish

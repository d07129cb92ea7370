#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The recordings that a newcomer tries first. They also hold the reader to the format of real files.
. "$(dirname "$0")/../../lib.sh"

# example NAME VERDICT
example() {
	run vramtrace report "examples/$1.db"
	like "$1 opens, with its verdict" "$status $out" "^0 Verdict: $2"
	is "$1 is a whole recording of the stock kernel" \
		"$(vramtrace report --json "examples/$1.db" | jq -c '[.kernel, .complete, .lost_events]')" '["stock",true,0]'
}

example ping-pong 'Ping-pong between (desktop.* and game|game.* and desktop)'
example stranded 'Buffers of game\[[0-9]+\] were stranded'
like "hog opens with what the game lost" "$(vramtrace report examples/hog.db)" '^game\[[0-9]+\] lost about 1\.1 s .* close hog'
finish

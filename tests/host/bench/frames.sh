#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The table and the chart of frame times, from results whose figures are known.
. "$(dirname "$0")/../../lib.sh"

# 198 frames of 10 ms, one of 30 and one of 500.
jq -n '{ setup: "stock", moved_bytes: 33554432, events: [[0, "start"], [1, "<video> & \u001b[2J"]], programs: [
	{ name: "game", frames: ([range(198) | [. / 100, 10]] + [[2.01, 30], [2.51, 500]]) },
	{ name: "a|\u001b[2J", frames: [[1, 33.3]] }] }' >"$TMP/stock.json"
jq -n '{ setup: "series", moved_bytes: null, programs: [{ name: "game", frames: [[1, 5], [2, 7]] }] }' >"$TMP/series.json"

succeeds "the table is printed" bench/frame-table "$TMP"/{stock,series}.json
out=$(tr -s ' ' <<<"$out")
like "the mean" "$out" 'game: mean \| 12\.6 ms \| 6\.0 ms'
like "the 99th percentile" "$out" 'game: 99th percentile \| 10\.0 ms \| 7\.0 ms'
like "the worst frame" "$out" 'game: worst \| 500\.0 ms \| 7\.0 ms'
like "what one set-up lacks is a dash" "$out" 'mean \| 33\.3 ms \| - .*Moved \| 32 MiB \| - '
like "a name stays text" "$out" '\| a\?\?\[2J: mean'

succeeds "the chart is drawn" bench/frame-chart game "$TMP"/{stock,series}.json
is "with a line for each set-up" "$(grep -c '<polyline .*points="[0-9]' <<<"$out")" 2
like "it names a freeze that is off the scale" "$out" 'the slowest frame took 500\.0 ms'
like "and keeps a scale on which ordinary frames show" "$(grep -o '>[0-9]* ms<' <<<"$out" | tail -n 1)" '>40 ms<'
like "an event's name stays text" "$out" '&lt;video&gt; &amp; \?\[2J'
refuses "a chart of nobody" 'no set-up has frames of "nobody"' bench/frame-chart nobody "$TMP/stock.json"
refuses "a table of nothing" 'Usage' bench/frame-table
finish

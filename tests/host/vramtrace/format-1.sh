#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Release 0.1.0 wrote the recordings in format-1/, in the lab. Beside each is what that release's
# `report --json` and `events --all --json` printed for it. None of those files may ever change.
. "$(dirname "$0")/../../lib.sh"

# Advice may improve, so the findings are compared by their kinds. The release also called a small
# card stranded when it was all but full, and that false alarm is gone.
# shellcheck disable=SC2016
CHANGED='del(.findings[] | .headline, .evidence, .advice, select(.kind == "stranded"))
	| [paths(type != "object" and type != "array") as $path
	| select(getpath($path) != ($new[0] | getpath($path))) | $path]'

for kernel in stock patched; do
	old=tests/support/vramtrace/format-1/$kernel file=$TMP/$kernel.db
	cp "$old.db" "$file"
	is "$kernel: the file is of format 1" "$(sqlite3 -readonly "$file" 'PRAGMA user_version')" 1

	vramtrace report --json "$file" >"$TMP/report"
	is "$kernel: the report has every figure that the release gave" \
		"$(jq -c --slurpfile new "$TMP/report" "$CHANGED" "$old.report")" '[]'
	is "$kernel: lost time is unknown, and a caveat says why" \
		"$(jq -c '[.blame, ([.processes[] | .gpu_ns, .blocked_ns, .waiting_ns, .slowed_ns] | unique),
			(.caveats[] | test("no GPU jobs"))]' "$TMP/report")" '[null,[null],true]'
	same "$kernel: every event is as the release printed it" \
		"$(vramtrace events --all --json "$file")" "$(zcat "$old.events.gz")"

	for command in report 'report --html -' 'export -o -' 'diff examples/hog.db'; do
		# shellcheck disable=SC2086
		run vramtrace $command "$file"
		like "$kernel: $command reads it" "$status $out" '^0 .*desktop'
	done
	check "$kernel: reading leaves it as it was" cmp "$old.db" "$file"
done
finish

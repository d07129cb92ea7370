#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# report, diff, export and events on recordings whose right answers are known.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramtrace/recording.bash
PATH=$ROOT/build/asan:$PATH
# A report after the last line of output would otherwise be lost in a pipe.
export ASAN_OPTIONS=log_path=$TMP/sanitizer UBSAN_OPTIONS=log_path=$TMP/sanitizer
MIB=$((1 << 20))
cd "$TMP" || exit

# ask FILE FILTER [OPTION...]
ask() {
	vramtrace report --json "$1" "${@:3}" | jq -c "$2"
}

# waiting USED [SQL]: a game has 32 MiB in GTT for 5 s.
waiting() {
	sample 0 "$1"
	process 0 100 "'game'"
	buffer 0 1 100 32 $GTT
	echo "${2:-}"
	sample 100 "$1"
	sample 5100 "$1"
}

# frames: 16 ms each for 15 s, but 80 ms for those that end nearest to 4 s and 12 s.
frames() {
	printf 'os,cpu,gpu,ram,kernel,driver,cpuscheduler\nLinux,a,b,1,7.3,Mesa,x\nfps,frametime,cpu_load,elapsed\n'
	awk 'BEGIN { for (t = 0; t < 15000; t += ms) { ms = t == 3920 || t == 11920 ? 80 : 16
		printf "%g,%g,5,%d000000\n", 1000 / ms, ms, t + ms } }'
}

fight "'game'" "'desktop'" | recording fight.db
succeeds "report prints text" vramtrace report fight.db
like "it starts with the verdict and the cure" "$out" '^Verdict: Ping-pong between game\[100\] and desktop\[200\].*What to do'
like "it says who evicted whom" "$out" $'\n  game\\[100\\] +desktop\\[200\\] +3 +48 MiB +32 MiB\n'
is "the totals are right; the first exchange is not ping-pong" \
	"$(ask fight.db '[.type, .moved_bytes, .pingpong_bytes, .evictions, .stall_ns, .lost_events]')" \
	"[\"summary\",$((192 * MIB)),$((160 * MIB)),6,24000000,0]"
is "a shorter window sees none" "$(ask fight.db '[.pingpong_bytes, .verdict]' --window 500ms)" '[0,"full"]'
for filter in '--pid 7,200' '--name desktop' '--cgroup /sys/fs/cgroup/app/desktop/' '-c app -p 200 -d 03:00.0'; do
	# shellcheck disable=SC2086
	is "$filter selects one process" "$(ask fight.db '[.moved_bytes, .processes[].name]' $filter)" \
		"[$((96 * MIB)),\"desktop\"]"
done
refuses "a filter that matches nothing is an error" 'no process in fight.db matches' vramtrace report fight.db -n gam
refuses "so is a card that was not there" "no GPU 'card3'" vramtrace report fight.db -d card3
cp fight.db stored.db && sqlite3 stored.db "INSERT INTO info VALUES('name', 'desktop')"
is "the recorder's filter is the default" "$(ask stored.db '[.processes[].name]')$(ask stored.db '[.processes[].name]' -p 100)" \
	'["desktop"]["game"]'

waiting 100 | recording stranded.db
waiting 250 | recording full.db
waiting 100 "$(event 0 12 'id, bytes, value' '100, 64 << 20, 0')" | recording limited.db 1
{ sample 0 10 && process 0 300 "'idle'" && buffer 0 1 300 8 $VRAM && sample 5000 10; } | recording quiet.db 1
like "stranded" "$(ask stranded.db '[.verdict, .findings[0].evidence]')" '"stranded".*For 5 s.* 32 MiB'
is "not stranded where nothing fits" "$(ask full.db .verdict)" '"full"'
like "over its limit" "$(ask limited.db '.findings | map(.headline)')" '^\["game\[100\] is over its limit of 64 MiB"\]$'
like "healthy" "$(vramtrace report quiet.db)" '^Verdict: Healthy'

log=game_2026-03-01_20-00-03.csv
frames >$log
is "one of two slow frames coincides with a move, in any time zone" \
	"$(TZ=Asia/Tokyo ask fight.db '.frames | [.slow, .uncertainty_ns, (.slow_frames[] | .time_ns, .frametime_ns)]' --frames $log)" \
	'[2,500000000,7500000000,80000000]'
is "an offset shifts the log" "$(ask fight.db '[.frames.slow_frames[].time_ns]' --frames $log --frames-offset -5.5s)" '[10000000000]'
cp $log renamed.csv
refuses "a renamed log needs its start" 'lacks the date.*--frames-start' vramtrace report fight.db --frames renamed.csv
is "an exact start leaves less doubt" \
	"$(for start in 3.04 3.3; do ask fight.db '[.frames.slow_frames[].moved_bytes]' --frames renamed.csv --frames-start $start; done | xargs)" \
	"[$((32 * MIB))] []"
cp $log game_2026-03-02_20-00-03.csv
refuses "another day's log is refused" 'no frame.*after the start' \
	vramtrace report fight.db --frames game_2026-03-02_20-00-03.csv
like "the text lists the frame" "$(vramtrace report fight.db --frames $log)" '7\.500 s +80 ms +48 MiB'

hostile="'<img src=x>' || char(27, 10) || '\"' || CAST(x'ff' AS TEXT)"
fight "$hostile" "'</svg><script>'" | recording hostile.db
succeeds "report writes a page" vramtrace report hostile.db --html page.html --frames $log
unlike "that refers to nothing outside itself" "$(<page.html)" '<(script|link|img)|href=|url\('
[[ -s page.html ]] || bail "there is no page"
sandbox=() && ((UID)) || sandbox=(--no-sandbox)
succeeds "Chromium renders it" chromium --headless "${sandbox[@]}" --disable-gpu --disable-quic --no-first-run \
	--disable-background-networking --disable-component-update --disable-sync \
	--user-data-dir="$TMP/browser" --dump-dom "file://$TMP/page.html"
like "with the names as text" "$out" '<h1>Ping-pong between &lt;img src=x&gt;\\x1b\\x0a"\\xff\[100\] and &lt;/svg&gt;&lt;script&gt;'
is "and six charts" "$(grep -o '<svg' <<<"$out" | wc -l)" 6
like "and the frames, the matrix and the causes" "$out" '7\.500 s.*id="matrix".*>48 MiB<.*Causes'
for command in report events 'diff fight.db' 'export -o -' 'events --json'; do
	# shellcheck disable=SC2086
	run vramtrace $command hostile.db
	is "$command prints the name, and no control character or invalid byte" \
		"$status $(grep -cm 1 'img src' <<<"$out") $(LC_ALL=C tr -d '
 -~' <"$TMP/.out" | wc -c)" '0 1 0'
done

fight "'遊戲'" "'abcd'" | recording wide.db
like "wide characters keep the columns in line" "$(vramtrace report wide.db)" $'\n  遊戲\\[100\\]  abcd\\[200\\]  '

succeeds "diff compares" vramtrace diff fight.db stranded.db
like "verdicts, totals and processes" "$out" \
	'Before: Ping-pong.*After: +Buffers of game.*moved +192 MiB +0 B +-100\.0%.*desktop +96 MiB -> absent'
is "also as JSON" "$(vramtrace diff --json fight.db quiet.db | jq -c '[.type, .before.verdict, .after.kernel, .processes[0].after]')" \
	'["diff","pingpong","patched",null]'

succeeds "export writes a trace" vramtrace export fight.db -o trace.json
is "its moves add up" "$(jq '[.traceEvents[] | select(.ph == "X" and .name != "make room").args.bytes] | add' trace.json)" $((192 * MIB))
is "times are in us" "$(jq -c 'first(.traceEvents[] | select(.ph == "X")) | [.ts, .dur]' trace.json)" '[4998000,2000]'
is "no slices overlap" "$(jq '[.traceEvents[] | select(.ph == "X")] | group_by(.tid)
	| all(. as $s | all(range(1; length); $s[.].ts >= $s[. - 1].ts + $s[. - 1].dur))' trace.json)" true
is "each eviction is an arrow between two processes" "$(jq -c '[.traceEvents[] | select(.name == "eviction")] | group_by(.id)
	| [length, all(map(.ph) == ["s", "f"] and .[0].pid != .[1].pid)]' trace.json)" '[6,true]'
is "processes have names and counters" "$(jq -c '[([.traceEvents[] | select(.name == "process_name").args.name] | sort),
	([.traceEvents[] | select(.ph == "C").args.resident_bytes] | max)]' trace.json)" \
	"[[\"desktop[200]\",\"game[100]\",\"vramtrace\"],$((216 * MIB))]"
like "events prints each move with its cause" "$(vramtrace events fight.db | sed -n 3p)" \
	'6\.000000 card0 evict +game\[100\] #1 16 MiB vram -> gtt for desktop\[200\], ping-pong$'

head -c 6000 fight.db >cut.db
head -c 4096 fight.db >cut-at-page.db
sqlite3 foreign.db 'CREATE TABLE t(x)'
cp fight.db newer.db && sqlite3 newer.db 'PRAGMA user_version = 4'
cp fight.db senseless.db && sqlite3 senseless.db 'UPDATE events SET cause = 99 WHERE kind = 1'
cp fight.db endless.db && sqlite3 endless.db 'ALTER TABLE info RENAME TO old;
	CREATE VIEW info AS WITH RECURSIVE n(key, value) AS (VALUES(1, 1) UNION ALL SELECT * FROM n) SELECT * FROM n'
: >empty.db
while read -r file message; do
	refuses "$file is refused" "$message" vramtrace report "$file"
done <<-EOF
	cut.db truncated
	cut-at-page.db truncated
	foreign.db SQLite file, but not a vramtrace recording
	newer.db newer vramtrace.*upgrade
	senseless.db damaged.*event [0-9]+ makes no sense
	endless.db damaged
	empty.db is empty
	$log not a vramtrace recording
	absent.db No such file
	. not a regular file
EOF
before=$(cksum trace.json fight.db)
refuses "export fails on a damaged recording" damaged vramtrace export senseless.db -o trace.json
refuses "an output never replaces the input" 'is an input' vramtrace report fight.db --html ./fight.db
refuses "record does not overwrite unasked" 'exists; --force' vramtrace record -o fight.db
is "and none of these harms the old file" "$(cksum trace.json* fight.db)" "$before"
refuses "a full disk is reported" 'No space' vramtrace export fight.db -o /dev/full
is "the sanitizers found nothing in any of these" "$(cat sanitizer.* 2>/dev/null)" ''
finish

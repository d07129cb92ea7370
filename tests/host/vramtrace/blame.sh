#!/bin/bash
# The report's first sentence, and lost time in each view, on recordings whose answers are known.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramtrace/recording.bash

PATH=$ROOT/build/asan:$PATH
export ASAN_OPTIONS=log_path=$TMP/sanitizer UBSAN_OPTIONS=log_path=$TMP/sanitizer
cd "$TMP" || exit

ask() {
	vramtrace report --json "$1" "${@:3}" | jq -c "$2"
}

blame() {
	ask "$1" '.blame | [.victim.name, .culprit.name, .remedy]'
}

# samples FROM_MS TO_MS USED
samples() {
	local ms

	for ((ms = $1; ms <= $2; ms += 500)); do
		sample "$ms" "$3"
	done
}

game() {
	process 0 100 "'game'"
	buffer 0 1 100 64 $VRAM
	buffer 0 2 100 160 $VRAM
}

# evicted NAME: at 2 s it takes 64 MiB of the game's. That holds a frame for 300 ms, and slows 200 by 5 ms.
evicted() {
	samples 0 2500 250
	game
	jobs_of 100 0 200 10 10
	process 0 200 "$1"
	move 2001 1 100 200 64 $GTT $EVICT
	buffer 2002 3 200 90 $VRAM
	delay 2100 100 1 100 0
	delay 2300 100 1 250 1
	jobs_of 100 2300 200 15 15
}

{ evicted "'hog'" && samples 3000 5500 250 && jobs_of 200 2000 7 500 500 1; } | timed_recording hog.db
succeeds "report prints text" vramtrace report hog.db
is "it opens with who lost how much, to whom, and what to do" "${out%%$'\n'*}" \
	'game[100] lost about 1.3 s of 5.3 s because hog[200] took VRAM that it needed: close hog before you start game.'
like "and does not go on to call that healthy" "$out" $'\nVerdict: game\\[100\\] lost time'
like "the card's figures have that loss too" "$out" $'\n  lost       1\\.3 s by all'
is "the losses do not overlap" "$(ask hog.db '.processes[] | select(.pid == 100) | [.gpu_ns, .blocked_ns, .waiting_ns, .slowed_ns] | map(. / 1e6)')" \
	'[5000,100,200,1000]'
is "frames are found without a log" "$(ask hog.db '.frames | [.source, .count, .slow, (.slow_frames[] | .frametime_ns, .slowed_ns, .actor.name)]')" \
	'["jobs",399,1,315000000,5000000,"hog"]'

{ evicted "'hog'" && samples 3000 5500 160; } | timed_recording stranded.db
is "memory that does not return calls for a restart" "$(blame stranded.db)" '["game","hog","restart"]'
{ evicted "'hog'" && samples 3000 4000 250 && samples 4500 5500 160; } | timed_recording late.db
is "even if VRAM was full for longer" "$(blame late.db)" '["game","hog","restart"]'
{ evicted "'hog'" && samples 3000 4000 250 && samples 4500 5500 160; } | timed_recording returning.db 1
is "the patched kernel gets time to bring it back" "$(blame returning.db)" '["game","hog","close"]'
{ evicted "'hog'" && samples 3000 5500 160; } | timed_recording overdue.db 1
is "but not for ever" "$(blame overdue.db)" '["game","hog","restart"]'
{ samples 0 3000 232 && process 0 100 "'game'" && buffer 0 1 100 100 $VRAM && process 0 200 "'hog'" &&
	buffer 0 2 200 132 $VRAM && for id in {10..24}; do buffer 0 "$id" 100 8 $GTT; done &&
	jobs_of 100 0 100 30 30; } | timed_recording gap.db
is "room for a fifth of what is outside does not excuse the rival" "$(blame gap.db)" '["game","hog","close"]'
{ evicted "'kwin_wayland'" && samples 3000 5500 250; } | timed_recording desktop.db
is "nobody is told to close the desktop" "$(blame desktop.db)" '["game","kwin_wayland","use-less"]'
cp hog.db shell.db && sqlite3 shell.db "UPDATE events SET text = 'gnome-shell' WHERE text = 'game'"
like "nor to start it later" "$(ask shell.db .blame.sentence)" '^"gnome-shell.* because hog.*: make hog use less'
{ samples 1 3000 250 && process 0 100 "'game'" && buffer 0 1 100 90 $VRAM && buffer 0 2 100 130 $GTT &&
	process 0 200 "'hog'" && buffer 0 3 200 130 $VRAM && process 0 300 "'panel'" && buffer 0 4 300 30 $VRAM &&
	jobs_of 100 10 15 30 30 && move 470 3 200 100 130 $GTT $EVICT && move 471 2 100 100 130 $VRAM $UNEVICT &&
	jobs_of 100 480 200 10 10; } | timed_recording displaced.db
is "a culprit that has been pushed out by the next sample is still named" "$(blame displaced.db)" '["game","hog","close"]'
spilled() {
	samples 0 3000 "$1" && game && buffer 0 3 100 64 $GTT && jobs_of 100 0 200 15 15
}
spilled 250 | timed_recording large.db
like "a game that never fits is told to use less, and the loss is unknown" \
	"$(blame large.db) $(ask large.db '[.processes[0].slowed_ns, .blame.sentence]')" '"game",null,"use-less".*null.*unknown amount'
{ spilled 100 && event 0 12 'id, bytes, value' '100, 224 << 20, 0'; } | timed_recording limited.db
is "a limit is named" "$(blame limited.db)" '["game",null,"raise-limit"]'
like "with a restart while it is outside" "$(ask limited.db '.findings[0].advice')" '^"Raise the limit and restart'
{ samples 0 3000 100 && game && buffer 0 3 100 64 $GTT && event 0 12 'id, bytes, value' '100, 224 << 20, 0' &&
	move 2900 3 100 100 64 $VRAM $VALIDATE; } | timed_recording returned.db
like "but not once it has returned" "$(ask returned.db '.findings[0].advice')" '^"Raise the limit, or'

for case in '20 lower its resolution' '4 look at the CPU'; do
	{ samples 0 4000 250 && game && jobs_of 100 0 200 20 "${case%% *}" &&
		process 0 200 "'chat'" && buffer 0 3 200 64 $GTT && jobs_of 200 0 40 100 1; } | timed_recording enough.db
	like "a game that has enough is told to ${case#* }" "$(vramtrace report enough.db | head -n 1)" "^VRAM is not the cause: game.*${case#* }"
done

{ samples 0 3000 250 && game && delay 100 100 1 100 0 && jobs_of 100 100 200 10 10; } | timed_recording loading.db
like "a wait before the first frames is no stutter" "$(ask loading.db .blame.sentence)" \
	'^"VRAM is not the cause: game.* lost 100 ms .* while it started'

# capped PERIOD_MS GPU_MS [FRAMES_BEFORE]: 64 MiB of the game leave VRAM at 2 s. Its frames had taken 5 ms of each 16.
capped() {
	samples 0 9000 250 && game && jobs_of 100 $((2000 - 16 * ${3:-125})) "${3:-125}" 16 5
	process 0 200 "'hog'" && move 2001 1 100 200 64 $GTT $EVICT && buffer 2002 3 200 90 $VRAM
	jobs_of 100 2000 200 "$1" "$2"
}
capped 16 12 | timed_recording capped.db
like "slower jobs that still hold the frame rate are not blamed" "$(ask capped.db .blame.sentence)" \
	'^"VRAM is not the cause: game.* lost 1\.4 s .* time that it had to spare'
{ capped 16 12 20 && for ms in {5201..5300}; do event "$ms" 18 'owner, bytes, value' '100, 60000, 50000'; done; } |
	timed_recording uploads.db
is "nor after only a few frames in VRAM, and with uploads at the end" "$(blame uploads.db)" '[null,null,"none"]'
{ capped 16 12 && jobs_of 100 5400 30 16 12 && jobs_of 100 6050 30 16 12 && jobs_of 100 6600 300 3 0.05; } |
	timed_recording pauses.db
is "nor for pauses that the game makes by itself" "$(blame pauses.db)" '[null,null,"none"]'
{ capped 16 12 && jobs_of 100 5200 30 32 20; } | timed_recording dip.db
is "but for a stretch in which it misses the cap" "$(blame dip.db)" '["game","hog","close"]'
capped 32 17 | timed_recording halved.db
is "and for jobs that halve the frame rate" "$(blame halved.db)" '["game","hog","close"]'
for case in '16 11 false' '33 22 true' '33 8 false'; do
	read -r period gpu blamed <<<"$case"
	{ samples 0 7000 250 && game && buffer 0 3 100 64 $GTT && jobs_of 100 0 200 "$period" "$gpu"; } | timed_recording blind.db
	like "spilled throughout, with $gpu ms of each $period on the GPU: blamed is $blamed, with a doubt" \
		"$(ask blind.db '.blame | [.vram_is_cause, .sentence]')" "^\[$blamed,.*probably"
done

{ samples 0 1000 250 && game && event 500 20 'owner, cause, value' '100, 1, 12'; } | timed_recording failed.db
like "a failed call is a finding" "$(ask failed.db '[.verdict, .processes[0].failed_calls, .findings[0].evidence]')" '"failed",1,.*1 of its allocations'
{ samples 0 2000 250 && game && jobs_of 100 0 200 10 10 && event 2000 20 'owner, cause, value' '100, 0, 12'; } |
	timed_recording crashed.db
like "which the first sentence does not deny" "$(ask crashed.db '[.verdict, .blame.remedy, .blame.sentence]')" \
	'^\["failed","use-less","game\[100\] ran out of GPU memory'
like "and an event" "$(vramtrace events failed.db)" 'game\[100\] could not allocate'

awk 'BEGIN { print "fps,frametime,elapsed"; for (i = 0; i < 300; i++) { ms = i < 150 ? 10 : i == 150 ? 315 : 15
	printf "%g,%d,%d000000\n", 1000 / ms, ms, t += ms } }' >renamed.csv
is "a log is aligned by its rhythm, whatever its name" \
	"$(ask hog.db '.frames | [.matched, (.start_ns - 5e8 | fabs) < 1e7, .uncertainty_ns < 6e7]' --frames renamed.csv)" '[true,true,true]'

{ evicted "'<b>hog'" && samples 3000 5500 250; } | timed_recording hostile.db
run vramtrace report hostile.db --html -
like "the page opens a slow frame to its chain" "$out" \
	'<details><summary>2\.315 s: <b>315 ms</b>, with 100 ms blocked, 200 ms waiting and about 5 ms slowed.*A job waited for 250 ms.*#1 of game\[100\].*on behalf of &#60;b&#62;hog'
unlike "with the names as text" "$out" '<b>hog'
{ samples 0 1000 250 && game && jobs_of 100 0 1000 10 10 && jobs_of 100 10000 300 30 30 && jobs_of 100 19000 1 900 900; } |
	timed_recording many.db
run vramtrace report many.db --html -
like "among too many slow frames, the slowest is kept although it comes last" "$(grep -c '^<details' <<<"$out") $out" \
	'^200 .*<b>900 ms</b>.*and 101 more'
like "diff compares lost time" "$(vramtrace diff hog.db enough.db)" 'game +94% -> 20% +1\.3 s -> 0'
is "the export has the jobs and their waits" "$(vramtrace export hog.db -o - |
	jq -c '[.traceEvents[] | select(.ph == "X")] | [(map(select(.name == "job")) | length), (.[] | select(.name == "waiting") | .dur, .args.move.for)]')" \
	'[407,250000,"hog[200]"]'

cp hog.db torn.db && sqlite3 torn.db "UPDATE events SET text = x'00ff' WHERE kind = 18"
refuses "damaged jobs are refused" 'damaged' vramtrace report torn.db
refuses "flight needs a directory" 'not a directory' vramtrace flight -o hog.db
refuses "and keeps at least one file" 'from 1 to' vramtrace flight -o . --keep 0
is "the sanitizers found nothing in any of these" "$(cat sanitizer.* 2>/dev/null)" ''

finish

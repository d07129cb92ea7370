#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# A ROCm process in each view, on recordings whose answers are known.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramtrace/recording.bash

PATH=$ROOT/build/asan:$PATH
export ASAN_OPTIONS=log_path=$TMP/sanitizer UBSAN_OPTIONS=log_path=$TMP/sanitizer
cd "$TMP" || exit
SYSTEM=2 CGROUP=6 RESTORE=9 IDLE=1
MODEL='.processes[] | select(.name == "model")'
BLAME='.blame | [.subject.name, .vram_is_cause, .culprit.name, .remedy]'

ask() {
	vramtrace report --json "$1" "${@:3}" | jq -c "$2"
}

# rocm_recording FILE [PATCHED]: for 5 s, process 100 has 192 MiB that it allocated through KFD.
rocm_recording() {
	local ms

	{
		process 0 100 "'model'"
		buffer 0 1 100 64 $VRAM
		buffer 0 2 100 128 $VRAM
		for ((ms = 0; ms <= 5000; ms += 500)); do
			sample "$ms" 250
		done
		cat
		echo "INSERT INTO info VALUES('sees_stops', 1);
			UPDATE events SET flags = flags | 64 WHERE owner = 100 AND kind <= 2;"
	} | timed_recording "$@"
}

# stop MS LENGTH_MS MEMORY [ACTOR CAUSE]
stop() {
	event "$1" 19 'owner, value, cause, source, id, actor, priority' \
		"100, $2 * 1000000, 2, $3, $3 = $VRAM, ${4:-0}, ${5:-0}"
}

# evicted MS ACTOR CAUSE: buffer 1 leaves, and the queues stand still for 200 ms until it is back.
evicted() {
	move "$1" 1 100 "$2" 64 $GTT "$3"
	move $(($1 + 150)) 1 100 100 64 $VRAM $RESTORE
	stop $(($1 + 200)) 200 $VRAM "$2" "$3"
}

# The bystander holds more VRAM than the game, but the stops are for the game.
{
	process 0 200 "'game'"
	process 0 300 "'bystander'"
	buffer 0 3 300 50 $VRAM
	evicted 1100 200 $EVICT
	evicted 2100 200 $EVICT
	delay 2350 100 1 100 0
} | rocm_recording game.db
is "its stops are lost time, counted once, and its work is unknown" \
	"$(ask game.db "$MODEL | [.stopped_ns, .blocked_ns, .waiting_ns, .slowed_ns, .gpu_ns, .jobs]")" \
	'[400000000,50000000,0,null,null,null]'
is "restores are a cause of their own" "$(ask game.db '.moved_bytes_by_cause.restore / 1048576')" 128
succeeds "report prints text" vramtrace report game.db
is "it opens with the stops, and for whom they were" "${out%%$'\n'*}" \
	'model[100] had its queues stopped for 400 ms of 5 s, and up to 64 MiB outside VRAM, because game[200] took VRAM that it needed: close game before you start model.'
like "the table has them too" "$out" 'SLOWED +STOPPED.*model\[100\] +unknown +64 MiB +450 ms\+ +50 ms +0 ms +unknown +400 ms'
like "and so has the page" "$(vramtrace report game.db --html -)" 'queues were stopped for 400 ms.*STOPPED'
like "events names the move behind a stop" "$(vramtrace events --all game.db)" \
	'restore +model\[100\] #1 64 MiB gtt -> vram.*model\[100\] stopped for 200 ms, behind evict of #1 for game\[200\]'
is "also in JSON" \
	"$(vramtrace events --all --json game.db | jq -sc 'map(select(.how == "stopped") | [.memory, .actor.name]) | unique')" \
	'[["vram","game"]]'
vramtrace export game.db -o trace.json
is "the export has a slice for each, with the eviction and not the restore" \
	"$(jq -c '[.traceEvents[] | select(.name == "stopped") | [.dur + 0, .args.move.cause, .args.move.for]]' trace.json)" \
	'[[200000,"evict","game[200]"],[200000,"evict","game[200]"]]'
is "and a counter of lost time without a load" \
	"$(jq -c '[.traceEvents[].args | select(.lost > 0) | keys] | unique' trace.json)" '[["lost"]]'

: | rocm_recording calm.db
is "a model that fits loses nothing" "$(ask calm.db "[.blame.sentence, ($MODEL | .stopped_ns, .slowed_ns)]")" \
	'["VRAM is not the cause: model[100] lost none of 5 s. It uses ROCm, so its load is unknown.",0,0]'
is "diff compares the stops" \
	"$(vramtrace diff --json game.db calm.db | jq -c "$MODEL | [.before.stopped_ns, .after.stopped_ns]")" '[400000000,0]'

stop 2000 900 $SYSTEM | rocm_recording paging.db
is "a stop for its own pages is counted, but is not VRAM's fault" \
	"$(ask paging.db "[($MODEL.stopped_ns), .blame.vram_is_cause, (.blame.sentence | test(\"in system memory\"))]")" \
	'[900000000,false,true]'

evicted 1100 0 $CGROUP | rocm_recording limit.db
is "a stop for a limit calls for a higher one" "$(ask limit.db "$BLAME")" '["model",true,null,"raise-limit"]'

# spilled: from 1 s on, the game has the place of buffer 2.
spilled() {
	process 0 200 "'game'"
	move 1100 2 100 200 128 $GTT $EVICT
	buffer 1101 3 200 180 $VRAM
	stop 1200 100 $VRAM 200 $EVICT
}

{ spilled && jobs_of 200 1200 380 10 8; } | rocm_recording busy.db 1
is "a busy game that has enough stays the subject" "$(ask busy.db "$BLAME")" '["game",false,null,"none"]'
is "unless the model is asked for" "$(ask busy.db "$BLAME" --name model)" '["model",true,"game","close"]'
{ spilled && event 0 11 'owner, cause' "100, $IDLE"; } | rocm_recording idle.db 1
is "a model that the kernel knows to be idle is no victim" \
	"$(ask idle.db "[($BLAME), ($MODEL | .stopped_ns, .slowed_ns)]")" '[["model",false,null,"none"],100000000,0]'

{ process 0 100 "'model'" && jobs_of 100 0 10 10 5; } | timed_recording older.db
is "an older recording's stops are unknown" "$(ask older.db "$MODEL | [.stopped_ns, .blocked_ns]")" '[null,0]'
stop 1000 100 $VRAM 0 99 | rocm_recording senseless.db
refuses "a stop with an unknown cause is damage" 'damaged' vramtrace events --all senseless.db

is "the sanitizers found nothing" "$(cat "$TMP"/sanitizer* 2>/dev/null)" ''
finish

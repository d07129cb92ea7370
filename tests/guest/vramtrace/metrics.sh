#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# `vramtrace metrics` on a stock kernel, which has both of the faults that the alerts are for.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramctl/lib.bash
# At the default rate, the move throttle puts ping-pong off for most of a minute.
in_guest --kernel stock --icount --append amdgpu.moverate=128

mkdir "$RUN/textfile"
PROM=$RUN/textfile/vram.prom
mount -t tmpfs -o size=256k tmpfs "$RUN/textfile"
mkdir -p "$CG"/{desktop,game,pod/box}

# Already there when the exporter starts.
start desktop within /desktop tenant 20
start game within /game tenant 56
vramtrace metrics -o "$PROM" 0.5 2>exporter.err &
exporter=$!
await 60 test -f "$PROM" || bail "no metrics: $(<exporter.err)"

placement game
eventually "evicted bytes are those that the page tables show" exported evicted_bytes /game "== $(((56 - resident) * 4 * MIB))"
compare "and there are some" "$value" '>' 0
check "while VRAM is full, nothing is stranded" exported stranded_bytes '' '== 0'
stop desktop
eventually "when the desktop exits, they are stranded" exported stranded_bytes /game ">= $((40 * MIB))"
check "on the device too" exported stranded_bytes '' ">= $((40 * MIB))"
check "which is no ping-pong" exported pingpong_bytes_total '' '== 0'
stop game

start desktop within /desktop tenant -v 20
start game within /pod/box tenant -v 56
PATIENCE=60 eventually "VRAM-only rivals show as ping-pong" exported pingpong_bytes_total /pod/box '> 0'
stop desktop game
pause 2
exported moved_bytes_total /pod/box '> 0' && moved=$value
rmdir "$CG/pod/box"
lacks() {
	[[ $(<"$PROM") != *"$1"* ]]
}
eventually "a dead cgroup's series expire" lacks /pod/box
check "and its parent keeps what it moved" exported moved_bytes_total /pod "== ${moved:-0}"

exec {reader}<"$PROM"
before=$(<"/proc/self/fd/$reader")
pause 2
same "a reader keeps a whole file while it is replaced" "$(cat <&"$reader")" "$before"
check "by a newer one" test ! "$PROM" -ef "/proc/self/fd/$reader"
exec {reader}<&-

cat /dev/zero >"$RUN/textfile/filler" 2>/dev/null
eventually "a full disk is reported" grep -q 'No space left.*trying again' exporter.err
check "and the last good file stays" exported moved_bytes_total /pod "== ${moved:-0}"
sample "$PROM" vramtrace_last_update_timestamp_seconds && last=$value
rm "$RUN/textfile/filler"
is_newer() {
	sample "$PROM" vramtrace_last_update_timestamp_seconds && ((value > last))
}
eventually "the exporter then carries on" is_newer
kill -TERM "$exporter"
wait "$exporter"
is "SIGTERM ends it cleanly, with no temporary file left" "$? $(ls "$RUN/textfile")" '0 vram.prom'

refuses "a directory that does not exist" 'cannot write /absent/vram.prom: No such' vramtrace metrics -o /absent/vram.prom
finish

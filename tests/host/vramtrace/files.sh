#!/bin/bash
# Where vramtrace writes, how it shares a recording, and what it says of one that proves nothing.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramtrace/recording.bash

cd "$TMP" || exit

ask() {
	vramtrace report --json "$1" "${@:3}" | jq -c "$2"
}

fight "'game'" "'desktop'" | recording fight.db

mkdir real && echo old >real/trace.json && ln -s real/trace.json link.json && ln -s real/new.json dangling.json
vramtrace export fight.db -o link.json && vramtrace export fight.db -o dangling.json
is "a link stays one, and its target is written" \
	"$(stat -c %F link.json dangling.json | uniq) $(jq -r .displayTimeUnit real/{trace,new}.json | xargs)" 'symbolic link ms ms'
ln -s loop loop
refuses "a loop of links is refused" 'levels of symbolic' vramtrace export fight.db -o loop
echo first >appended
vramtrace export fight.db -o /dev/stdout >>appended
is "/dev/stdout appends where the shell does" "$(head -n 1 appended) $(tail -n 1 appended)" 'first ]}'
vramtrace report fight.db --html /dev/fd/3 3>third.html
like "/dev/fd/3 is written" "$(<third.html)" '^<!DOCTYPE.*</html>$'
if ((UID)); then
	skip "root does not follow a user's link" "it needs root"
else
	chown -h 65534 link.json
	refuses "root does not follow a user's link" "another user's link" vramtrace export fight.db -o link.json
fi
is "no temporary file is left" "$(find . -name '.vramtrace-*')" ''

flood 20000 | recording long.db
exec {reader}< <(vramtrace events --all long.db)
read -r -u "$reader" _
succeeds "a reader that is stuck on its output leaves the file free for the recorder" \
	sqlite3 -cmd '.timeout 2000' long.db "INSERT INTO events(time, kind) VALUES(20000000000, 16)"
is "and still gets every event" "$(wc -l <&"$reader")" $((20000 - 40 - 1))

{ sample 0 10 && sample 5000 10; } | recording empty.db
like "an empty recording is not called healthy" "$(ask empty.db '[.verdict, .findings[0].headline]')" 'inconclusive.*Nothing was recorded'
{ sample 0 10 && process 0 100 "'game'" && buffer 0 1 100 8 $VRAM && event 5 13 value 7; } | recording lossy.db
like "nor is one with lost events, and JSON has the caveat" "$(ask lossy.db '[.verdict, .caveats]')" 'inconclusive.*Events were lost'

fight "'a\\x1b'" "'a' || char(27)" | recording names.db
is "a backslash cannot pose as an escape" "$(ask names.db '[.processes[].name] | sort')" '["a\\x1b","a\\x5cx1b"]'
cp fight.db proton.db && sqlite3 proton.db "UPDATE events SET text = 'GameThread' WHERE text = 'game';
	UPDATE events SET kind = 17, owner = 100, text = 'A Long Adventure.exe' WHERE kind = 2 AND id = 1;
	UPDATE events SET id = 128 WHERE kind = 10"
for name in GameThread 'A Long Adventure.exe'; do
	is "--name $name finds the Windows program" "$(ask proton.db '[.processes[].name]' --name "$name")" '["A Long Adventure.exe"]'
done
for device in renderD128 /dev/dri/renderD128 /dev/dri/card0; do
	is "--device $device works on a recording" "$(ask proton.db '[.devices[].card]' --device $device)" '[0]'
done

cp fight.db within.db && sqlite3 within.db "UPDATE events SET source = $VRAM, target = $VRAM WHERE kind = 1"
unlike "the chart does not count a copy within VRAM as out" "$(vramtrace report within.db --html -)" 'MiB out'
like "though it counts one that leaves" "$(vramtrace report fight.db --html -)" 'MiB out'

is "export keeps to a span" "$(vramtrace export fight.db --from 5.5s --to 7.5s -o - |
	jq -c '[.traceEvents[] | select(.ph == "X").ts / 1e6 | round] | unique')" '[6,7]'
refuses "a span after the end is an error" 'after the end' vramtrace export fight.db --from 1h -o -
refuses "so is one that runs backwards" 'later than' vramtrace export fight.db --from 5 --to 2 -o -

log=game_2026-03-01_20-00-18.csv
awk 'BEGIN { print "fps,frametime,elapsed"; for (i = 1; i <= 750; i++) printf "50,20,%d000000\n", 20 * i }' >$log
is "a log that was named at its end is kept whole" "$(ask fight.db '.frames | [.count, .start_ns]' --frames $log)" '[750,3500000000]'

finish

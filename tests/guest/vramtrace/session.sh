#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# How vramtrace starts and ends, and top in a real terminal.
. "$(dirname "$0")/../../lib.sh"
export LC_ALL=C.UTF-8

saw() {
	cat "$TMP/$1"
}

# missing NAME: ms between the recording's last event and the recorder's end.
missing() {
	vramtrace report --json "$TMP/$1.db" | jq "($(saw "$1.at") - .started_ns - .duration_ns) / 1e6"
}

# order NAME: the processes in top's first table.
order() {
	sed -n '/^PROCESS/,/^CGROUP/s/^\(desktop\|game\)\[.*/\1/p' "$TMP/top.$1" | xargs
}

succeeds "the guest runs" tools/lab/vm --kernel stock --icount --vram 40M --no-copy \
	--append amdgpu.moverate=1000000 -- tests/support/vramtrace/session "$TMP"
((status == 0)) || finish

like "a user is told to use sudo" "$(saw unprivileged.status) $(saw unprivileged)" '^1 .*CAP_SYS_ADMIN.*sudo'
like "doctor passes, and names the card" "$(saw doctor.status) $(saw doctor)" '^0 .*ok +probes.*ok +gpu +card0'
unlike "the quick way of loading works" "$(saw doctor)" 'loading again'
like "when it fails, the thorough way is tried" "$(saw thorough)" 'loading again'
compare "which traces moves although a function was cloned" "$(tail -n 1 "$TMP/thorough" | jq .moved_bytes)" '>' 0
like "an unknown card is refused with the choices" "$(saw no-device.status) $(saw no-device)" '^1 .*card7.*card0'
check "and then the command does not run" test ! -e "$TMP/ran"

is "under sudo, the command's status is passed on" "$(saw sudo.status)" 7
like "it runs as the invoking user, without root's groups" "$(saw sudo)" $'command 65534:65534\n'
like "vramtrace has dropped its privileges by then" "$(saw sudo)" \
	$'Uid:(\t65534){4}\nCapPrm:\t0{16}\nNoNewPrivs:\t1'
is "the user owns the file" "$(saw sudo.owner)" 65534:65534
is "which is complete" "$(vramtrace report --json "$TMP/sudo.db" | jq .complete)" true
like "plain root drops its capabilities too" "$(saw root.capabilities)" '0{16}'
for name in real-sudo doas pkexec root-shell; do
	like "$name: the game runs as its user, with its display, PATH and directory" \
		"$(saw $name.status) $(saw $name)" '^0 .*game: 65534 wl /dev/shm/home'
done
is "the files are the user's, except in root's own shell" "$(sed 's|.*/||' "$TMP/owners" | xargs)" \
	'sudo.db 65534 doas.db 65534 pkexec.db 65534 shell.db 0'
like "plain sudo writes nowhere that the user could not" "$(saw beyond.status) $(saw beyond)" '^1 .*Permission denied'
like "without its environment, it does not run" "$(saw no-origin.status) $(saw no-origin)" '^126 .*cannot find the environment'
is "a buffer belongs to the compositor, not to who opened the card for it" \
	"$(jq -r 'select(.size_bytes == 1236 * 1024).owner.name' "$TMP/seat")" compositor
is "a Windows program has its own name" "$(jq -r .owner.name "$TMP/proton" | uniq)" 'My Game.exe'
same "a buffer's number does not depend on who asks" \
	"$(jq 'select(.size_bytes == 1048576).buffer' "$TMP/proton")" "$(jq 'select(.size_bytes == 1048576).buffer' "$TMP/proton-again")"
compare "limit spills are seen without 7.3's function" "$(tail -n 1 "$TMP/thorough" | jq .limit_spills)" '>=' 3

is "SIGTERM reaches the command" "$(saw forwarded.status)" 143
like "and the summary is still printed" "$(tail -n 1 "$TMP/forwarded")" '^stock kernel, .* 0 events lost$'

compare "kill -9 costs less than a second" "$(missing killed)" '<' 1000
like "the report says that it was interrupted" "$(vramtrace report "$TMP/killed.db")" 'Ping-pong.*interrupted'
like "a full disk is a failure with its cause" "$(saw full.status) $(saw full)" '^1 .*disk is full; it holds the first'
compare "and costs less than a second too" "$(missing full)" '<' 1000
is "both files are sound" "$(for name in killed full; do sqlite3 -readonly "$TMP/$name.db" 'PRAGMA integrity_check'; done | xargs)" 'ok ok'

like "top fits its graph and four tables into 80 by 24" "$(saw top.first)" \
	'card0.*█.*PROCESS.*PING-PONG/s +LOAD +LOST/s.*CGROUP.*/desk.*EVICTOR.*OWNER.*q quit'
like "an unknown budget is called so" "$(grep -m 1 '^game' "$TMP/top.first")" ' unknown '
# On the small screen, whether its row fits depends on whose buffers were evicted last.
like "a name cannot command the terminal" "$(saw top.wide)" '界\\x1b\]0;x'
same "a paused screen stays as it is" "$(saw top.still)" "$(saw top.paused)"
is "it sorts by name, and in reverse" "$(order by-name), $(order reversed)" 'desktop game, game desktop'
like "it has help" "$(saw top.help)" 'Keys.*PING-PONG'
unlike "one table can be shown alone" "$(saw top.zoomed)" 'PROCESS|OWNER'
like "a wider terminal gets more columns" "$(saw top.wide)" $'\ngame[^\n]* /play\n'
like "q ends it with success, and restores the terminal" "$(saw top.quit)" 'ended 0.* icanon.* echo '
like "it uses colour" "$(saw top.colour)" $'\e\\[31m'
unlike "but not under NO_COLOR" "$(saw top.no-colour)" $'\e\\[(3[0-8]|9[0-7])'
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What a stock kernel cannot do, what vramctl says about it, and commands that change their cgroup.
# shellcheck disable=SC2016 # the inner shells expand these
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramctl/lib.bash
# At the default rate, a hog takes back only one buffer in several seconds.
in_guest --kernel stock --icount --append amdgpu.moverate=1024

is_whole() {
	dmem "${group[game]}" current && ((bytes >= 208 * MIB))
}

mkdir -p "$CG"/{'hog\x2d1',home/shell,home/browser,box,crowd}
echo +dmem >"$CG/home/cgroup.subtree_control"

# A busy game takes back what it loses with its next frame, so the loss shows while it pauses.
start game vramctl run --protect -- tenant 52
kill -STOP "${pid[game]}"
start hog within '/hog\x2d1' tenant -v 16
dmem "${group[game]}" current
diag "the game has lost $((208 - bytes / MIB)) MiB"
compare "a hog in another top-level cgroup takes from a protected game" "$bytes" '<' $((190 * MIB))
eventually "and run says why" said game 'outside VRAM despite protection.*hog.x2d1 holds.*ignores protection between top-level'
check "after a warning that needs no lasting loss" said game 'VRAM is full, and protection may not hold'
run vramctl status
like "status says so too" "$out" "Of tenant\[${pid[game]}\], .* MiB is outside VRAM despite protection"
[[ $(<game.err) =~ \'(vramctl set [^\']*)\' ]] && cure=${BASH_REMATCH[1]}
stop game
run vramctl run --protect -- true
like "with the hog already there, run warns at once" "$err" 'protection may not hold: cgroup /hog.x2d1 holds'
succeeds "the advised command runs as it is printed" eval "${cure:-false}"
start game vramctl run --protect -- tenant 52
kill -STOP "${pid[game]}"
pause 2
check "and then the game stays whole" is_whole
stop game hog

run eval '(within /home/shell vramctl run --protect -- true)'
like "further down, protection needs that of the top-level cgroup" "$err" "only if their top-level cgroup.*'vramctl set /home --protect'"
vramctl set /home --protect >/dev/null
start game within /home/shell vramctl run --protect -- tenant 52
kill -STOP "${pid[game]}"
start hog within /home/browser tenant 16
pause 5
is "it then holds against a hog that accepts GTT, and nothing is said" "$(is_whole && echo whole)$(<game.err)" whole
stop hog
start hog within /home/browser tenant -v 16
eventually "but it yields to one that asks for VRAM alone, and run says so" \
	said game 'outside VRAM.*cgroup /home/browser holds .* yields to buffers that ask for VRAM alone'
stop game hog

start owner within /home/shell tenant -e 16
start importer within /home/browser tenant -i "${pid[owner]}" 16
rows='.devices[0] as $gpu | [$gpu.processes[] | .resident_bytes, .shared_bytes | (. // 0) / 1048576 | floor],
	([$gpu.processes[].resident_bytes] | add <= $gpu.resident_bytes)'
is "a shared buffer counts once, for the cgroup that it is charged to" "$(vramctl status --json | jq -c "$rows")" $'[64,64,0,64]\ntrue'
like "without the cgroup tree, its holders split it" \
	"$(unshare -m sh -c 'mount -t tmpfs none /sys/fs/cgroup && vramctl status --json' | jq -c "$rows")" $'^\[32,64,32,64\]\ntrue$'
stop importer

# Before Linux 7.3, a write of a limit below the usage succeeds and does nothing.
vramctl set /home/shell --protect=10% >/dev/null
dmem /home/shell low && before=$bytes
refuses "a limit that the kernel drops is an error" 'ignored the limit.*already holds 64.* before Linux 7.3.*restart' \
	strace -o /dev/null -P "$CG/home/shell/dmem.max" -e inject=write:retval=1 vramctl set /home/shell --protect --max 16M
check "and the rest of that change is undone" has_setting /home/shell low "$before"
stop owner

move='echo $$ >"/sys/fs/cgroup$0/cgroup.procs" && exec "$@"'
vramctl set /box --protect=8M >/dev/null
start job vramctl run --protect --max 35M -- sh -c 'sh -c "$0" /box tenant 16 & wait' "$move"
eventually "a limit follows a child that moves to another cgroup" holds job 8
check "and so does protection" has_setting /box low max
read -r child <"$CG/box/cgroup.procs"
kill "$child"
eventually "that cgroup has its own limit again afterwards" has_setting /box max max
check "and its own protection" has_setting /box low $((8 * MIB))

vramctl set /box --max 19M >/dev/null
start job vramctl run --max 35M -- sh -c "$move" /box tenant 16
eventually "the command itself is followed too" said job 'moved to cgroup /box'
check "but a tighter limit there stays" has_setting /box max $((19 * MIB))
stop job

start other within /crowd tenant 1
start job vramctl run --max 35M -- sh -c "$move" /crowd tenant 16
eventually "a move in with other programs is reported as an escape" said job "process ${pid[job]} has escaped to cgroup /crowd.*other programs"
check "and they are not capped" has_setting /crowd max max
stop job other

printf '#!/bin/sh\n' >docker && chmod +x docker
run vramctl run --max 35M -- ./docker run image
like "a daemon's client is warned of at once" "$err" 'docker has a daemon start the program'
is "the watcher does not hold the command's output open" \
	"$(timeout 10 sh -c 'vramctl run --protect -- sh -c "sleep 15 >/dev/null 2>&1 & echo \$! >sleeper" 2>&1 | cat'; echo $?)" 0
kill "$(<sleeper)"
eventually "no watcher is left" no_watchers

run vramtrace doctor
like "doctor reports a stock set-up" "$out" 'kernel +stock: Linux 7\..*note +series +the kernel lacks.*ok +dmem.*ok +booster +none.* radv '
finish

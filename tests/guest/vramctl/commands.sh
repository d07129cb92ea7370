#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramctl without systemd, on a stock kernel with two cards: what passes through `run`, what it
# leaves behind, and what it refuses.
# shellcheck disable=SC2016 # the inner shells expand these
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramctl/lib.bash
in_guest --kernel stock --gpus 2 --icount

nobody=(setpriv --reuid 65534 --regid 65534 --clear-groups)
no_leftovers() {
	! compgen -G "$CG${1:-}/vramctl-*" >/dev/null
}
limits_inside='cat /sys/fs/cgroup$(cut -d: -f3 /proc/self/cgroup)/dmem.max | sort | cut -d" " -f2 | xargs'

run vramctl run --protect -- printf '<%s>' '' 'a b' '$HOME' '%x' --max -- $'new\nline'
is "arguments pass through" "$status $out$err" $'0 <><a b><$HOME><%x><--max><--><new\nline>'
run env -i A='1 2' LD_LIBRARY_PATH=/nowhere "$RUN/vramctl" run --protect -- /usr/bin/env
is "the environment passes through, with nothing added" "$out" $'A=1 2\nLD_LIBRARY_PATH=/nowhere'
run vramctl run --max 64M -- sh -c 'read -r line; echo "$line"; exit 42' <<<input
is "standard input and the exit status pass through" "$status $out" '42 input'
inherited='ls /proc/self/fd; grep -E "^Sig(Blk|Ign)" /proc/self/status'
is "descriptors and signal settings pass through" \
	"$(env --ignore-signal=USR1,CHLD --block-signal=USR2 vramctl run --protect -- bash -c "$inherited" 7</dev/null)" \
	"$(env --ignore-signal=USR1,CHLD --block-signal=USR2 bash -c "$inherited" 7</dev/null)"
start game vramctl run --protect -- tenant 1
is "the command keeps vramctl's pid, so signals reach it" "$(<"/proc/${pid[game]}/comm")" tenant
stop game
run vramctl run --protect -- sh -c 'kill -TERM $$' 2>/dev/null
is "death by a signal passes through" "$status" 143
run vramctl run --protect -- no-such-game
like "a missing command gives 127" "$status $err" "^127 .*'no-such-game': No such file"
run vramctl run --protect -- /dev/null
like "one that cannot be run gives 126" "$status $err" '^126 .*Permission denied'
eventually "none of these leaves a cgroup" no_leftovers

run vramctl run --max 64M -- sh -c 'tenant 32 >child.map 2>&1 & echo $!'
pid[child]=$out
eventually "a child that outlives the command stays capped" holds child 1 15
cgroup_of "${pid[child]}"
mkdir "$CG$cgroup/made-by-the-command"
stop child
eventually "the cgroup goes with the last child, sub-groups and all" no_leftovers
mkdir "$CG/vramctl-4194304-0"
vramctl run -- true
eventually "the next run removes a cgroup that lost its janitor" no_leftovers

run vramctl run --max 64M -- sh -c "$limits_inside"
is "a limit applies to each GPU" "$out" '67108864 67108864'
run vramctl run --max 64M --device renderD129 -- sh -c "$limits_inside"
is "--device chooses one" "$out" 'max 67108864'
run vramctl run --max 32M -- vramctl run --max 64M -- sh -c "$limits_inside"
is "a nested run keeps the outer limit" "$out" '33554432 33554432'

mkdir -p "$CG/pod/box" "$CG/other/box"
succeeds "set turns the controller on where it must" vramctl set /pod/box --max 40M --device "$SECOND_GPU"
dmem /pod/box max && got=$bytes && dmem /pod/box max "$SECOND_GPU"
is "and changes only the chosen GPU" "$got $bytes" "max $((40 * MIB))"
succeeds "set --protect below an unprotected parent" vramctl set "$CG/pod/box" --protect=10%
like "warns that it has no effect yet, and says how to fix that" "$err" 'vramctl set /pod --protect'
succeeds "set takes a limit above the card's size" vramctl set pod --max 1G
like "with a warning" "$err" 'has no effect'

state() {
	grep -r --include='dmem.[ml]*' --include=cgroup.subtree_control '' "$CG"
}
eventually "the runs have ended" no_leftovers
before=$(state)
refuses "a bad size" "'12X' is not a size" vramctl set /pod --protect --max 12X
refuses "a share too small to work in" 'ask for 1M or more' vramctl set /other/box --protect --max 0.001%
refuses "a bad device" "called 'card7'; this machine has $GPU.*$SECOND_GPU" vramctl set /pod --max 8M --device card7
refuses "a missing cgroup" "no cgroup '/absent'" vramctl set /absent --max 8M
refuses "an ambiguous name" 'could be /other/box or /pod/box' vramctl set box --max 8M
refuses "a missing process" 'no process 99999' vramctl set 99999 --max 8M
refuses "the root cgroup" 'root cgroup' vramctl set $$ --max 8M
refuses "another user's cgroup" 'Permission denied; run this as root' "${nobody[@]}" vramctl set /pod --max 8M
refuses "enable as an ordinary user" 'run this as root' "${nobody[@]}" vramctl enable
refuses "run with a bad device" 'no amdgpu device is called' vramctl run --max 8M --device 9 -- touch started
refuses "a limit that a user may not set" 'not starting.*Permission denied' "${nobody[@]}" vramctl run --max 8M -- touch started
is "run then exits with 125" "$status" 125
without_cgroups=(unshare -m sh -c 'mount -t tmpfs none /sys/fs/cgroup && exec "$@"' sh)
refuses "a limit without cgroup v2" 'not starting.*not a cgroup v2' "${without_cgroups[@]}" vramctl run --max 8M -- touch started
check "no refused command started" test ! -e started
same "and no refusal changed anything" "$(state)" "$before"

run "${nobody[@]}" vramctl run --protect -- echo playing
like "without the right to protect, the game starts, with the reason and the cure" "$status $out $err" \
	'^0 playing .*without protection.*Permission denied; run this as root, or'
run "${without_cgroups[@]}" vramctl run --protect -- echo playing
like "and so it does without cgroup v2" "$status $out $err" '^0 playing .*without protection.*mount cgroup2'

mkdir -p "$CG/home/shell"
chown -R 65534 "$CG/home"
run eval '(within /home/shell "${nobody[@]}" vramctl run --max 16M -- sh -c "$limits_inside")'
is "an ordinary user can set a limit in a delegated cgroup" "$out$err" '16777216 16777216'
eventually "and leaves nothing there" no_leftovers /home
mkdir -p "$CG/theirs/app"
chown -R 65534 "$CG/theirs"
vramctl set /theirs/app --max 64M >/dev/null
succeeds "root's set leaves a delegated cgroup to its owner" "${nobody[@]}" vramctl set /theirs/app --max none
run sh -c 'vramctl run --protect -- echo playing <&- 2>&-'
is "run works with standard files closed" "$status $out" '0 playing'

odd=$'/caf\xc3\xa9 "\e[31m\xff'
mkdir "$CG$odd"
cp tenant $'\e]0;x\a"'
start theirs within "$odd" $'./\e]0;x\a"' 3
start mine within /pod/box "${nobody[@]}" tenant -d /dev/dri/renderD129 2
succeeds "status on a stock kernel" vramctl status
like "says what that cannot tell" "$out" 'unknown evicted.*cannot tell evicted bytes, budgets'
like "and shows odd names as text" "$out" '/café "\\x1b\[31m\\xff.*\\x1b\]0;x\\x07"'
vramctl status --json >root.json
"${nobody[@]}" vramctl status --json --device card1 >user.json
dmem /pod/box current "$SECOND_GPU"
mapfile -t facts < <(jq -rn --slurpfile root root.json --slurpfile user user.json '
	($root[0].devices | map(.processes[] | "\(.pid) \(.evicted_bytes) \(.budget_bytes)") | join(",")),
	($user[0] | (.devices | map(.device) | join(",")), (.devices[0].cgroups[] | select(.cgroup == "/pod/box") |
		"\(.resident_bytes) \(.limit_bytes) \(.effective_protection_bytes)"), .notes[-1])')
is "JSON has null, not 0, for the unknown" "${facts[0]}" "${pid[theirs]} null null,${pid[mine]} null null"
is "JSON has vramtrace's keys too" "$(jq -c '[.devices[] | .address == .device, .vram_total_bytes == .total_bytes,
	.vram_used_bytes == .resident_bytes, (.processes[] | .name == .comm)] | unique' root.json)" '[true]'
is "status --device chooses one GPU" "${facts[1]}" "$SECOND_GPU"
is "an ordinary user sees the cgroups' figures" "${facts[2]}" "$bytes $((40 * MIB)) 0"
like "and is told that processes are hidden" "${facts[3]}" "processes are hidden"
run "${nobody[@]}" vramctl status
like "that user's own process is listed" "$out" " ${pid[mine]} tenant"
unlike "and root's is not" "$out" " ${pid[theirs]} \\\\x1b"
refuses "output that cannot be written" 'No space left' sh -c 'vramctl status >/dev/full'
finish

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2016,SC2154
# Part of tests/guest/vramctl/systemd.sh: vramctl and its units, as an ordinary user.

is_protected() {
	[[ -f $CG$1/dmem.low ]] && dmem "$1" low && [[ $bytes == max ]]
}

no_leftovers() {
	! compgen -G "$CG$manager/vramctl-*" >/dev/null && ! compgen -G "$CG$manager/app.slice/vramctl-*" >/dev/null
}

log_in

run as_player vramctl run --protect -- echo playing
like "before the unit is enabled, the game starts and is told the cure" "$status $out $err" \
	'^0 playing .*without protection.*systemctl enable --now vramctl-dmem.service'
refuses "and a limit is refused" 'not starting.*vramctl-dmem.service' as_player vramctl run --max 64M -- true

succeeds "root enables the unit" systemctl enable --now vramctl-dmem.service
check "the user's manager may then protect" is_protected "$manager"

run as_player env -i A='1 2' "$RUN/vramctl" run --protect -- /bin/sh -c \
	'printf "<%s>" "$@"; tr "\0" , </proc/$$/environ; exit 42' sh '' '$A' '%h' 'a b'
is "arguments, environment and exit status pass through" "$status $out$err" '42 <><$A><%h><a b>A=1 2,'

start desktop at_desk tenant 32
start game at_desk vramctl run --protect -- tenant 52
like "the game is in a scope of the user's manager" "${group[game]}" "^$manager/vramctl-[^/]*\.scope$"
is "and had no warning" "$(<game.err)" ''
eventually "it is whole beside an active desktop" holds game 52
eventually "which gave way" holds desktop 1 11
run as_player vramctl status
like "the user's status shows its protection" "$out" "208 MiB +0 B +[0-9.]+ MiB +- +[0-9.]+ MiB +none +${pid[game]} tenant"

systemctl daemon-reload && as_player systemctl --user daemon-reload
check "protection survives a reload of both managers" is_protected "${group[game]}"
kill -TERM "${pid[game]}"
eventually "SIGTERM ends the game, and the desktop's buffers return" holds desktop 32

start capped at_desk vramctl run --max 32M -- tenant 16
eventually "the user can cap a command" holds capped 6 7
succeeds "and raise its limit by the unit's name" as_player vramctl set "${group[capped]##*/}" --max 50%
eventually "which brings the buffers back" holds capped 16
refuses "but not touch the manager's own cgroup" 'Permission denied' as_player vramctl set "$manager" --max 8M
stop capped desktop
eventually "no cgroup is left" no_leftovers
is "nor any unit" "$(as_player systemctl --user list-units --all --no-legend 'vramctl-*')" ''

systemctl stop "user@$uid.service" "user-$uid.slice"
check "logging out removes the user's cgroups" test ! -d "$CG$manager"
run "${player[@]}" vramctl run --protect -- echo playing
like "without a manager, the game still starts" "$status $out $err" '^0 playing .*cannot reach .* user manager'
log_in
eventually "the next login is prepared by itself" is_protected "$manager"

# A login through a terminal or ssh lies outside the manager's subtree.
run systemd-run --quiet --wait --pipe --uid "$uid" -p PAMName=login sh -c \
	"cat /proc/self/cgroup; $RUN/vramctl run --protect -- cat /proc/self/cgroup"
like "run works from a login session" "$out$err" "/session-[^/]*\.scope.*0::$manager/vramctl-[^/]*\.scope$"

run vramctl run --max 16M -- sh -c 'cat /proc/self/cgroup "/sys/fs/cgroup$(cut -d: -f3 /proc/self/cgroup)/dmem.max"'
like "root gets a scope of the system's manager" "$out$err" "^0::/system.slice/vramctl-.*\.scope.drm/$GPU/vram 16777216$"
systemd-run --quiet --unit worker -p "ExecStartPre=+$RUN/vramctl set worker.service --max 24M" \
	-p "StandardOutput=append:$RUN/worker.map" "$RUN/tenant" 16
eventually "a service can be capped from its unit, as the manual shows" holds worker 4 5

# udev makes this link when a GPU appears, and a new GPU has no protection yet.
systemctl start vramctl-dmem.path
echo "drm/$GPU/vram 0" >"$CG/user.slice/dmem.low"
mkdir -p /dev/dri/by-path && ln -s ../renderD128 /dev/dri/by-path/late-render
eventually "a GPU that comes late is prepared too" is_protected /user.slice

echo 'VRAMCTL_ENABLE_OPTIONS=--protect=none' >/etc/default/vramctl
systemctl restart vramctl-dmem.service
dmem /user.slice low
is "a server can withhold protection from its users" "$bytes" 0
rm /etc/default/vramctl
systemctl stop worker.service "user@$uid.service"

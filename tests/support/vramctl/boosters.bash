# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2016,SC2154
# Part of the tests under systemd, on each kernel: a player's desktop, first with vramctl's unit
# alone and then with boosters. The card has room for 63 buffers.

apps=$manager/app.slice
boosted=''

# focus NAME: gives a tenant the focus, if there is a booster to notice.
focus() {
	[[ $boosted ]] || return 0
	echo "${pid[$1]}" >"$RUN/focus"
	await 15 has_focused "${pid[$1]}" || bail "the focus booster does not answer"
}

has_focused() {
	[[ -f $RUN/focus.done && $(<"$RUN/focus.done") == "$1" ]]
}

# protection_of NAME...: prints what status shows, in whole percent of the card.
protection_of() {
	local name pids=''

	for name; do pids+=${pids:+,}${pid[$name]}; done
	as_player vramctl status --json | jq -r --argjson pids "[$pids]" '.devices[0] as $gpu |
		[$pids[] as $pid | $gpu.processes[] | select(.pid == $pid) | .protection_bytes * 100 / $gpu.total_bytes | round] | join(" ")'
}

# The game has the focus from its first window on. A stock kernel passes over buffers that are
# being submitted, with or without vramctl, so the hog pauses meanwhile to leave nothing to chance.
load_game() {
	focus game
	kill -STOP "${pid[hog]}"
	load game
	kill -CONT "${pid[hog]}"
}

# play WRAPPER...: sets $loaded for a game that loads beside a hog, and $kept for when two more
# have come, one with buffers like Vulkan's and one like OpenGL's.
play() {
	start hog as_app browser tenant 28
	start game as_app steam "$@" tenant -w 48
	load_game
	pause 1
	placement game && loaded=$resident
	start vulkan as_app desktop tenant 8
	start opengl as_app desktop tenant -v 8
	pause 1
	placement game && kept=$resident
	stop hog vulkan opengl game
}

# contest WHAT
contest() {
	play
	diag "$1, of 48 buffers, the game has $loaded and then $kept without vramctl"
	play vramctl run --protect --
	is "$1, run --protect keeps it whole" "$loaded $kept" '48 48'
}

log_in
systemctl restart vramctl-dmem.service

start hog as_app browser tenant 8
cp tenant Cyberpunk2077.exe
start game as_app steam ./Cyberpunk2077.exe 8
is "the unit alone protects no program against another" "$(protection_of game hog)" '0 0'
stop hog game

contest "without a booster"

start hog as_app browser tenant 8
start game as_app steam ./Cyberpunk2077.exe 8
succeeds "set takes a program's name" as_player vramctl set cyberpunk2077 --protect
like "and finds its cgroup" "$out" "^$apps/steam on $GPU"
unlike "without advice to protect the hog too" "$out$err" 'app.slice --protect'
is "status then shows the game as protected, and the hog as not" "$(protection_of game hog)" '100 0'
run as_player vramctl set "${pid[game]}" --protect=none
stop game
start game as_app browser ./Cyberpunk2077.exe 8
run as_player vramctl set Cyberpunk2077.exe --max 50%
like "set names another program that it reaches" "$err" "also applies to tenant \(process ${pid[hog]}\)"
run as_player vramctl set browser --max none
stop hog game

# Flatpak asks the user's manager for a scope, and then becomes the sandbox.
start hog as_app browser tenant 28
start game as_app steam vramctl run --protect -- systemd-run --user --quiet --scope --unit app-flatpak-game tenant -w 48
eventually "a game that moves to a scope of its own is followed" said game "moved to cgroup $apps/app-flatpak-game.scope"
load_game
eventually "and is whole there" holds game 48
stop hog game

# Docker's daemon starts the container, and so does systemd a service.
start client as_app steam vramctl run --protect -- tenant -w 1
start game within /system.slice/dbus.service tenant 16
eventually "one that a daemon starts is said to have escaped" said client 'dbus.service has taken .* escaped'
stop client game

cp "$ROOT"/tests/support/vramctl/{dmemcg-booster,foreground_booster} "$RUN"
mkfifo -m 666 "$RUN/focus"
systemd-run --quiet --unit dmemcg-booster "$RUN/dmemcg-booster" --use-system-bus
as_player systemd-run --user --quiet --unit dmemcg-booster "$RUN/dmemcg-booster"
as_player systemd-run --user --quiet --unit focus-booster "$RUN/foreground_booster" "$RUN/focus"
read -r _ capacity <"$CG/dmem.capacity"
await 30 has_setting "$apps" low "$capacity" || bail "the booster does not start"
await 30 has_setting /system.slice low "$capacity" || bail "the booster does not start"
boosted=yes

contest "with boosters"

start hog as_app browser tenant 8
start game as_app steam vramctl run --protect=50% -- tenant 8
like "beside a booster, the scope is inside app.slice" "${group[game]}" "^$apps/vramctl-[^/]*\.scope$"
is "a booster alone protects no program against another" "$(protection_of game hog)" '50 0'
focus game
is "the focus booster may raise the game's protection" "$(protection_of game hog)" '100 0'
focus hog
eventually "when it resets that, what was asked for comes back" has_setting "${group[game]}" low $((capacity / 2))
run as_player vramctl set "${pid[game]}" --protect=none
pause 2
check "but not after set has removed it" has_setting "${group[game]}" low 0
run as_player vramctl set "${pid[game]}" --protect
like "set says that the booster will undo it" "$err" 'foreground_booster will reset this protection'
is "status names the boosters" "$(as_player vramctl status --json | jq -c .boosters)" '["dmemcg-booster","foreground_booster"]'
cp -u "$ROOT/build/bin/vramtrace" "$RUN"
run "${player[@]}" vramtrace doctor
like "so does doctor, without privileges" "$out" 'ok +dmem +the controller is on.ok +booster +dmemcg-booster and foreground_booster '
run eval '(as_app browser vramctl run --protect=10% -- true)'
like "a small --protect does not cost what the caller's cgroup had" "$err" 'keeping the protection of 256 MiB'
stop game hog

start hog as_app browser tenant 28
start game within "$apps/steam" vramctl run --protect -- tenant -w 48
like "under sudo, the scope is among the user's programs too" "${group[game]} $(<game.err)" "^$apps/vramctl-[^/]*\.scope $"
like "and the command is still root's" "$(<"/proc/${pid[game]}/status")" $'Uid:\t0\t0\t0\t0'
load_game
eventually "and whole" holds game 48
stop hog game
eventually "no watcher is left" no_watchers

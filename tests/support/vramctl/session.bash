# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# A guest that boots systemd with the shipped units, and an ordinary user to log in there.

uid=4242
manager=/user.slice/user-$uid.slice/user@$uid.service
player=(setpriv --reuid "$uid" --regid "$uid" --clear-groups env -i "PATH=$RUN:/usr/bin:/bin" "XDG_RUNTIME_DIR=/run/user/$uid")

# Fills in the units as `make install` does, and masks what the host would start at boot.
prepare_units() {
	local unit

	for unit in tools/vramctl/systemd/* tools/vramtrace/*/*.service; do
		sed "s|@BINDIR@|$RUN|" "$unit" >"$TMP/${unit##*/}"
	done
	for unit in /{etc,lib}/systemd/system/{sysinit,local-fs,sockets,timers,paths}.target.wants/*; do
		[[ ! -e $unit || $unit =~ /(dbus|systemd-journald|vram) ]] || ln -sf /dev/null "$TMP/${unit##*/}"
	done
}

# in_systemd_guest VM-OPTION...: as in_guest.
in_systemd_guest() {
	[[ ${CTL_IN_GUEST:-} ]] || prepare_units
	# Until amdgpu is loaded, the guest's clock leaps whenever the host is slow: allow no time-outs.
	in_guest "$@" --systemd --icount --timeout 1150 \
		--append 'systemd.default_timeout_start_sec=0 systemd.service_watchdogs=0' \
		--append "SYSTEMD_UNIT_PATH=\"$TMP:\" SYSTEMD_GENERATOR_PATH=/nonexistent"
	echo "player:x:$uid:$uid::/tmp:/bin/sh" >>/etc/passwd
	echo "player:x:$uid:" >>/etc/group
	echo 'player:*:20000::::::' >>/etc/shadow
}

log_in() {
	systemctl start "user@$uid.service" || bail "the user's manager does not start"
	"${player[@]}" systemctl --user start dbus.service app.slice || bail "the user has no bus"
	"${player[@]}" mkdir "$CG$manager/app.slice/"{desktop,browser,steam}
}

# as_app NAME COMMAND...: as a program that the user's desktop started. Replaces this shell.
as_app() {
	within "$manager/app.slice/$1" "${player[@]}" "${@:2}"
}

at_desk() {
	as_app desktop "$@"
}

as_player() (
	at_desk "$@"
)

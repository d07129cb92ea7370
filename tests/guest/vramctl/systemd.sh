#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The shipped units under a real systemd. The parts share a guest, because its boot is slow.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramctl/lib.bash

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

if [[ ! ${CTL_IN_GUEST:-} ]]; then
	fetch_prometheus
	prepare_units
fi
# Until amdgpu is loaded, the guest's clock leaps whenever the host is slow: allow no time-outs.
in_guest --systemd --icount --timeout 1150 \
	--append 'systemd.default_timeout_start_sec=0 systemd.service_watchdogs=0' \
	--append "SYSTEMD_UNIT_PATH=\"$TMP:\" SYSTEMD_GENERATOR_PATH=/nonexistent"

# shellcheck source=tests/support/vramctl/desktop.bash
. "$ROOT/tests/support/vramctl/desktop.bash"
# shellcheck source=tests/support/vramctl/fleet.bash
. "$ROOT/tests/support/vramctl/fleet.bash"
# shellcheck source=tests/support/vramtrace/unit.bash
. "$ROOT/tests/support/vramtrace/unit.bash"
finish

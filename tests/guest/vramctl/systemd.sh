#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The shipped units under a real systemd. The parts share a guest, because its boot is slow.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramctl/lib.bash
. tests/support/vramctl/session.bash

[[ ${CTL_IN_GUEST:-} ]] || fetch_prometheus
in_systemd_guest --kernel patched

# shellcheck source=tests/support/vramctl/desktop.bash
. "$ROOT/tests/support/vramctl/desktop.bash"
# shellcheck source=tests/support/vramctl/fleet.bash
. "$ROOT/tests/support/vramctl/fleet.bash"
# shellcheck source=tests/support/vramtrace/unit.bash
. "$ROOT/tests/support/vramtrace/unit.bash"
# Last, because the boosters' settings stay.
# shellcheck source=tests/support/vramctl/boosters.bash
. "$ROOT/tests/support/vramctl/boosters.bash"
finish

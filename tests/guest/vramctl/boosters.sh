#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramctl beside boosters under systemd, on the stock kernel. systemd.sh does the same on the
# patched one, and so does this with KERNEL=patched.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramctl/lib.bash
. tests/support/vramctl/session.bash
in_systemd_guest --kernel "${KERNEL:-stock}"

# shellcheck source=tests/support/vramctl/boosters.bash
. "$ROOT/tests/support/vramctl/boosters.bash"
finish

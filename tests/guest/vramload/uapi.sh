#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The uAPI on both kernels. The cases are in uapi.c.
. "$(dirname "$0")/../../lib.sh"

# cases KERNEL COUNT [ARGUMENT]
cases() {
	succeeds "$1: the cases pass" env CMOCKA_MESSAGE_OUTPUT=TAP \
		tools/lab/vm --kernel "$1" --icount -- load-uapi "${@:3}"
	is "$1: all of them ran" "$(grep -c '^ok ' <<<"$out")" "$2"
}

cases patched 9
cases stock 1 absent
finish

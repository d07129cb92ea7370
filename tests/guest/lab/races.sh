#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Races of the base kernel that the series fixes. The cases are in races.c. Whether a kernel
# without the fixes loses a race is a matter of chance, so the stock kernel does not run here.
. "$(dirname "$0")/../../lib.sh"

succeeds "a buffer can be freed while its card is unbound" \
	tools/lab/vm --icount --vram 40M -- lab-races free-in-unbind
succeeds "an unbind ends a submission that is moving buffers" \
	tools/lab/vm --icount --vram 40M -- lab-races move-in-unbind
succeeds "a buffer can be freed while the LRU is walked" \
	tools/lab/vm --cpus 2 --vram 40M -- lab-races free-in-walk
succeeds "a framebuffer is unpinned although a signal is pending" \
	tools/lab/vm --cpus 2 --vram 40M --display -- lab-races signal-in-flip
finish

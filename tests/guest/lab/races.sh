#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Races of the base kernel that the series fixes. The cases are in races.c.
# With --icount, the stock kernel loses its race each time. On two CPUs that is a matter of chance,
# so it does not run those cases.
. "$(dirname "$0")/../../lib.sh"

succeeds "a buffer can be freed while its card is unbound" \
	tools/lab/vm --icount --vram 40M -- lab-races free-in-unbind
refuses "on stock, it queues work on a drained queue" 'WARNING: .*__queue_work' \
	tools/lab/vm --kernel stock --icount --vram 40M -- lab-races free-in-unbind
succeeds "an unbind ends a submission that is moving buffers" \
	tools/lab/vm --icount --vram 40M -- lab-races move-in-unbind
refuses "on stock, it oopses" 'NULL pointer dereference' \
	tools/lab/vm --kernel stock --icount --vram 40M -- lab-races move-in-unbind
succeeds "a buffer can be freed while the LRU is walked" \
	tools/lab/vm --cpus 2 --vram 40M -- lab-races free-in-walk
succeeds "a framebuffer is unpinned although a signal is pending" \
	tools/lab/vm --cpus 2 --vram 40M --display -- lab-races signal-in-flip
refuses "a pin that stayed would be seen" 'stays pinned' \
	tools/lab/vm --icount --vram 40M --display -- lab-races keep-shown
finish

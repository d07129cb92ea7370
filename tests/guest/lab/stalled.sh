#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# A pin while the GPU makes no progress, as during a reset. The case is in stalled.c.
. "$(dirname "$0")/../../lib.sh"

run tools/lab/vm --icount --display --vram 40M \
	--append 'amdgpu.moverate=1000000 amdgpu.lockup_timeout=1000000' -- lab-stalled
is "a pin succeeds although its cheapest range never becomes idle" "$status" 0
compare "it waits for that range at most once" "$out" '<=' 1
finish

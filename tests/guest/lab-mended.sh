#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Faults of the base kernel that the series mends. The cases are in lab-mended.c.
. "$(dirname "$0")/../lib.sh"

# mended WHAT SYMPTOM COMMAND [VM-OPTION...]
mended() {
	local guest=(--icount --gpus 2 --vram 40M --no-copy --append amdgpu.moverate=1000000 "${@:4}"
		-- sh -c "$3")

	succeeds "patched: $1" tools/lab/vm --kernel patched "${guest[@]}"
	refuses "stock does not" "$2" tools/lab/vm --kernel stock "${guest[@]}"
}

mended "a new client works in fragmented VRAM" 'GPU fault' 'lab-mended fragmented'
mended "a closed import is freed although its exporter moves" 'of GTT in use' 'lab-mended dying-import'
mended "a killed importer exits although its exporter moves" 'file hangs' 'lab-mended killed-importer'
mended "a failed page-table update leaks nothing" 'drm_sched_fence' \
	'lab-mended failed-table && /sbin/modprobe -r amdgpu'
mended "a page table that cannot be cleared is made anew" 'amdgpu_bo_release_notify' \
	'lab-mended uncleared-table'
mended "a page directory that cannot be cleared fails the open" 'NULL pointer dereference' \
	'lab-mended uncleared-root'
mended "a client exits cleanly after its card is unbound" 'address 0x6b6b6b6b' \
	'lab-mended unbound' --append slab_debug=P
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Faults of the base kernel that the series fixes. The cases are in fixes.c.
. "$(dirname "$0")/../../lib.sh"

machine=(--icount --gpus 2 --vram 40M --no-copy --append amdgpu.moverate=1000000)
# A stalled job does not reset the card.
patient=(--append amdgpu.lockup_timeout=1000000)

# fixed WHAT SYMPTOM COMMAND [VM-OPTION...]
fixed() {
	local guest=("${machine[@]}" "${@:4}" -- sh -c "$3")

	succeeds "patched: $1" tools/lab/vm --kernel patched "${guest[@]}"
	refuses "stock does not" "$2" tools/lab/vm --kernel stock "${guest[@]}"
}

fixed "a new client works in fragmented VRAM" 'GPU fault' 'lab-mended fragmented'
fixed "a closed import is freed although its exporter moves" 'of GTT in use' 'lab-mended dying-import'
fixed "a failed page-table update leaks nothing" 'drm_sched_fence' \
	'lab-mended failed-table && /sbin/modprobe -r amdgpu'
fixed "a page table that cannot be cleared is made anew" 'amdgpu_bo_release_notify' \
	'lab-mended uncleared-table'
fixed "a page directory that cannot be cleared fails the open" 'NULL pointer dereference' \
	'lab-mended uncleared-root'
fixed "a client exits cleanly after its card is unbound" 'address 0x6b6b6b6b' \
	'lab-mended unbound' --append slab_debug=P
fixed "an importer that is killed during its exporter's move exits" 'exit hangs' \
	'lab-mended killed-importer' "${patient[@]}"
fixed "an eviction outlasts TTM's time-out" 'WARNING: .*ttm_bo_move_sync_cleanup' \
	'lab-mended slow-eviction' "${patient[@]}"
# The policy would keep most of these buffers from evicting anything.
fixed "visible VRAM is evicted to GTT" 'evicted to system memory' \
	'lab-mended small-bar' --bar 16M --append ttm.residency_policy=0
finish

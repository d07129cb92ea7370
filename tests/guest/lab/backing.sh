#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# No mapping outlives a buffer's backing store. The cases are in backing.c.
. "$(dirname "$0")/../../lib.sh"

# The case, what the stock kernel gives, and what the case shows
table='wiped|left in VRAM|a discarded buffer is wiped
always-valid|stale GPU mapping|a discarded always-valid buffer gets new memory
mapped-again|no new mapping|... also if it is mapped again first
no-room|sound|... or if its owner has filled VRAM meanwhile
listed|stale GPU mapping|a discarded listed buffer is unmapped
second-vm|stale GPU mapping|... in every VM
second-card|stale GPU mapping|... on another card
cpu|stale CPU mapping|... and for the CPU
fdinfo|still counted|fdinfo follows a discard
evicted-import|stale GPU mapping|an evicted import is unmapped
busy-import|sound|a busy import is unmapped when its exporter moves
no-ghost|stale GPU mapping|... also if memory is short
closed-export|stale GPU mapping|an import is unmapped although its exporter has no handle
split|stale GPU mapping|the parts of a split mapping go with their buffer
cleared|wrong contents|a discarded buffer comes back cleared
failed-unmap|stale GPU mapping|an unmap that fails is repeated'

# shellcheck disable=SC2016
guest='for case; do
	if [ $case = failed-unmap ]; then
		/sbin/modprobe -r amdgpu && /sbin/modprobe amdgpu vm_update_mode=3
	fi
	echo "$case: $(lab-backing $case 2>&1)"
done'
mapfile -t cases < <(cut -d '|' -f 1 <<<"$table")

for kernel in patched stock; do
	succeeds "$kernel: the kernel reports nothing" tools/lab/vm --kernel $kernel --icount --gpus 2 \
		--vram 40M --append amdgpu.moverate=1000000 -- sh -c "$guest" sh "${cases[@]}"
	while IFS='|' read -r case symptom what; do
		got=$(sed -n "s/^$case: \(lab-backing: \)\?//p" <<<"$out")
		if [[ $kernel == patched ]]; then
			is "patched: $what" "$got" sound
		else
			is "stock, $case: $symptom" "$got" "$symptom"
		fi
	done <<<"$table"
done

succeeds 'patched: a ROCm process maps again after a failure' tools/lab/vm --icount --kfd -- lab-remap
is '... and the clearing that was left over spares the new mapping' "$out" kept
finish

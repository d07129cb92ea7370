#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# ROCm clients run on both kernels, and the series shares VRAM between them and the others.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramload/lib.bash

mapfile -t names < <(basename -s .ini scenarios/rocm/*.ini)
play patched "${names[@]}"
judge_series "${names[@]}"

faults=(rocm-alone rocm-both rocm-idle rocm-suspend)
play stock "${faults[@]}"
for name in "${faults[@]}"; do
	judge stock "$name" stock
done
compare 'a model alone takes at most 1.01 times its simulated time on stock' \
	"$(figure patched rocm-alone '.phases[0].clients.model.mean_frame_ns * 100')" '<=' \
	"$(figure stock rocm-alone '.phases[0].clients.model.mean_frame_ns * 101')"
refuses "on stock, dmem.max makes a model's allocation fail" 'cannot allocate a buffer' \
	bench/play --kernel stock --out "$TMP/stock" -v rocm-limited

succeeds 'with amdgpu.kfd_residency=0, an idle model keeps its VRAM as on stock' \
	bench/play --append amdgpu.kfd_residency=0 --expect stock --out "$TMP/off" rocm-idle
succeeds 'a ROCm process with a GEM buffer meets a rival' tools/lab/vm --kfd --icount --no-copy -- load-mapped
is '... and the policy does not move that buffer' "$out" '100 MiB'
printf '%s\n' '[client a]' 'opens-kfd = yes' '[phase p]' 'duration = 100ms' 'start = a' 'suspend = devices' \
	>"$TMP/one-card.ini"
succeeds 'a process that has given KFD one of two cards is restored' \
	tools/lab/vm --kfd --icount --gpus 2 --vram 32M -- build/bin/vramload -d renderD128 "$TMP/one-card.ini"
refuses 'without --kfd, the error says what is missing' 'KFD does not offer this card' \
	tools/lab/vm --timed --vram 2G -- build/bin/vramload scenarios/rocm/rocm-alone.ini
finish

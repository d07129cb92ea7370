#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Generated workloads, on both kernels: no call fails only on the series, and nobody is slower on it.
. "$(dirname "$0")/../../lib.sh"

# Between them: a small GTT, a small BAR, 256 MiB chunks, long jobs, and light programs alone.
seeds=(1 3 6 13)
succeeds "both kernels play the seeds" bench/compare --plain --out "$TMP/out" "${seeds[@]}"
like "each seed has its right results" "$out" $'misses\n\nNone\.'

for seed in "${seeds[@]}"; do
	compare "seed $seed: no program's mean frame is above 1.05 times stock's" "$(jq -n -L bench '
		include "frames"; [inputs] as [$stock, $series]
		| [$stock.programs[].name as $name | [$series, $stock | program($name) | frame_stats.mean]
			| .[0] / .[1]] | max' "$TMP/out/workloads/seed-$seed"/{stock,series}.json)" '<=' 1.05
done
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Generated workloads, on both kernels: no call fails only on the series, and nobody is slower on it.
. "$(dirname "$0")/../../lib.sh"

# Between them: a small GTT, a small BAR, 256 MiB chunks, long jobs, and light programs alone.
succeeds "both kernels play the seeds" bench/compare --plain --out "$TMP/out" 1 6 8 13
like "each seed has its right results" "$out" $'misses\n\nNone\.'
# In seed 6, stock keeps a compute client far below its share, which leaves the other seeds' 11 programs.
like "no program's mean frame is above 1.05 times stock's, where stock starves no rival" \
	"$(grep 'starves no rival' <<<"$out")" ' 0 of 11 '
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Every scenario gives its right result on the patched kernel.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramload/lib.bash

mapfile -t names < <(basename -s .ini scenarios/*.ini)
play patched "${names[@]}" scenarios/bench/stall.ini
judge_series "${names[@]}" stall

play stock working-set
compare "working-set: modelled time is at most 1.02 times stock's" \
	"$(figure patched working-set .whole.modelled_ms)" '<=' \
	"$(figure stock working-set '1.02 * .whole.modelled_ms')"
finish

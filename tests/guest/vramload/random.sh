#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Random workloads come to rest, with exact counters and nobody waiting who has a right to VRAM.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramload/lib.bash

play patched 1-6
judge_series seed-{1..6}
finish

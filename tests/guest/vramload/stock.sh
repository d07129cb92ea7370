#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The stock kernel has the faults that the series is for, so the scenarios can fail.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramload/lib.bash

# One of each fault. `bench/play --kernel stock` checks all that the scenarios record.
names=(exit ping-pong idle-desktop-listed priorities protected protected-idle)
play stock "${names[@]}"
for name in "${names[@]}"; do
	judge stock "$name" stock
	is "$name: stock misses the right result" "$(figure stock "$name" \
		'any(.phases[].expectations[]; .of == "series" and .found != null and (.met | not))')" true
done
finish

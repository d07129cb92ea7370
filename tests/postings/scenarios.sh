#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Each line of $SCENARIOS is a scenario and whose expectations it must meet: stock's or the series'.
. "$(dirname "$0")/../lib.sh"
. tests/support/vramload/lib.bash

for which in stock series; do
	mapfile -t names < <(sed -n "s/ \+$which\$//p" <<<"${SCENARIOS:-}")
	((${#names[@]})) || continue
	play patched --expect "$which" "${names[@]}"
	for name in "${names[@]}"; do
		judge patched "$name" "$which"
	done
done
finish

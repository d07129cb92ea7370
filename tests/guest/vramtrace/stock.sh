#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramtrace's figures on the stock kernel.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramtrace/figures.bash

judge_figures stock

like "always-valid buffers are found stranded" "$(report strand '[.verdict, .findings[0].headline]')" \
	'"stranded".*victim'
is "priorities are unknown, not 0" "$(jq -sc 'map(.priority) | unique' "$TMP/buffers")" '[null]'
is "so are budgets, activity and the gate's refusals" \
	"$(summary stat '[(.processes[] | .budget_bytes, .activity), .refusals.share] | unique')" '[null]'
finish

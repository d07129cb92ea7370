#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramtrace's figures on the patched kernel.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramtrace/figures.bash

# fdinfo KEY: in bytes
fdinfo() {
	awk -v key="amd-vram-$1:" '$1 == key { print $2 * 1024 }' "$TMP/ranks.fdinfo"
}

judge_figures patched

is "buffers that return are not stranded" "$(report strand '[.verdict, .evicted_bytes]')" '["healthy",0]'
compare "the cause of their return is uneviction" "$(report strand .moved_bytes_by_cause.unevict)" '>' 0
is "clients open, turn active and close" \
	"$(events strand 'map(select(.type == "client").state) | unique - ["idle"]')" '["active","close","open"]'
is "a new buffer has the default priority" "$(jq -sc 'map(.priority) | unique' "$TMP/buffers")" '[32768]'
is "a change of priority is seen" \
	"$(events ranks 'map(select(.type == "priority") | [.owner.name, .old_priority, .priority])')" \
	'[["victim",32768,4660]]'
compare "the gate refuses a client that has its share" "$(report strand .refusals.share)" '>' 0
compare "the client has more than fits" "$(fdinfo evicted)" '>' 0
is "resident, evicted, budget and activity agree with the kernel's" \
	"$(report ranks '.processes[] | select(.name == "victim")
		| [.resident_bytes, .evicted_bytes, (.budget_bytes / 1024 | floor * 1024), .activity]')" \
	"[$(fdinfo resident),$(fdinfo evicted),$(fdinfo budget),\"active\"]"
finish

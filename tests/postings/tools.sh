#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramtrace and vramctl work with whatever part of the series the kernel has.
. "$(dirname "$0")/../lib.sh"

cat >"$TMP/short.ini" <<'EOF'
[client desktop]
[buffers desktop.windows]
total = 10%

[client game]
period = 100ms
[buffers game.assets]
total = 150%
each = 2M
domain = vram

[phase setup]
duration = 4s
start = desktop
idle = desktop

[phase play]
duration = 3s
start = game
EOF
cat >"$TMP/guest" <<'EOF'
set -e
vramtrace record -o "$1/short.db" -- vramload --json "$1/short.ini" >"$1/played.json" &
sleep 6
vramctl status --json >"$1/status.json"
wait $!
EOF
succeeds "a game that does not fit is recorded" tools/lab/vm --icount --vram 64M -- bash "$TMP/guest" "$TMP"
succeeds "the recording gives a report" vramtrace report --json "$TMP/short.db"
is "which comes from the series' tracepoints" "$(jq -r .kernel <<<"$out")" patched
same "and has the driver's count of moved bytes" "$(jq .moved_bytes <<<"$out")" \
	"$(jq .moved_bytes "$TMP/played.json")"
compare "some bytes did move" "$(jq .moved_bytes <<<"$out")" '>' 0
compare "vramctl shows what does not fit as evicted" \
	"$(jq '[.. | objects | select(.name == "game").evicted_bytes][0]' "$TMP/status.json")" '>=' $((24 << 20))
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What the kernel reports of load and lending, and that a buffer is exempt only while it is imported.
. "$(dirname "$0")/../../lib.sh"

cat >"$TMP/lend.ini" <<'EOF'
[client video]
period = 40ms
gpu-time = 2ms
[buffers video.frames]
total = 30%
each = 2M

[client game]
period = 20ms
gpu-time = 15ms
[buffers game.assets]
total = 90%
each = 2M

[phase play]
duration = 4s
start = video, game
EOF
cat >"$TMP/guest" <<'EOF'
set -e
fdinfo() { cat "/proc/$(pgrep -x "$1")"/fdinfo/* | grep ^amd- | sort -u >"$dir/$1$2"; }
dir=$1 events=/sys/kernel/tracing/events/ttm
load-import >"$dir/import"
echo 1 >$events/ttm_client_load/enable
vramload --device renderD128 "$dir/lend.ini" &
sleep 3
fdinfo game
fdinfo video
cat /sys/kernel/debug/dri/0/amdgpu_vram_policy >"$dir/policy"
cat /sys/kernel/debug/dri/0/amdgpu_vram_buffers >"$dir/buffers"
cat /sys/kernel/tracing/trace >"$dir/trace"
echo 0 >/sys/module/ttm/parameters/residency_policy
fdinfo video -off
wait $!
EOF
succeeds "a game borrows from a video" tools/lab/vm --timed --gpus 2 -- bash "$TMP/guest" "$TMP"
((status == 0)) || bail "there are no figures to check"

# key FILE KEY: a missing key equals nothing else.
key() {
	awk -v key="amd-$2:" '$1 == key { value = $2 } END { print value == "" ? "no " key FILENAME : value }' "$TMP/$1"
}

# The video's jobs wait behind the game's, which must not count as its load.
compare "the video's load is 5%" "$(key video client-load)" '<=' 60
compare "... and no less" "$(key video client-load)" '>=' 45
compare "the game's load is at least its 75%" "$(key game client-load)" '>=' 740
is "the game is resident" "$(key game vram-evicted)" 0
compare "it borrows a fifth of 256 MiB" "$(key game vram-borrowed)" '>=' $((48 << 10))
gap=$(($(key video vram-lent) - $(key game vram-borrowed)))
compare "which the video lends, to within one buffer" "${gap#-}" '<' 2048
is "the game lends nothing" "$(key game vram-lent)" 0
compare "the video is evicted" "$(key video vram-evicted)" '>=' $((48 << 10))
same "the stock driver's key agrees" "$(key video evicted-vram)" "$(key video vram-evicted)"
like "debugfs has the same" "$(<"$TMP/policy")" "load=[0-9]+ lent=0 borrowed=$(($(key game vram-borrowed) << 10))"
same "and lists the evicted buffers" "$(awk 'NR > 1 && $6 != $5 { sum += $3 } END { print sum / 1024 }' "$TMP/buffers")" \
	"$(key video vram-evicted)"
like "so has the tracepoint" "$(<"$TMP/trace")" 'ttm_client_load: client=[0-9]+ load=[0-9]{3,4} lent=0 borrowed=[1-9]'
compare "without the policy, the budget is what a client has and what is free" \
	$(($(key video-off vram-budget) - $(key video-off vram-resident))) '<' 2048
compare "... and no less than it has" "$(key video-off vram-budget)" '>=' "$(key video-off vram-resident)"

is "a buffer stays out while another card imports it, and then returns" "$(<"$TMP/import")" \
	$'imported: 4 MiB\nclosed: 0 MiB'
finish

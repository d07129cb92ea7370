#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The software GPU under the stock kernel: it keeps data, and shows when data or mappings go wrong.
. "$(dirname "$0")/../../lib.sh"

cat >"$TMP/guest" <<'EOF'
first=/dev/dri/renderD128 second=/dev/dri/renderD129
knobs=/sys/kernel/debug/dri/0/softgpu
case_() { lab-check "${@:2}" >"$dir/$1" 2>&1; }
dir=$1

case_ fits $second create=4 fill gpu probe cpu probe
case_ spills $first create=40 fill gpu probe "sh=grep evicted $knobs/census" cpu
case_ moves $first create=4 fill to-gtt probe gpu fill cpu
case_ stale $first create=2 fill "sh=echo Y >$knobs/drop_entries" to-gtt fill cpu \
	"sh=echo N >$knobs/drop_entries"
case_ lost $first create=3 fill fill fill "sh=echo Y >$knobs/drop_copies" to-gtt cpu \
	"sh=echo N >$knobs/drop_copies"
case_ scanout /dev/dri/card0 create=1 fill to-gtt "sh=grep pinned $knobs/census" show probe gpu \
	"sh=grep pinned $knobs/census"
case_ suspend $first create=4 fill "sh=echo mem >/sys/power/state" \
	"sh=grep resident $knobs/census; head -n 1 Makefile" gpu cpu
case_ reset $second create=1 fill "sh=cat $knobs/../../1/amdgpu_gpu_recover" cpu
case_ after-reset $second create=1 fill gpu
VK_DRIVER_FILES=$(echo /usr/share/vulkan/icd.d/radeon_icd*.json) vulkaninfo --summary >"$dir/radv" 2>&1
EOF
succeeds "two cards with a display come up" \
	tools/lab/vm --kernel stock --gpus 2 --vram 64M --bar 16M --display -- bash "$TMP/guest" "$TMP"

# said CASE: its lines, joined with "; ".
said() {
	sed -z 's/\n$//; s/\n/; /g' "$TMP/$1"
}

like "the GPU reads what it wrote, outside the BAR" "$(said fits)" \
	'^gpu: 0 wrong; probe: [0-3] visible, [1-4] invisible, 0 system, 1 unmapped'
like "the CPU reads it too, once faults have moved it into the BAR" "$(said fits)" \
	'cpu: 0 wrong; probe: 4 visible, 0 invisible'
like "more than VRAM holds keeps its data" "$(said spills)" '^gpu: 0 wrong;.*cpu: 0 wrong$'
[[ $(said spills) =~ ([0-9]+)\ system.*evicted_bytes:\ ([0-9]+) ]]
spilled=${BASH_REMATCH[1]:-0} counted=${BASH_REMATCH[2]:-}
compare "the probe finds the excess in system memory" "$spilled" '>=' 8
is "the census agrees with the probe" "$counted" $((spilled << 21))
is "page tables follow a move" "$(said moves)" \
	'probe: 0 visible, 0 invisible, 4 system, 1 unmapped; gpu: 0 wrong; cpu: 0 wrong'
is "a stale mapping gives wrong data" "$(said stale)" 'cpu: 2 wrong'
is "a lost copy gives wrong data" "$(said lost)" 'cpu: 3 wrong'
like "scanout pins a buffer in VRAM" "$(said scanout)" \
	'^pinned: 0; probe: .* 0 system, 1 unmapped; gpu: 0 wrong; pinned: 1$'
like "suspend empties VRAM, and keeps data and the host's files" "$(said suspend)" \
	'^resident_bytes: 0; # SPDX.*; gpu: 0 wrong; cpu: 0 wrong$'
is "a reset loses VRAM" "$(said reset)" '0; cpu: 1 wrong'
is "the card works after a reset" "$(said after-reset)" 'gpu: 0 wrong'
like "the distribution's RADV accepts both cards" "$(said radv)" 'RADV POLARIS10.*RADV POLARIS10'

run tools/lab/vm --kernel stock --vram 32M -- lab-check /dev/dri/renderD128 create=1 fill write-after-free
is "a missing mapping fails the run" "$status" 125
like "and is reported with its address" "$err" 'GPU fault: cannot write 0x40000000'

succeeds "an 8 GiB card without bulk copies" tools/lab/vm --kernel stock --vram 8G --memory 2G --no-copy -- \
	lab-check /dev/dri/renderD128 create=8 fill to-gtt probe
like "still moves buffers and page tables" "$out" ' 8 system'
finish

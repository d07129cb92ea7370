#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramload --survey on a Wayland desktop that plays a video, on both kernels.
. "$(dirname "$0")/../lib.sh"
. tests/support/vramload/survey.bash

OUT=$ROOT/build/desktop/survey
RATE=10

# survey KERNEL POLICY...
survey() {
	local dir=$OUT/$1 before after

	mkdir "$dir"
	succeeds "$1: the survey ends with no kernel warning or GPU fault, and the desktop lives" \
		tools/lab/vm --kernel "$1" --timed=rx6500xt --display --vram 512M --timeout 2000 \
		--log "$dir/kernel.log" -- tests/desktop/play-survey "$OUT/clip.mkv" "$dir"
	((status == 0)) || return
	report=$dir/vramload-survey
	diag "$out"
	judge_whole "$@"
	judge_privacy "$1" weston mpv seatd clip root

	compare "$1: the desktop holds VRAM, which the workloads leave out, in MiB" \
		"$(ask "($(<"$dir/free-without-desktop") - .plan.free_vram_bytes) / 1048576")" '>=' 30
	read -r before after <"$dir/video-jobs"
	compare "$1: the video keeps drawing, in % of its rate" \
		"$(ask "($after - $before) / (.duration_ns / 1e9 + 10) / $RATE * 100")" '>=' 90
}

rm -rf "$OUT"
mkdir -p "$OUT"
# The guest's one CPU decodes it for the whole survey.
mpv --no-config --really-quiet "av://lavfi:testsrc2=size=320x180:rate=$RATE:duration=120" \
	--ovc=mpeg4 --o="$OUT/clip.mkv" || bail "mpv could not make the video"

survey patched off on
is "patched: the policy is on again" "$(<"$OUT/patched/setting")" Y
survey stock absent
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# SuperTuxKart beside a video and a memory hog, in each set-up. The checks show that the figures
# were measured on the intended workload; none of them says which set-up must be faster.
. "$(dirname "$0")/../lib.sh"

OUT=build/desktop/game
VIDEO_RATE=30
results=() first_jobs=''

# figure EXPRESSION: of the current set-up's readings, with its frames as $game and $video.
figure() {
	jq -r -L tests/desktop --rawfile readings "$dir/readings" '
		include "readings";
		(.programs | map({(.name): .frames}) | add) as {$game, $video}
		| $readings | readings | '"$1" "$dir.json"
}

# expect WHAT EXPRESSION OPERATOR NUMBER
expect() {
	local value

	value=$(figure "$2 | . * 100 | round / 100")
	compare "$setup: $1 ($value)" "$value" "$3" "$4"
}

write_result() {
	jq -nc -L tests/desktop --arg setup "$setup" --rawfile readings "$dir/readings" \
		--rawfile game "$dir/game.csv" --rawfile video "$dir/video.csv" --slurpfile hog "$dir/hog.json" '
		include "readings";
		($readings | readings) as $readings
		| {$setup, moved_bytes: ($readings | rise("moved_bytes")),
		   events: hog_events($hog[0]; $readings),
		   programs: [{$game, $video} | to_entries[] | .key as $name
			| {$name, frames: (.value | frames($name; $readings))}]}' >"$dir.json"
}

# shellcheck disable=SC2016 # jq's variables
check_programs() {
	local name load_share='gpu_ms_while_roomy($game) / mean_while_roomy($game) * 100'
	local jobs='rise("supertuxkart.jobs") / ($game | length)'

	for name in game video; do
		expect "the $name's frames cover the measured time, in %" "covered(\$$name)" '>=' 99.9
	done
	expect "the game draws, in frames a second" '($game | length) / rise("time")' '>=' 10
	expect "the GPU runs jobs for each of the game's frames" "$jobs" '>=' 0.95
	expect "and for each of the video's" 'rise("mpv.jobs") / ($video | length)' '>=' 0.95
	# The load is charged by the job, so more jobs in a frame would pass for a slower kernel.
	if [[ $first_jobs ]]; then
		expect "a frame has as many jobs as in the first set-up, to within %" \
			"$jobs / $first_jobs * 100 - 100 | fabs" '<=' 2
	else
		first_jobs=$(figure "$jobs")
	fi
	expect "the video starts at its own rate, to within %" \
		"1000 / mean_while_roomy(\$video) / $VIDEO_RATE * 100 - 100 | fabs" '<=' 5
	for name in mpv weston hog; do
		expect "the GPU ran $name's jobs, and charged ms for them" "rise(\"$name.busy_ns\") / 1e6" '>=' 30
	done
	expect "the game's jobs cost more than their fixed time, by a factor" \
		'rise("supertuxkart.busy_ns") / rise("supertuxkart.jobs") / .end["supertuxkart.job_us"] / 1000' '>' 1
	expect "at first, that load is the greater part of MangoHud's frame time, in %" "$load_share" '>=' 70
	expect "and no more than all of it" "$load_share" '<=' 102
}

check_memory() {
	local phase

	expect "a track is loaded: the game's cgroup holds % of VRAM" 'of_card(.start["game.vram_bytes"])' '>=' 50
	expect "each other cgroup holds VRAM, at least KiB" \
		'[.start["compositor.vram_bytes", "video.vram_bytes"], .opengl["hog.vram_bytes"]] | min / 1024' '>' 0
	expect "without the hog, all fits: % of VRAM is wanted" 'of_card(.roomy | wanted_bytes)' '<=' 95
	for phase in vulkan opengl; do
		expect "in the hog's $phase phase, VRAM is oversubscribed: % is wanted" \
			"of_card(.$phase | wanted_bytes)" '>=' 110
	done
}

# play SETUP KERNEL plain|boosted POLICY
play() {
	setup=$1 dir=$OUT/$2-$3
	mkdir "$dir"
	succeeds "$setup: the run ends with no kernel warning or GPU fault" \
		tools/lab/vm --kernel "$2" --timed --display --vram 512M --timeout 1500 --log "$dir/kernel.log" -- \
		tests/desktop/play "$3" "$OUT/clip.mkv" "$dir"
	((status == 0)) || return
	write_result || bail "the frame logs in $dir cannot be read"
	results+=("$dir.json")

	is "$setup: the kernel's policy is $4" "$(jq -r .policy "$dir/hog.json")" "$4"
	if [[ $3 == boosted ]]; then
		expect "dmem.low takes effect: beside the hog, the game keeps % of its VRAM" \
			'([.vulkan, .opengl | .["game.vram_bytes"]] | min) / .roomy["game.vram_bytes"] * 100' '>=' 85
	else
		expect "the game has no dmem.low" '.end["game.low_bytes"]' == 0
	fi
	check_programs
	check_memory
}

rm -rf "$OUT"
mkdir -p "$OUT"
# Small and cheap to decode, since the guest has one CPU.
mpv --no-config --really-quiet "av://lavfi:testsrc2=size=640x360:rate=$VIDEO_RATE:duration=90" \
	--ovc=mpeg4 --o="$OUT/clip.mkv" || bail "mpv could not make the video"

play stock stock plain absent
play 'stock, boosted' stock boosted absent
play series patched plain on
((${#results[@]})) || bail "no set-up has a result"

succeeds "the chart is drawn" bench/frame-chart game "${results[@]}"
echo "$out" >"$OUT/frames.svg"
succeeds "the table is printed" bench/frame-table "${results[@]}"
echo "$out" >"$OUT/frames.txt"
diag '' "$out" '' "The chart of the game's simulated frame times is $OUT/frames.svg."
finish

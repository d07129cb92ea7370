#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Whole surveys: as root on the series beside another program, and as a user on a plain kernel.
# shellcheck disable=SC2016 # for the guest's shell, and for jq
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramload/survey.bash

home=$TMP/alice-home
mkdir "$home"
echo precious >"$home/vramload-survey.txt"
ln -s "$TMP/victim" "$home/vramload-survey-2.json"
printf '%s\n' '[client alices-diary]' 'period = 100ms' '[buffers alices-diary.all]' 'total = 64M' \
	'each = 8M' '[scenario]' 'check-every = 1M' '[phase open]' 'duration = 1s' 'start = alices-diary' \
	'[phase stay]' 'duration = 5min' >"$TMP/desktop.ini"

succeeds "series: a survey runs without a terminal" tools/lab/vm --timed=rx6500xt -- bash -c '
	eval "$FEWER_FRAMES"
	echo alice-pc >/proc/sys/kernel/hostname
	read -r _ < <(vramload "$1")
	cd "$2" && umask 077 && USER=alice SUDO_USER=alice HOME=$2 vramload --survey &&
		cp /sys/module/ttm/parameters/residency_policy setting' - "$TMP/desktop.ini" "$home"
report=$home/vramload-survey-3
like "it warns first, and names its files last" "$err" \
	'^The survey will fill the VRAM.*no terminal.*Playing.*vramload-survey-3.txt and vramload-survey-3.json'
same "it prints the page that it saves" "$out" "$(<"$report.txt")"
is "files and links that exist are left alone" \
	"$(cat "$home/vramload-survey.txt"; cd "$home" && echo *-2.*; compgen -G "$TMP/victim")" \
	$'precious\nvramload-survey-2.json'
is "anyone can read the report" "$(stat -c %a "$report".{txt,json})" $'644\n644'
is "the policy is on again" "$(<"$home/setting")" Y
judge_whole series off on
judge_privacy series alice diary root
compare "the workloads leave the other program's VRAM out" "$(ask '.plan.free_vram_bytes')" '<=' $((192 << 20))
compare "the link is measured, to within % of the lab's" \
	"$(ask '.plan.link_bytes_per_second / 7.9e9 * 100 - 100 | fabs')" '<' 5
# slowdown PHASE POLICY: of the reads in its last second.
slowdown() {
	ask "(game(\"$1\"; \"$2\").final_frame_ns - $PADDING_US * 1000) /
		(game(\"alone\"; \"$2\").final_frame_ns - $PADDING_US * 1000)"
}

for phase in launch recover streaming priorities; do
	compare "$phase: with the policy off, part of what the game reads stays outside" \
		"$(slowdown "$phase" off)" '>' 2
	compare "$phase: with it on, the game's reads are faster, by a factor" \
		"$(jq -n "$(slowdown "$phase" off) / $(slowdown "$phase" on)")" '>' 2
done
is "spilled bytes say the same" \
	"$(ask '[game("recover"; "off").spilled_bytes >= .plan.overcommit_bytes * 0.9, game("recover"; "on").spilled_bytes]')" \
	'[true,0]'

succeeds "stock: a user's survey runs without dmem, beside a second card, in a read-only folder" \
	tools/lab/vm --kernel stock --timed=rx6500xt --gpus 2 --append cgroup_disable=dmem -- bash -c '
	eval "$FEWER_FRAMES"
	cp build/bin/vramload /run && cd / &&
		setpriv --reuid 65534 --regid 65534 --clear-groups /run/vramload --survey --json &&
		cp /tmp/vramload-survey.* "$1"' - "$TMP"
report=$TMP/vramload-survey
like "it says which card, and where the files are" "$err" 'at 0000:.*2 AMD GPUs.*/tmp/vramload-survey.json'
same "--json prints the file" "$out" "$(<"$report.json")"
is "the machine is described" "$(ask '[.system.policy, .system.dmem, .system.gpus, .card.gfx, .card.vram_bytes]')" \
	"[\"absent\",\"absent\",2,8,$((256 << 20))]"
judge_whole stock absent
judge_privacy stock nobody 65534
finish

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# On the host: judges what play-workloads left.

# The lab's card reads so many bytes of VRAM in a nanosecond.
VRAM_SPEED=256

# score DIR/NAME: prints one JSON object, which score.jq describes.
score() {
	local kind client period gpu read culprit remedy resident truth remedied=$1.remedied

	if [[ -e $1.aborted ]]; then
		vramtrace report --json "$1.db" | jq -c --arg name "${1##*/}" '{$name, aborted: true, verdict,
			right: ([.findings[].kind] | contains(["failed"]) or contains(["limited"]))}'
		return
	fi
	read -r _ kind client period gpu read culprit remedy <"$1.ini"
	[[ -e $remedied ]] || remedied=/dev/null
	resident=$(jq "$gpu * 1000 + .phases[-1].clients.$client.allocated_bytes * $read / 100 / $VRAM_SPEED" "$1.json") &&
		truth=$(awk -v name="$client" -v resident="$resident" -f tests/support/vramtrace/truth.awk "$1.ftrace") &&
		vramtrace report --json "$1.db" | jq -c -f tests/support/vramtrace/score.jq \
			--slurpfile run "$1.json" --slurpfile remedied "$remedied" --arg name "${1##*/}" \
			--arg kind "$kind" --arg client "$client" --arg culprit "$culprit" --arg remedy "$remedy" \
			--argjson period "$period" --argjson resident "$resident" --argjson truth "$truth"
}

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# shellcheck disable=SC2016 # jq's variables
# For tests that judge a survey's report, whose path without the ending is in $report.
# Source it after tests/lib.sh.

report=''
# For a guest to evaluate. Each frame costs the emulator time, so this makes the games' frames longer.
PADDING_US=15000
export FEWER_FRAMES="for name in game rival; do
	echo \$name $PADDING_US 0 | tee /sys/kernel/debug/dri/[0-9]/softgpu/loads >/dev/null; done"

# ask FILTER: there, game(PHASE; POLICY) gives the game's figures.
ask() {
	jq -cr 'def game($phase; $policy):
			.runs[] | select(.policy == $policy).phases[] | select(.name == $phase).clients.game;
		'"$1" "$report.json"
}

# judge_whole WHAT POLICY...: every workload ran under each POLICY, and all was right.
judge_whole() {
	local phase policy rows=''

	for phase in alone video launch recover streaming priorities two-heavy; do
		for policy in "${@:2}"; do rows+="$phase $policy"$'\n'; done
	done
	is "$1: the JSON file has frame times for each workload and setting" \
		"$(ask '.runs[] | select(.finished) | .policy as $policy | .phases[]
			| select(.clients.game | .frames > 20 and .mean_frame_ns > 0) | "\(.name) \($policy)"' | sort)" \
		"$(sort <<<"${rows%$'\n'}")"
	is "$1: so has the page" \
		"$(awk '$3 ~ /^[0-9.]+$/ && NF == 11 { print $1, $2 == "-" ? "absent" : $2 }' "$report.txt")" \
		"${rows%$'\n'}"
	is "$1: data and counters were checked, and right" \
		"$(ask '[.passed, .data.checks, .data.failed, .counters.checks, .counters.failed]')" \
		"[true,$((5 * ($# - 1))),0,$((11 * ($# - 1))),0]"
	compare "$1: it takes under five minutes of the guest's time" "$(ask '.duration_ns / 1e9')" '<' 285
	check "$1: the page is one page" awk 'length > 80 || NR > 50 { exit 1 }' "$report.txt"
	like "$1: it calls the times simulated" "$(<"$report.txt")" 'simulated frame times'
}

# judge_privacy WHAT SECRET...
judge_privacy() {
	local both secret own='survey|absent|off|on|unprotected|game|video|rival|alone|launch|recover'

	own+='|streaming|priorities|two-heavy|[0-9]+\.[0-9]+\.[0-9]+|AMD card|(AMD )?Radeon RX [0-9]+ [A-Za-z]+'
	both=$(cat "$report.txt" "$report.json")
	for secret in "${@:2}"; do
		unlike "$1: the report lacks '$secret'" "${both,,}" "${secret,,}"
	done
	unlike "$1: it has no path" "${both//GB\/s/}" /
	unlike "$1: no PCI address" "$both" '[0-9a-f]{2}:[0-9a-f]{2}\.[0-7]'
	is "$1: each text in the JSON file is our own, a version or the card's model" \
		"$(ask '[.. | strings] | [length > 20, map(select(test("^('"${own//\\/\\\\}"')$") | not))]')" '[true,[]]'
	# A serial number or an id would need a key, and whoever adds one must say so there.
	is "$1: each key is in the manual" \
		"$(jq -c --rawfile manual docs/survey.md '[paths | .[] | strings] | unique
			| [length > 40, map(. as $key | select($manual | contains("`\($key)`") | not))]' "$report.json")" \
		'[true,[]]'
}

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# For tests that play scenarios. Source it after tests/lib.sh.

# play KERNEL ARGUMENT...: the results land in $TMP/KERNEL.
play() {
	check "$1: ${*:2}" bench/play --kernel "$1" --out "$TMP/$1" "${@:2}"
}

# figure KERNEL NAME FILTER
figure() {
	jq -r "$3" "$TMP/$1/$2.json"
}

# judge KERNEL NAME WHICH: one check for each expectation of the "series" or of "stock".
judge() {
	local met text found

	while IFS=$'\t' read -r met found text; do
		if [[ $met == true ]]; then pass "$2, $text"; else fail "$2, $text" "found $found"; fi
	done < <(figure "$1" "$2" ".phases[] | .name as \$phase | .expectations[] | select(.of == \"$3\")
		| \"\(.met)\t\(.found)\t\(\$phase): \(.text)\"")
	is "$2: no data errors" "$(figure "$1" "$2" .data_errors)" 0
}

# judge_series NAME...
judge_series() {
	local name

	for name; do
		judge patched "$name" series
		is "$name: the counters are exact after each phase, and 0 at the end" \
			"$(figure patched "$name" '.audits - .counter_errors == (.phases | length) + 1')" true
	done
}

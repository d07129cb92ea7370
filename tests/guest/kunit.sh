#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# TTM's own KUnit suites and the series', on the patched kernel.
. "$(dirname "$0")/../lib.sh"

# run_suites KERNEL CARDS MODULE...: leaves one "ok NAME" or "not ok NAME" for each case in
# $TMP/cases, and the functions that warned in $TMP/warnings.
run_suites() {
	local cards=(--gpus "$2")

	(($2)) || cards=(--no-gpu)
	rm -f "$TMP/log"
	run tools/lab/vm --kernel "$1" "${cards[@]}" --icount --log "$TMP/log" \
		--append 'kunit.enable=1 kunit.autorun=1 log_buf_len=4M' -- \
		sh -c 'modprobe -a "$@" && echo loaded' - "${@:3}"
	is "$1: ${3%_test}... load" "$out" loaded
	[[ -s $TMP/log ]] || bail "the $1 kernel left no log: $err"
	sed -nE 's/.*WARNING: .* at ([a-z0-9_]+)\+.*/\1/p; /BUG:/p' "$TMP/log" >"$TMP/warnings"
	# A case is indented once; its suite is not, and its parameters are twice.
	sed -nE 's/\r$//; s/^(\[[^]]*\] )?    (ok|not ok) [0-9]+ (.*)/\2 \3/p' "$TMP/log" >"$TMP/cases"
}

# as_on_stock LEAST-CASES CARDS MODULE...
as_on_stock() {
	run_suites stock "${@:2}"
	mv "$TMP/cases" "$TMP/stock"
	mv "$TMP/warnings" "$TMP/provoked"
	compare "TTM has cases of its own" "$(grep -c '^ok ' "$TMP/stock")" '>=' "$1"
	run_suites patched "${@:2}"
	same "they end as on the stock kernel" "$(<"$TMP/cases")" "$(<"$TMP/stock")"
	check "they warn only where they mean to" diff "$TMP/provoked" "$TMP/warnings"
	unlike "none of them fails" "$(<"$TMP/cases")" $'(^|\n)not ok'
}

as_on_stock 45 0 ttm_{device,resource,tt,bo,bo_validate}_test
# This suite uses the global pools, which exist only while some device does.
as_on_stock 5 1 ttm_pool_test

run_suites patched 0 ttm_arbiter_test
is "the kernel reports nothing" "$status" 0
is "every case in the series has run" "$(wc -l <"$TMP/cases")" \
	"$(cat "${SERIES_DIR:-patches/linux}"/*.patch | grep -cE '^\+\s+KUNIT_CASE')"
while read -r line; do
	name=${line#*ok }
	if [[ $line == ok* && $line != *SKIP* ]]; then
		pass "$name"
	else
		fail "$name" "$(grep -aA4 "# $name: .*FAILED" "$TMP/log" | head -n 40)"
	fi
done <"$TMP/cases"

finish

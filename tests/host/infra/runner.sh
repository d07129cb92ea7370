#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# tests/run and tests/lib.sh must not let a broken test pass.
. "$(dirname "$0")/../../lib.sh"

# totals WHAT BODY WANTED: WANTED is the runner's exit status and last line.
totals() {
	printf '. %q\n%s\n' "$ROOT/tests/lib.sh" "$2" >"$TMP/case.sh"
	run tests/run "$TMP/case.sh"
	is "$1" "$status: ${out##*$'\n'}" "$3"
}

totals 'passing checks are counted' 'is a 1 1; check b true; compare c 0.5 "<" 1; finish' \
	'0: 3 passed, 0 failed'
totals 'each helper can fail' 'is a 1 2; check b false; succeeds c false; like d x y; unlike e x x
	compare f 2 "<" 1; refuses g . true; refuses h why false; finish' '1: 0 passed, 8 failed'
totals 'a missing number compares as a failure' 'compare a "" "<" 1; compare b null "<" 1; finish' \
	'1: 0 passed, 2 failed'
totals 'no output proves nothing' 'unlike a "" x; same b "" ""; same c null null; same d 1 2; same e 1 1; finish' \
	'1: 1 passed, 4 failed'
totals 'nor does a broken pattern' 'unlike a x "("; unlike b x y; finish' '1: 1 passed, 1 failed'
totals 'a crash is no refusal' 'refuses a why sh -c "echo why >&2; exit 139"; finish' \
	'1: 0 passed, 1 failed'
totals 'a test that dies fails' 'pass a; exit 3' '1: 1 passed, 1 failed'
totals 'a test that stops early fails' 'pass a; exit 0' '1: 1 passed, 1 failed'
totals 'a test that reports nothing fails' 'finish' '1: 0 passed, 1 failed'
totals 'a wrong plan fails' 'echo 1..2; pass a' '1: 1 passed, 1 failed'
totals 'a skip is no pass' 'pass a; skip b why; finish' '0: 1 passed, 0 failed, 1 skipped'
TEST_TIMEOUT=1 totals 'a test that hangs fails' 'sleep 60' '1: 0 passed, 1 failed'
totals 'a long diagnosis is one failure' 'fail first; fail second {1..500}; finish' '1: 0 passed, 2 failed'
like '... and hides no other' "$out" 'not ok 1 - first.*not ok 2 - second'
refuses 'an unknown test is named' 'nonesuch: no such test' tests/run nonesuch
finish

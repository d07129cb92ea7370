# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# TAP helpers. A test sources this file, makes its checks and ends with `finish`.
# It then runs in the checkout's root, with build/bin on PATH and a scratch directory in $TMP.

set -u
ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
# shellcheck disable=SC2034 # for tests that run themselves in a guest
SCRIPT=$(realpath "$0")
cd "$ROOT" || exit
PATH=$ROOT/build/bin:$PATH

# Under build/, because that is where a guest can write.
mkdir -p build/tmp
TMP=$(mktemp -d "$ROOT/build/tmp/$(basename "$0" .sh).XXXXXX") || exit
trap '[[ ${KEEP_TMP:-} ]] || rm -rf "$TMP"' EXIT

tap_count=0 tap_failures=0
status=0 out='' err=''

# diag TEXT...
diag() {
	local line
	while IFS= read -r line; do
		printf '# %s\n' "$line"
	done < <(printf '%s\n' "$@")
}

# pass WHAT
pass() {
	printf 'ok %d - %s\n' $((++tap_count)) "$1"
}

# fail WHAT [DETAIL...]
fail() {
	printf 'not ok %d - %s\n' $((++tap_count)) "$1"
	tap_failures=$((tap_failures + 1))
	(($# < 2)) || diag "${@:2}"
}

# skip WHAT WHY: counted apart from the passes.
skip() {
	pass "$1 # SKIP $2"
}

# bail WHY: the remaining checks make no sense.
bail() {
	printf 'Bail out! %s\n' "$1"
	exit 1
}

# run COMMAND...: sets $status, $out and $err.
# shellcheck disable=SC2034
run() {
	status=0
	"$@" >"$TMP/.out" 2>"$TMP/.err" || status=$?
	out=$(<"$TMP/.out") err=$(<"$TMP/.err")
}

# check WHAT COMMAND...: the command succeeds. Leaves $status, $out and $err alone.
check() {
	if "${@:2}" >"$TMP/.check" 2>&1; then
		pass "$1"
	else
		fail "$1" "failed: ${*:2}" "$(tail -n 40 "$TMP/.check")"
	fi
}

# succeeds WHAT COMMAND...: `run`, and the status is 0.
succeeds() {
	run "${@:2}"
	if ((status == 0)); then
		pass "$1"
	else
		fail "$1" "status $status from: ${*:2}" "$(tail -n 40 "$TMP/.out" "$TMP/.err")"
	fi
}

# refuses WHAT REGEX COMMAND...: `run`; the command fails without crashing, and says why on stderr.
refuses() {
	run "${@:3}"
	if ((status > 0 && status < 126)) && [[ $err =~ $2 ]]; then
		pass "$1"
	else
		fail "$1" "status $status from: ${*:3}" "wanted: $2" "stderr: $err"
	fi
}

# is WHAT GOT WANTED
is() {
	if [[ $2 == "$3" ]]; then pass "$1"; else fail "$1" "got:    $2" "wanted: $3"; fi
}

# same WHAT A B: two findings agree. Empty ones would agree on nothing, and so would "null".
same() {
	if [[ $2 && $2 != null ]]; then is "$@"; else fail "$1" "got nothing: '$2'"; fi
}

# like WHAT TEXT REGEX
like() {
	if [[ $2 =~ $3 ]]; then pass "$1"; else fail "$1" "got:    $2" "wanted: $3"; fi
}

# unlike WHAT TEXT REGEX: an empty TEXT fails, because a program that crashed leaves one too.
unlike() {
	local result=0

	# shellcheck disable=SC2319 # the status is 2 for a broken REGEX
	[[ $2 =~ $3 ]] || result=$?
	if [[ $2 ]] && ((result == 1)); then pass "$1"; else fail "$1" "got:      $2" "unwanted: $3"; fi
}

# compare WHAT A OPERATOR B: decimal numbers. Anything else, such as "" or "null", fails.
compare() {
	local number='^-?[0-9]+(\.[0-9]+)?([eE][-+]?[0-9]+)?$'

	if [[ $2 =~ $number && $4 =~ $number && $3 =~ ^([\<\>]=?|[=!]=)$ ]] &&
		awk "BEGIN { exit !($2 $3 $4) }"; then
		pass "$1"
	else
		fail "$1" "not true: '$2' $3 '$4'"
	fi
}

# finish: prints the plan, without which tests/run takes the test to have died.
finish() {
	echo "1..$tap_count"
	exit $((tap_failures > 0))
}

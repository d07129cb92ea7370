# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# What every set-up and series script starts from.

set -euo pipefail
shopt -s inherit_errexit nullglob
export LC_ALL=C
unset CDPATH

ROOT=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
CACHE=$(realpath -m "${XDG_CACHE_HOME:-$HOME/.cache}/unevict")

# Messages go to stderr: stdout is for the path that a script prints.
say() {
	printf '%s: %s\n' "${0##*/}" "$*" >&2
}

die() {
	say "$@"
	exit 1
}

# usage STATUS: prints the script's opening comment.
usage() {
	sed -n '3,/^[^#]/s/^# \?//p' "$0" >&$(($1 ? 2 : 1))
	exit "$1"
}

# lock NAME WHAT: held until this process and its children have ended.
lock() {
	local fd

	mkdir -p "$CACHE/locks"
	exec {fd}>"$CACHE/locks/$1"
	flock -n "$fd" && return
	say "waiting for another $2"
	flock "$fd"
}

# Sets $SCRATCH to a directory that goes when the script ends.
make_scratch() {
	SCRATCH=$(mktemp -d)
	trap 'rm -rf "$SCRATCH"' EXIT
}

digest() {
	sha256sum | cut -c 1-16
}

# tree_digest DIR: of the names, contents and execute bits below it.
tree_digest() (
	cd "$1"
	{
		find . -type f -print0 | sort -z | xargs -0r b2sum
		find . -type l -printf '%p %l\n' -o -type f -perm -u+x -print | sort
	} | digest
)

# discard DIR: renames first, so that an interruption leaves no half tree under its name.
discard() {
	local trash

	[[ -e $1 ]] || return 0
	trash=${1%/*}/.trash-${1##*/}
	rm -rf "$trash"
	mv "$1" "$trash"
	rm -rf "$trash"
}

# keep_newest COUNT DIR...
keep_newest() {
	local dir

	(($# > $1 + 1)) || return 0
	stat -c '%.Y %n' "${@:2}" | sort -rn | tail -n +$(($1 + 1)) | while read -r _ dir; do
		discard "$dir"
	done
}

[[ ${1:-} != --help && ${1:-} != -h ]] || usage 0

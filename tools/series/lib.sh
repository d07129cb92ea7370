# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# Reading a series, and applying it to copies of the files that it touches.

. "$(dirname "${BASH_SOURCE[0]}")/../setup/lib.sh"

SERIES_DIR=$(realpath -m "${SERIES_DIR:-$ROOT/patches/linux}")
# Not in the cache, which anyone may delete: it holds unsaved work.
EDIT_TREE=${XDG_DATA_HOME:-$HOME/.local/share}/unevict/linux

# list_lines FILE: each line that is neither empty nor a comment.
list_lines() {
	sed '1s/^\xef\xbb\xbf//; s/\r$//' "$1" | awk 'NF && $1 !~ /^#/'
}

# list_entries FILE: the first word of each of those.
list_entries() {
	list_lines "$1" | awk '{ print $1 }'
}

# The release that the series was last written against, such as 7.3.4, and its line, 7.3.
BASE_RELEASE=$(list_entries "$SERIES_DIR/base" 2>/dev/null || list_entries "$ROOT/patches/linux/base")
[[ $BASE_RELEASE =~ ^[0-9]+\.[0-9]+(\.[0-9]+)?$ ]] || die "$SERIES_DIR/base must hold a release, such as 7.3.4"
BASE_VERSION=$(cut -d . -f 1,2 <<<"$BASE_RELEASE")

# kernel_release: reads a kernel's Makefile and prints 7.3.4, or nothing.
kernel_release() {
	awk '$2 == "=" && $1 ~ /^(VERSION|PATCHLEVEL|SUBLEVEL)$/ && !($1 in v) { v[$1] = $3 + 0; n++ }
		END { if (n == 3) print v["VERSION"] "." v["PATCHLEVEL"] "." v["SUBLEVEL"] }'
}

# require_base TREE [NAME]
require_base() {
	local release=

	[[ ! -f $1/Makefile ]] || release=$(kernel_release <"$1/Makefile")
	[[ $release ]] || die "${2:-$1} is not a Linux source tree"
	[[ $release == "$BASE_VERSION".* ]] ||
		die "${2:-$1} is Linux $release, and the series is for Linux $BASE_VERSION"
}

# read_series DIR: sets the array PATCHES to the paths that DIR/series lists.
read_series() {
	local name

	[[ -f $1/series ]] || die "$1/series does not exist"
	PATCHES=()
	while read -r name; do
		[[ -f $1/$name ]] || die "$1/series lists $name, which does not exist"
		PATCHES+=("$1/$name")
	done < <(list_entries "$1/series")
	((${#PATCHES[@]})) || die "$1/series lists no patch"
}

# git_apply DIR ARGUMENT...: treats DIR as plain files, even inside a repository.
git_apply() {
	GIT_DIR=/dev/null git -C "$1" -c apply.ignoreWhitespace=no apply --whitespace=nowarn "${@:2}"
}

# touched_files PATCH...: both names of a renamed file included.
touched_files() {
	(($#)) || return 0
	{ git_apply / --numstat "$@" && git_apply / --numstat --reverse "$@"; } | cut -f 3 | sort -u
}

# copy_files FROM TO: those of the paths on stdin that exist.
copy_files() {
	local path present=()

	while read -r path; do
		[[ ! -e $1/$path ]] || present+=("$path")
	done
	mkdir -p "$2"
	((${#present[@]} == 0)) || (cd "$1" && cp -p --parents -t "$2" -- "${present[@]}")
}

# apply_patches DIR PATCH...: without fuzz.
apply_patches() {
	local patch

	for patch in "${@:2}"; do
		git_apply "$1" "$patch" || die "${patch##*/} does not apply"
	done
}

# patch_copies SOURCE DIR LIST PATCH...: DIR gets the patched files, and LIST their names.
patch_copies() {
	touched_files "${@:4}" >"$3"
	copy_files "$1" "$2" <"$3"
	apply_patches "$2" "${@:4}"
}

# plain_git ARGUMENT...: without the user's configuration and hooks.
plain_git() {
	GIT_CONFIG_GLOBAL=/dev/null GIT_CONFIG_NOSYSTEM=1 git -c core.hooksPath=/dev/null -c gc.auto=0 \
		-c maintenance.auto=false "$@"
}

# unsigned_git ARGUMENT...: for commits that only a script makes.
unsigned_git() {
	plain_git -c user.name=unevict -c user.email=unevict@example.invalid "$@"
}

is_git_tree() {
	[[ -e $1/.git ]]
}

# require_idle TREE
require_idle() {
	local dir state

	dir=$(git -C "$1" rev-parse --absolute-git-dir) || die "git cannot read $1"
	for state in rebase-apply rebase-merge MERGE_HEAD CHERRY_PICK_HEAD REVERT_HEAD; do
		[[ ! -e $dir/$state ]] || die "$1 is in the middle of a rebase, merge or am: finish it first"
	done
}

# commit_base DIR: makes a repository of the files in DIR and tags its commit `base`.
commit_base() {
	plain_git -C "$1" init -q -b series
	# One pack at the fastest level, in place of 90,000 loose objects.
	plain_git -C "$1" -c core.bigFileThreshold=1 -c pack.compression=1 add -f .
	unsigned_git -C "$1" commit -q -m "Linux $(kernel_release <"$1/Makefile")"
	plain_git -C "$1" tag base
}

# commit_patches TREE PATCH...
commit_patches() {
	local patch

	for patch in "${@:2}"; do
		unsigned_git -C "$1" am -q --whitespace=nowarn "$patch" >&2 || die "${patch##*/} does not apply"
	done
}

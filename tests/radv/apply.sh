#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# `make apply MESA=DIR` with each set of patches, on copies of the real files that it touches.
. "$(dirname "$0")/../lib.sh"

# copy_mesa DIR
copy_mesa() {
	mkdir -p "$1" && (cd "$source" && cp --parents -t "$1" VERSION "${touched[@]}")
}

# check_set PATCHES SUITE: with the Mesa of that Debian suite.
check_set() {
	local source touched count release dir

	source=$(tools/setup/debian-fetch source "$2" mesa) || bail "the source of $2's Mesa is missing"
	mapfile -t touched < <(sed -n 's|^--- a/||p' "$1"/*.patch | sort -u)
	count=$(wc -l <"$1/series")
	release=$(<"$source/VERSION")
	dir=$TMP/$release

	copy_mesa "$dir/a release"
	succeeds "$release: patches an unpacked release" make apply MESA="$dir/a release"
	check "$release: the last patch is in" grep -q radv_SetDeviceMemoryPriorityEXT \
		"$dir/a release/src/amd/vulkan/radv_device_memory.c"
	run make apply MESA="$dir/a release"
	like "$release: a second run has nothing to do" "$status $err" "^0 .*already has all $count patches"

	copy_mesa "$dir/git"
	git -C "$dir/git" init -q
	git -C "$dir/git" add .
	git -C "$dir/git" -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false \
		commit -q -m base
	succeeds "$release: patches a git tree" make apply MESA="$dir/git"
	is "$release: with one commit for each patch" "$(git -C "$dir/git" rev-list --count HEAD)" $((count + 1))
	check "$release: and the same result" diff -r -x .git "$dir/a release" "$dir/git"

	copy_mesa "$dir/changed"
	sed -i '/VK_EXT_pageable_device_local_memory/d' "$dir/changed/docs/features.txt"
	cp -a "$dir/changed" "$dir/before"
	refuses "$release: names a patch that does not apply" \
		'radv-implement-VK_EXT_pageable.* does not apply' make apply MESA="$dir/changed"
	check "$release: and applies none of the earlier ones" diff -r "$dir/before" "$dir/changed"
}

check_set patches/mesa trixie-backports
check_set patches/mesa/25.0 bookworm-backports
finish

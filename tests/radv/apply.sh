#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# `make apply MESA=DIR`, on copies of the files of the real Mesa that the patches touch.
. "$(dirname "$0")/../lib.sh"

source=$(bash -c '. tests/radv/source.bash && mesa_source') || bail "Mesa's source is missing"
mapfile -t touched < <(sed -n 's|^--- a/||p' patches/mesa/*.patch | sort -u)
count=$(wc -l <patches/mesa/series)

# copy_mesa DIR
copy_mesa() {
	mkdir "$1" && (cd "$source" && cp --parents -t "$1" VERSION "${touched[@]}")
}

copy_mesa "$TMP/a release"
succeeds "patches an unpacked release" make apply MESA="$TMP/a release"
check "the last patch is in" grep -q radv_SetDeviceMemoryPriorityEXT \
	"$TMP/a release/src/amd/vulkan/radv_device_memory.c"
run make apply MESA="$TMP/a release"
like "a second run has nothing to do" "$status $err" "^0 .*already has all $count patches"

copy_mesa "$TMP/git"
git -C "$TMP/git" init -q
git -C "$TMP/git" add .
git -C "$TMP/git" -c user.name=test -c user.email=test@example.invalid -c commit.gpgsign=false \
	commit -q -m base
succeeds "patches a git tree" make apply MESA="$TMP/git"
is "with one commit for each patch" "$(git -C "$TMP/git" rev-list --count HEAD)" $((count + 1))
check "and the same result" diff -r -x .git "$TMP/a release" "$TMP/git"

copy_mesa "$TMP/changed"
sed -i '/VK_EXT_pageable_device_local_memory/d' "$TMP/changed/docs/features.txt"
cp -a "$TMP/changed" "$TMP/before"
refuses "names a patch that does not apply" 'radv-implement-VK_EXT_pageable.* does not apply' \
	make apply MESA="$TMP/changed"
check "and applies none of the earlier ones" diff -r "$TMP/before" "$TMP/changed"

echo 24.3.4 >"$TMP/changed/VERSION"
refuses "refuses another release" 'is Mesa 24.3.4' make apply MESA="$TMP/changed"
refuses "refuses a tree that is not Mesa" 'not a Mesa source tree' make apply MESA="$TMP"

finish

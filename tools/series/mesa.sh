# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# Choosing the patches for a Mesa tree. The newest set is in patches/mesa/, and each older one in a
# folder below it. A set's file `base` names the release that it was written against.

MESA_SERIES_DIR=$(realpath -m "${MESA_SERIES_DIR:-$ROOT/patches/mesa}")

# mesa_branch RELEASE: numbers Mesa's branches, of which a year has four. Fails on other text.
mesa_branch() {
	[[ $1 =~ ^([0-9]{1,3})\.([0-3])(\.|-|$) ]] && echo $((10#${BASH_REMATCH[1]} * 4 + BASH_REMATCH[2]))
}

# read_mesa_series TREE: sets MESA_SET to the folder of TREE's patches, and PATCHES to them.
# With FORCE=1, a release that has no set gets the nearest one.
read_mesa_series() {
	local release branch file base distance nearest='' known=''

	[[ -f $1/VERSION && -d $1/src/amd/vulkan ]] || die "$1 is not a Mesa source tree"
	release=$(tr -cd '[:graph:]' <"$1/VERSION")
	branch=$(mesa_branch "$release") || branch=

	MESA_SET=$MESA_SERIES_DIR
	for file in "$MESA_SERIES_DIR"/{,*/}base; do
		[[ -f $file ]] || continue
		base=$(list_entries "$file")
		distance=$(mesa_branch "$base") || die "$file must hold a release, such as 26.1.6"
		known+=${known:+ and }$(cut -d . -f 1,2 <<<"$base")
		[[ $branch ]] || continue
		distance=$((distance > branch ? distance - branch : branch - distance))
		[[ $nearest ]] && ((distance >= nearest)) || nearest=$distance MESA_SET=${file%/base}
	done

	# A set that names no base is tried on any release.
	if [[ $known && $nearest != 0 ]]; then
		[[ ${FORCE:-} == 1 ]] || die "$1 is Mesa ${release:-without a version}, and the patches are" \
			"for Mesa $known; FORCE=1 tries the nearest set"
		say "trying the patches in $MESA_SET"
	fi
	read_series "$MESA_SET"
}

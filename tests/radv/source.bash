# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Mesa's source, and the patches for it.

. "$(dirname "${BASH_SOURCE[0]}")/../../tools/series/lib.sh"
. "$ROOT/tools/series/mesa.sh"

# Prints the directory of the unpatched source, which is not to be changed.
mesa_source() {
	local source=${MESA_SRC:-}

	[[ $source ]] || source=$("$ROOT/tools/setup/debian-fetch" source trixie-backports mesa)
	[[ -f $source/VERSION && -d $source/src/amd/vulkan ]] || die "$source is not a Mesa source tree"
	[[ ! -e $source/.git ]] || die "$source is a git tree; MESA_SRC takes an unpacked release"
	realpath "$source"
}

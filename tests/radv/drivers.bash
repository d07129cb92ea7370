# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# For a test: the Vulkan manifests of the two drivers, as ${manifest[patched]} and ${manifest[system]}.

. "$(dirname "${BASH_SOURCE[0]}")/../lib.sh"

declare -A manifest=([patched]=$(tests/radv/build-driver))
[[ -f ${manifest[patched]} ]] || bail "RADV did not build"
for file in /usr/share/vulkan/icd.d/radeon_icd{."$(uname -m)",}.json; do
	[[ ! -f $file ]] || manifest[system]=$file
done
[[ ${manifest[system]:-} ]] || bail "the distribution's RADV is not installed"

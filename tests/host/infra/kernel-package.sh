#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# `make kernel` keeps a user's configuration, however it was saved, and adds what the tools need.
# Downloads: the kernel's source
. "$(dirname "$0")/../../lib.sh"

unset FORMAT LOADED_ONLY
cat >"$TMP/config" <<'END'
# Linux/x86 6.12.0 Kernel Configuration
CONFIG_64BIT=y
CONFIG_LOCALVERSION="-distro"
CONFIG_MODULES=y
CONFIG_PCI=y
CONFIG_DRM=m
CONFIG_DRM_AMDGPU=m
CONFIG_BTRFS_FS=m
# CONFIG_SWAP is not set
CONFIG_DEBUG_INFO_NONE=y
CONFIG_MODULE_SIG=y
CONFIG_MODULE_SIG_KEY="debian/certs/key.pem"
CONFIG_SYSTEM_TRUSTED_KEYS="debian/certs/debian-uefi-certs.pem"
END

# configure FILE DIRECTORY
configure() {
	CONFIG=$1 tools/series/package-kernel --config-only "$2"
}

succeeds "a user's configuration is taken" configure "$TMP/config" "$TMP/clean"
[[ -s $TMP/clean/config ]] || bail "there is no configuration"
result=$(<"$TMP/clean/config")
like "... with the user's choices" "$result" 'CONFIG_SWAP is not set.*CONFIG_DRM_AMDGPU=m.*CONFIG_BTRFS_FS=m'
like '... a name of its own' "$result" 'CONFIG_LOCALVERSION="-unevict"'
is '... and all that the tools need' "$(grep ^CONFIG_ kernel-config/tools.config | grep -vxFf "$TMP/clean/config")" ''
unlike "... but not the distribution's keys" "$result" debian/certs

sed 's/$/\r/' "$TMP/config" | iconv -t UTF-16 | gzip >"$TMP/saved.gz"
echo ID=arch >"$TMP/os-release"
OS_RELEASE=$TMP/os-release run configure "$TMP/saved.gz" "$TMP/saved"
check 'gzip, UTF-16 and CRLF change nothing' cmp "$TMP"/{clean,saved}/config
[[ ${KERNEL_SRC:-} ]] ||
	like 'a user of Arch is told that the kernel is vanilla' "$err" "vanilla Linux .*'make kernel-patch'"

grep -v AMDGPU "$TMP/config" >"$TMP/other"
refuses 'a configuration without amdgpu is refused' 'does not enable CONFIG_DRM_AMDGPU' configure "$TMP/other" "$TMP/out"
refuses 'another kind of file is refused' 'not a kernel configuration' configure LICENSE "$TMP/out"
refuses 'a missing file is named' 'cannot read .*nonesuch' configure "$TMP/nonesuch" "$TMP/out"
FORMAT=zip refuses 'an unknown format is refused' 'deb, rpm, pacman or tar' configure "$TMP/config" "$TMP/out"

mkdir "$TMP/bin"
ln -s /usr/bin/* "$TMP/bin"
rm -f "$TMP/bin/rpmbuild"
refuses 'a missing packager is named before any work' 'needs rpmbuild' \
	env PATH="$TMP/bin" FORMAT=rpm CONFIG="$TMP/nonesuch" tools/series/package-kernel "$TMP/out"
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramtrace loads and attaches on Debian's own kernel images. They have no software GPU, so nothing moves.
. "$(dirname "$0")/../../lib.sh"

fetch() {
	tools/setup/debian-fetch binary "$@"
}

# From 6.19 on, a kernel comes in three packages, which vm wants in one tree. The signed binary is
# published last, so it names the release.
split_image() {
	local binary base modules release

	binary=$(fetch trixie-backports "linux-binary-${1/./\\.}\\.[0-9]+\\+deb13-amd64") &&
		release=$(basename "$binary"/usr/share/doc/linux-binary-*) && release=${release#linux-binary-} &&
		base=$(fetch trixie-backports "linux-base-${release/+/\\+}") &&
		modules=$(fetch trixie-backports "linux-modules-${release/+/\\+}") &&
		cp -ru "$base/." "$binary/." "$modules/" &&
		echo "$modules"
}

image() {
	case $1 in
	6.12) fetch bookworm-security 'linux-image-6\.12\.[0-9]+\+deb12-amd64-unsigned' ;;
	6.1[678]) fetch trixie-backports "linux-image-${1/./\\.}\\.[0-9]+\\+deb13-amd64" ;;
	*) split_image "$1" ;;
	esac
}

# try VERSION IMAGE
try() {
	# shellcheck disable=SC2016
	succeeds "$1: the guest runs" tools/lab/vm --image "$2" --cpus 1 --timeout 1100 -- sh -c '
		uname -r
		vramtrace stat 2>&1
		modprobe amdgpu && vramtrace record -t 0.1 -o /tmp/r.db && vramtrace report --json /tmp/r.db || exit
		mount -t securityfs none /sys/kernel/security
		echo confidentiality >/sys/kernel/security/lockdown
		vramtrace doctor; echo "doctor: $?"'
	like "$1: it is that kernel" "$out" "^${1/./\\.}\\."
	like "$1: without amdgpu, the cure is named" "$out" 'amdgpu driver is not loaded.*modprobe amdgpu'
	is "$1: with it, the programs attach, those for jobs too" \
		"$(grep '^{' <<<"$out" | tail -n 1 | jq -c '[.type, .kernel, .moved_bytes, .lost_events, .caveats]')" \
		'["summary","stock",0,0,[]]'
	like "$1: doctor finds lockdown" "$out" 'FAIL +lockdown.*lockdown=integrity.*doctor: 1'
	like "$1: and says that Debian's kernel has no dmem" "$out" 'note +series +the kernel lacks.*note +dmem .*Debian builds'
}

if [[ ! -e /etc/debian_version ]]; then
	skip "Debian's kernels" "they come from Debian's archive"
	finish
fi
# Each takes a minute, so the default is the oldest, the newest, and 6.18, whose verifier warns easily.
versions=${DEBIAN_KERNELS:-6.12 6.18 7.3}
# The archive no longer has the modules of 6.19, 7.0 and 7.1.
[[ $versions != all ]] || versions='6.12 6.16 6.17 6.18 7.2 7.3'
for version in $versions; do
	directory=$(image "$version") || bail "cannot fetch Debian's $version"
	try "$version" "$directory"
done
finish

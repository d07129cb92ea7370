#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramtrace loads and attaches on Debian's own kernel images. They have no software GPU, so nothing moves.
. "$(dirname "$0")/../../lib.sh"

fetch() {
	tools/setup/debian-fetch binary "$@"
}

# 7.3 comes in three packages, which vm wants in one tree. The signed binary is published last,
# so it names the release.
image_7_3() {
	local binary base modules release

	binary=$(fetch trixie-backports 'linux-binary-7\.3\.[0-9]+\+deb13-amd64') &&
		release=$(basename "$binary"/usr/lib/modules/*) &&
		base=$(fetch trixie-backports "linux-base-${release/+/\\+}") &&
		modules=$(fetch trixie-backports "linux-modules-${release/+/\\+}") &&
		cp -ru "$base/usr/lib" "$binary/usr/lib" "$modules/usr/" &&
		echo "$modules"
}

image_6_12() {
	fetch bookworm-security 'linux-image-6\.12\.[0-9]+\+deb12-amd64-unsigned'
}

# try VERSION IMAGE
try() {
	# shellcheck disable=SC2016
	succeeds "$1: the guest runs" tools/lab/vm --image "$2" --cpus 1 --timeout 1100 -- sh -c '
		uname -r
		vramtrace stat 2>&1
		modprobe amdgpu && vramtrace stat --json 0.1 1 || exit
		mount -t securityfs none /sys/kernel/security
		echo confidentiality >/sys/kernel/security/lockdown
		vramtrace doctor; echo "doctor: $?"'
	like "$1: it is that kernel" "$out" "^${1/./\\.}\\."
	like "$1: without amdgpu, the cure is named" "$out" 'amdgpu driver is not loaded.*modprobe amdgpu'
	is "$1: with it, the programs attach and a summary follows" \
		"$(grep '^{' <<<"$out" | tail -n 1 | jq -c '[.type, .kernel, .moved_bytes, .lost_events]')" \
		'["summary","stock",0,0]'
	like "$1: doctor finds lockdown" "$out" 'FAIL +lockdown.*lockdown=integrity.*doctor: 1'
}

if [[ ! -e /etc/debian_version ]]; then
	skip "Debian's kernels" "they come from Debian's archive"
	finish
fi
old=$(image_6_12) || bail "cannot fetch Debian's 6.12"
new=$(image_7_3) || bail "cannot fetch Debian's 7.3"
try 6.12 "$old"
try 7.3 "$new"
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The PKGBUILD and the spec give packages that install, work without any checkout, and go again.
. "$(dirname "$0")/../../lib.sh"

if [[ ! -e .git ]]; then
	skip 'packages for pacman and rpm' 'needs a git checkout'
	finish
fi
unset PREFIX DESTDIR

# makepkg refuses root, and another user may not be able to reach $TMP.
home=$(mktemp -d)
trap 'rm -rf "$home"; [[ ${KEEP_TMP:-} ]] || rm -rf "$TMP"' EXIT
clone="$home/a checkout" as_user=()
git clone -q "file://$ROOT" "$clone" || bail 'cannot clone the checkout'
if ((EUID == 0)); then
	refuses 'root is told that makepkg needs an ordinary user' 'ordinary user' make -C "$clone" NO_PACKAGES=1 pacman
	chown -R nobody "$home"
	as_user=(setpriv --reuid=nobody --regid="$(id -g nobody)" --clear-groups)
fi

for format in pacman rpm; do
	# Unoptimised, to save time.
	succeeds "a clone builds a package for $format" \
		"${as_user[@]}" env HOME="$home" CFLAGS=-O0 make -s -C "$clone" NO_PACKAGES=1 $format
	cp "$out" "$TMP/package.$format" || bail "there is no package for $format"
	mkdir "$TMP/$format"
	bsdtar -C "$TMP/$format" -xf "$TMP/package.$format"
	check '... that holds the patches' diff -r "$clone/patches" "$TMP/$format/usr/share/unevict/patches"
	check '... the manual pages' ls "$TMP/$format"/usr/share/man/man1/vram{ctl,load,trace}.1*
	check '... and units that name its programs' \
		grep -q '^ExecStart=/usr/bin/vramtrace ' "$TMP/$format/usr/lib/systemd/system/vramtrace-flight.service"
done

cat >"$TMP/guest.sh" <<'END'
set -e
mount -o remount,bind,rw /
cp "$1"/package.* /tmp
cd /tmp
mount -t tmpfs hidden "$2"
mkdir pacman rpm
: >pacman.conf

try() {
	env -i PATH=/usr/bin vramctl status >&2
	env -i PATH=/usr/bin vramtrace stat --json -- vramload /usr/share/unevict/scenarios/exit.ini >output
	grep '"type":"summary"' output
}

gone() {
	test -z "$(ls -d /usr/bin/vram* /usr/share/unevict /usr/lib/systemd/system/vram* 2>/dev/null)"
}

pacman=(pacman --config pacman.conf --dbpath pacman --noconfirm --nodeps --nodeps)
"${pacman[@]}" -U package.pacman >&2
try
"${pacman[@]}" -R unevict >&2
gone
rpm --dbpath /tmp/rpm --nodeps -i package.rpm >&2
try
rpm --dbpath /tmp/rpm -e unevict >&2
gone
END
succeeds 'each installs, plays a scenario with the checkout hidden, and can be removed' \
	tools/lab/vm --icount -- bash -c "$(<"$TMP/guest.sh")" - "$TMP" "$ROOT"
mapfile -t moved < <(jq .moved_bytes <<<"$out")
compare "the profiler from pacman's package sees the buffers return" "${moved[0]:-}" '>' $((32 << 20))
compare "... and so does rpm's" "${moved[1]:-}" '>' $((32 << 20))
finish

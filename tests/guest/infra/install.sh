#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The last commit, cloned by URL, installs and packages tools that work without any checkout.
. "$(dirname "$0")/../../lib.sh"

if [[ ! -e .git || ! -e /etc/debian_version ]]; then
	skip 'installing from a clone and from a package' 'needs a git checkout on Debian'
	finish
fi
clone=$TMP/clone stage="$TMP/staged files" prefix=/opt/unevict
unset PREFIX DESTDIR

# Unoptimised, to save time.
make_clone() {
	make -C "$clone" CFLAGS=-O0 NO_PACKAGES=1 "$@"
}

git clone -q "file://$ROOT" "$clone" || bail 'cannot clone the checkout'
succeeds 'a clone builds a package' make_clone deb
cp "$clone"/build/unevict_*.deb "$TMP/unevict.deb" || bail 'there is no package'
version=$(dpkg-deb -f "$TMP/unevict.deb" Version)
like '... that depends on its libraries' "$(dpkg-deb -f "$TMP/unevict.deb" Depends)" 'libbpf.*libdrm'
dpkg-deb -x "$TMP/unevict.deb" "$TMP/unpacked"
for set in linux mesa igt; do
	check "... and holds the $set patches" diff -r "$clone/patches/$set" "$TMP/unpacked/usr/share/unevict/patches/$set"
done

succeeds 'install honours PREFIX and DESTDIR' make_clone install PREFIX=$prefix "DESTDIR=$stage"
is '... for every file' "$(find "$stage" -type f ! -path "$stage$prefix/*")" ''
is '... and leaves no placeholder or staging path' \
	"$(grep -rlF -e @BINDIR@ -e @VERSION@ -e "$stage" --exclude-dir=doc "$stage")" ''
for tool in vramctl vramload vramtrace; do
	is "$tool has the package's version" "$("$stage$prefix/bin/$tool" --version)" "$tool $version"
	check '... a manual page' grep -qi "^\.TH \"\?$tool" "$stage$prefix/share/man/man1/$tool.1"
	# shellcheck disable=SC2016 # the inner shell's arguments
	check '... and completion' bash -c '. "$1" && complete -p "$2"' - \
		"$stage$prefix/share/bash-completion/completions/$tool" $tool
done
tar -C "$stage" -cf "$TMP/installed.tar" ".$prefix"
run make_clone uninstall PREFIX=$prefix "DESTDIR=$stage"
is 'uninstall removes every file' "$status$(find "$stage" -type f)" 0
rm -rf "$clone"

cat >"$TMP/guest.sh" <<'END'
set -e
mount -o remount,bind,rw /
tar -C / -xf "$1/installed.tar"
dpkg --no-triggers -i "$1/unevict.deb" >&2
cd /
mount -t tmpfs hidden "$2"
for prefix in /usr /opt/unevict; do
	env -i PATH=$prefix/bin vramtrace stat --json -- \
		vramload $prefix/share/unevict/scenarios/exit.ini >/tmp/output
	grep '"type":"summary"' /tmp/output
done
END
succeeds 'both copies play a scenario with the checkout hidden' \
	tools/lab/vm --icount -- bash -c "$(<"$TMP/guest.sh")" - "$TMP" "$ROOT"
mapfile -t moved < <(jq .moved_bytes <<<"$out")
compare "the package's profiler sees the buffers return" "${moved[0]:-}" '>' $((32 << 20))
compare "... and so does the clone's" "${moved[1]:-}" '>' $((32 << 20))
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The files of `make kernel-patch` give the series' tree under each recipe's own command.
# Downloads: the kernel's source
. "$(dirname "$0")/../../lib.sh"

files=$TMP/files
base=$(tools/series/fetch) || bail 'there is no kernel source'
mapfile -t patches < <(sed '/^#/d; /^$/d; s|^|patches/linux/|' patches/linux/series)

mkdir "$TMP/base"
sed -n 's|^--- a/||p' "${patches[@]}" | sort -u | while read -r path; do
	[[ ! -e $base/$path ]] || (cd "$base" && cp --parents "$path" "$TMP/base")
done
cp "$base/Makefile" "$TMP/base"
cp -r "$TMP/base" "$TMP/wanted"
tools/series/apply linux "$TMP/wanted" 2>"$TMP/log" || bail "the series does not apply: $(<"$TMP/log")"

# applies RECIPE FILE COMMAND...: COMMAND reads FILE in a copy of the base.
applies() {
	rm -rf "$TMP/tree"
	cp -r "$TMP/base" "$TMP/tree"
	succeeds "$1 applies ${2##*/}" env -C "$TMP/tree" "${@:3}" <"$2"
	check '... and gets the tree of the series' diff -r -x '*.orig' -x .git "$TMP"/{wanted,tree}
}

succeeds 'the series is combined' tools/series/combine "$files"
applies "Arch's and CachyOS's PKGBUILD" "$files/unevict.patch" patch -Np1
applies linux-tkg "$files/unevict.mypatch" patch -Np1
applies "Fedora's spec" "$files/linux-kernel-test.patch" git --work-tree=. apply
is 'git finds each patch in the file' "$(git mailsplit -o"$TMP" "$files/unevict.patch")" ${#patches[@]}

# evaluate ATTRIBUTE: of the module, with stand-ins for what NixOS passes to it.
evaluate() {
	MODULE=$files/unevict.nix nix-instantiate --store dummy:// --eval --expr "
		with (import (builtins.getEnv \"MODULE\") {
			lib.mkDefault = value: value;
			pkgs.linuxPackages_$(grep -om1 '^[0-9]*\.[0-9]*' patches/linux/base | tr . _) = \"base\";
		}).boot; $1"
}

is "the NixOS module chooses the base's kernel" "$(evaluate kernelPackages)" '"base"'
applies NixOS "$(evaluate 'toString (builtins.head kernelPatches).patch' | jq -r .)" patch -p1

export SERIES_DIR=$TMP/series
mkdir "$SERIES_DIR"
printf first >"$SERIES_DIR/b.patch"
echo second >"$SERIES_DIR/a.patch"
echo unlisted >"$SERIES_DIR/c.patch"
printf '%s\n' b.patch '# a comment' a.patch >"$SERIES_DIR/series"
echo 8.1.2 >"$SERIES_DIR/base"
run tools/series/combine "$files"
is 'each file follows a changed series, in its order' "$(cat "$files"/*patch | xargs)" \
	'first second first second first second'
like '... and the module its base' "$(<"$files/unevict.nix")" 'linuxPackages_8_1;'
rm "$SERIES_DIR/a.patch"
refuses 'a missing patch is named' 'a\.patch, which does not exist' tools/series/combine "$files"
finish

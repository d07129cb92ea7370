#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Other distributions are told what to install in their own names, and their recipes ask for it.
. "$(dirname "$0")/../../lib.sh"

unset NO_PACKAGES
export OS_RELEASE=$TMP/os-release PKG_CONFIG_LIBDIR=$TMP PKG_CONFIG_PATH=

# setup_says OS-RELEASE-LINE... REGEX: on a machine without any library.
setup_says() {
	printf '%s\n' "${@:1:$#-1}" >"$OS_RELEASE"
	refuses "make setup names the libraries for $1" "${*: -1}" make setup
}

setup_says ID=arch 'sudo pacman -S --needed .*libinih json-c .*systemd-libs'
is '... each once' "$(grep -ow libdrm <<<"$err")" libdrm
setup_says ID=cachyos ID_LIKE=arch 'sudo pacman -S --needed libbpf '
setup_says ID=fedora 'sudo dnf install .*inih-devel json-c-devel'
setup_says ID=nobara "ID_LIKE='rhel centos fedora'" 'sudo dnf install libbpf-devel '
setup_says ID=nixos 'nix-shell -p .*inih json_c'
setup_says ID=ubuntu ID_LIKE=debian "inih \(Debian's libinih-dev\)"

# names_for ID LIST...: what would be asked for if all of the LISTs were missing.
names_for() {
	echo "ID=$1" >"$OS_RELEASE"
	awk '/^[a-z]/ { print $1, "cmd:no-such-program" }' "${@:2}" >"$TMP/list"
	tools/setup/install-packages "$TMP/list" 2>&1
}

tools=(bpf/packages tools/{lib,vram*}/packages)
for id in arch fedora nixos; do
	unlike "$id has a name for all that the tools, their packages and a kernel need" \
		"$(names_for $id "${tools[@]}" {bench,mk,kernel-config,tools/series}/packages \
			kernel-config/rpm.packages packaging/{pacman,rpm}.packages)" Debian
done

# words: those of the last line, sorted.
words() {
	tail -n 1 | xargs -n 1 | sort
}

# Arch's base-devel, which every PKGBUILD may assume, has gcc, make and pkgconf.
same 'the PKGBUILD asks for what the tools need' \
	"$(bash -c '. packaging/PKGBUILD && echo "${depends[*]} ${makedepends[*]}"' | words)" \
	"$(names_for arch "${tools[@]}" <(echo libc6-dev) | sed 's/.*--needed//' | words)"
same '... and so does the spec' \
	"$(rpmspec -q --buildrequires packaging/unevict.spec | xargs | words)" \
	"$(names_for fedora "${tools[@]}" <(grep -v libc6 mk/packages) | sed 's/.*dnf install//' | words)"

for id in arch fedora nixos; do
	section=$(sed -n "/^## $id\$/I,/^make /p" docs/install.md)
	missing=$(names_for $id "${tools[@]}" bench/packages | sed -E 's/.*(--needed|dnf install|-p) //' | words |
		grep -vxFf <(tr -s ' ' '\n' <<<"$section"))
	is "the install page lists it for $id" "$missing" ''
done
finish

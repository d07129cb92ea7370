#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Packages and the kernel source, with stand-ins for another distribution, kernel.org and apt.
. "$(dirname "$0")/../../support/infra/series.bash"

unset NO_PACKAGES DEBIAN_MIRROR
mkdir -p "$TMP/bin" "$TMP/mirror/v7.x"
export OS_RELEASE=$TMP/os-release KERNEL_MIRROR=file://${TMP// /%20}/mirror
echo 'ID="fedora"' >"$OS_RELEASE"

printf '%s\n' 'bash cmd:bash' 'shell file:/bin/s[h] # a comment' >"$TMP/present"
printf '%s\r\n' 'tool>=1:2.0 cmd:no-such-tool' '' 'libnone-dev pkg:none' >"$TMP/absent"
succeeds 'elsewhere, packages that are there pass' tools/setup/install-packages "$TMP/present"
refuses 'elsewhere, each missing one is named' \
	"none \(Debian's libnone-dev\).*no-such-tool \(Debian's tool, 2\.0 or later\)" \
	tools/setup/install-packages "$TMP/present" "$TMP/absent"
unlike '... and no other' "$err" 'bash|shell'
NO_PACKAGES=1 succeeds 'NO_PACKAGES=1 checks nothing' tools/setup/install-packages "$TMP/absent"
refuses 'a missing list is named' 'nonesuch' tools/setup/install-packages "$TMP/nonesuch"

small_kernel "$TMP/linux-7.3.4"
wanted=$(contents "$TMP/linux-7.3.4")
tarball=$TMP/mirror/v7.x/linux-7.3.4.tar.xz sums=$TMP/mirror/v7.x/sha256sums.asc
tar -C "$TMP" -cJf "$tarball" linux-7.3.4
refuses 'a mirror without checksums is refused' 'cannot download .*sha256sums' tools/series/fetch
echo '0000  linux-7.3.40.tar.xz' >"$sums"
refuses 'a tarball that is not listed is refused' 'does not list linux-7\.3\.4' tools/series/fetch
printf '%064d  linux-7.3.4.tar.xz\n' 0 >"$sums"
refuses 'a wrong checksum is refused' 'wrong checksum' tools/series/fetch
(cd "${tarball%/*}" && sha256sum "${tarball##*/}") >"$sums"
succeeds "kernel.org's tarball is fetched" tools/series/fetch
source=$out
is '... and unpacked' "$(contents "$source")" "$wanted"
mv "$TMP/mirror" "$TMP/away"
is '... once' "$(tools/series/fetch)" "$source"

tarball=$TMP/away/v7.x/${tarball##*/}
is 'KERNEL_SRC takes a tarball, and knows its content' "$(KERNEL_SRC=$tarball tools/series/fetch)" "$source"
head -c 150 "$tarball" >"$TMP/short.tar.xz"
KERNEL_SRC=$TMP/short.tar.xz refuses 'a cut tarball is refused' 'cannot unpack' tools/series/fetch
KERNEL_SRC=$TMP/nonesuch refuses 'a missing KERNEL_SRC is named' 'nonesuch does not exist' tools/series/fetch
small_kernel "$TMP/old" 1
KERNEL_SRC=$TMP/old refuses 'another version is refused' 'is Linux 7\.1\.4' tools/series/fetch
echo mine >>"$TMP/linux-7.3.4/drivers/one.c"
KERNEL_SRC=$TMP/linux-7.3.4 run tools/series/fetch
is 'KERNEL_SRC takes a tree' "$(contents "$out")" "$(contents "$TMP/linux-7.3.4")"
echo more >>"$TMP/linux-7.3.4/drivers/one.c"
KERNEL_SRC=$TMP/linux-7.3.4 run tools/series/fetch
is '... and sees that it changed' "$(tail -n 1 "$out/drivers/one.c")" more

if ! command -v dpkg >/dev/null; then
	skip 'packages on Debian' 'dpkg is missing'
	finish
fi

# Here the release has version 1 of everything, and its backports have version 2.
# The release's tied-dev does not go with what is installed.
cat >"$TMP/bin/apt-get" <<'END'
#!/bin/bash
while [[ $1 == -o ]]; do shift 2; done
case $1 in
indextargets) printf '%s\n' 'toy file:/third-party' 'toy file:/mirror' 'toy-updates file:/mirror' ;;
--simulate) [[ " $* " != *' tied-dev '* ]] ;;
install)
	[[ $5 == -t || " $* " != *' tied-dev '* ]] || exit 100
	echo "${*:5}" >>"$APT_LOG"
	[[ $5 != -t ]] || echo 2 >"$APT_LOG.version"
	;;
esac
END
cat >"$TMP/bin/apt-cache" <<'END'
#!/bin/bash
while [[ $1 == -o ]]; do shift 2; done
printf '%s:\n  Candidate: 1\n' "${@:2}"
END
cat >"$TMP/bin/dpkg-query" <<'END'
#!/bin/bash
if (($# == 2)); then printf '%s\n' 'installed there 1' 'installed old 1' 'config-files gone 1'; else cat "$APT_LOG.version"; fi
END
printf '#!/bin/sh\nexec "$@"\n' >"$TMP/bin/sudo"
chmod +x "$TMP"/bin/*
export PATH=$TMP/bin:$PATH APT_LOG=$TMP/apt.log
printf '%s\n' ID=debian VERSION_CODENAME=toy >"$OS_RELEASE"

echo there >"$TMP/list"
run tools/setup/install-packages "$TMP/list"
is 'on Debian, nothing runs when nothing is missing' "$status$err$(cat "$APT_LOG" 2>/dev/null)" 0
printf '%s\n' there gone 'old>=2' >"$TMP/list"
run tools/setup/install-packages "$TMP/list"
is 'what is missing is installed, and what is too old comes from backports' "$status $(<"$APT_LOG")" \
	$'0 -t toy-backports old\ngone'
like '... and is announced' "$err" 'from toy-backports: old.*installing: gone'
is "... from the machine's own Debian mirror" \
	"$(awk '{ print $3 }' "$XDG_CACHE_HOME"/unevict/apt/*/sources.list | sort -u)" file:/mirror
rm "$APT_LOG"
printf '%s\n' gone tied-dev >"$TMP/list"
run tools/setup/install-packages "$TMP/list"
is 'a package that is tied to a backported library follows it, and no other does' "$status $(<"$APT_LOG")" \
	$'0 -t toy-backports tied-dev\ngone'
echo 'old>=3' >"$TMP/list"
refuses 'a version that nobody has is named' 'lack old 3' tools/setup/install-packages "$TMP/list"

# From here the suite holds the packages in $POOL, and apt lists the latest first.
export POOL=$TMP/pool DEBIAN_MIRROR=file:/mirror
cat >"$TMP/bin/apt-cache" <<'END'
#!/bin/bash
while [[ $1 == -o ]]; do shift 2; done
[[ $1 == madison ]] || exec echo linux-source-7.3
ls -vr "$POOL" | sed 's/\(.*\)=\(.*\)\.deb/ \1 | \2 | file:\/mirror/'
END
cat >"$TMP/bin/apt-get" <<'END'
#!/bin/bash
while [[ $1 == -o ]]; do shift 2; done
[[ $1 != download ]] || cp "$(ls -v "$POOL/$2"* | tail -n 1)" .
END

# publish SUBLEVEL
publish() {
	local tree=$TMP/linux-7.3.$1 package=$TMP/package

	small_kernel "$tree"
	sed -i "s/^SUBLEVEL.*/SUBLEVEL = $1/" "$tree/Makefile"
	mkdir -p "$POOL" "$package"/{DEBIAN,usr/src}
	chmod 755 "$package/DEBIAN"
	printf '%s\n' 'Package: linux-source-7.3' "Version: 7.3.$1-1" 'Architecture: all' >"$package/DEBIAN/control"
	tar -C "$TMP" -cJf "$package/usr/src/linux-source-7.3.tar.xz" "${tree##*/}"
	dpkg-deb -b "$package" "$POOL/linux-source-7.3=7.3.$1-1.deb" &>/dev/null
}

fetched() {
	run tools/series/fetch "$@"
	sublevel=$(sed -n 's/^SUBLEVEL = //p' "$out/Makefile")
}

publish 4 && publish 5 && publish 40
export XDG_CACHE_HOME=$TMP/debian-cache
fetched
is "Debian's source is the series' own point release, although later ones exist" "$sublevel" 4
fetched --update
is '--update takes the latest' "$sublevel" 40
echo 7.3.5 >"$SERIES_DIR/base"
fetched
is 'a rebased series gets its new base' "$sublevel" 5
echo 7.3.6 >"$SERIES_DIR/base"
fetched
is 'a release that Debian has dropped gives way to the latest' "$sublevel" 40
like '... and that is announced' "$err" 'does not have linux-source-7\.3 7\.3\.6'
finish

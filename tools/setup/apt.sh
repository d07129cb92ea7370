# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# apt with sources and lists of our own, on the mirror that the machine already uses.

os_release() {
	sed -n "s/^$1=//p" "${OS_RELEASE:-/etc/os-release}" 2>/dev/null | tr -d "\"'" || true
}

is_debian() {
	[[ $(os_release ID) == debian ]]
}

# Prints "SUITE URI" for each main component in the machine's sources.
configured_suites() {
	# shellcheck disable=SC2016 # apt's variables
	apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' \
		'Identifier: Packages' 'Component: main'
}

# mirror_for SUITE
mirror_for() {
	local suites wanted uri release

	[[ -z ${DEBIAN_MIRROR:-} || $1 == *-security ]] || { echo "$DEBIAN_MIRROR" && return; }
	suites=$(configured_suites)
	release="($(os_release VERSION_CODENAME)|(old)*stable|testing|unstable|sid)"
	case $1 in
	*-security) set -- "$1" '.*-security' ;;
	# Third parties name their suites after the release too, but have no -updates.
	*) set -- "$release-updates" "$release" ;;
	esac
	for wanted; do
		uri=$(awk -v suite="^$wanted\$" '$1 ~ suite && !found++ { print $2 }' <<<"$suites")
		[[ -z $uri ]] || { echo "$uri" && return; }
	done
	die "apt's sources name no Debian mirror for this suite; set DEBIAN_MIRROR"
}

# private_apt deb|deb-src SUITE...: updates the lists and sets the array APT to apt's options.
private_apt() {
	local type=$1 dir suite uri
	local keyring=${DEBIAN_KEYRING:-/usr/share/keyrings/debian-archive-keyring.gpg}

	dir=$CACHE/apt/$type-$2
	mkdir -p "$dir/lists/partial" "$dir/empty"
	for suite in "${@:2}"; do
		uri=$(mirror_for "$suite")
		echo "$type [signed-by=$keyring] $uri $suite main"
	done >"$dir/sources.list"
	APT=(-o "Dir::Etc::sourcelist=$dir/sources.list" -o "Dir::Etc::sourceparts=$dir/empty"
		-o "Dir::State::lists=$dir/lists" -o Dir::Cache::pkgcache= -o Dir::Cache::srcpkgcache=
		-o APT::Default-Release= -o Acquire::Languages=none -o Acquire::Retries=3)
	say "reading the package lists of ${*:2}"
	apt-get "${APT[@]}" -qq --error-on=any update >&2 || die "cannot read the lists of ${*:2}"
}

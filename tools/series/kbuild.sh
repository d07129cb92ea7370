# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Building in a kernel tree that is kept from one run to the next.

# kmake TREE ARGUMENT...: the caller's CC, CFLAGS or MAKEFLAGS are meant for the tools.
kmake() {
	env -i PATH="$PATH:/usr/sbin:/sbin" LANG=C.UTF-8 TMPDIR="${TMPDIR:-/tmp}" \
		make --no-print-directory -C "$1" -j"${JOBS:-$(nproc)}" "${@:2}"
}

# progress LABEL: turns kbuild's stdout into a line now and then.
progress() {
	local step file count=0 start=$SECONDS shown=$SECONDS period=30 end='\n'

	[[ ! -t 2 ]] || period=1 end='\033[K\r'
	while read -r step file; do
		[[ $step != CC ]] || count=$((count + 1))
		((SECONDS - shown >= period)) || continue
		shown=$SECONDS
		printf "  %s: %d:%02d, %d files compiled, at %.36s$end" "$1" \
			$(((shown - start) / 60)) $(((shown - start) % 60)) "$count" "${file##* }" >&2
	done
	[[ ! -t 2 ]] || printf '\033[K' >&2
}

# new_tree FROM TREE CP_OPTION...
new_tree() {
	local partial=${2%/*}/.partial-${2##*/}

	rm -rf "$partial"
	cp "${@:3}" "$1" "$partial"
	mkdir -p "$partial/.unevict"
	touch "$partial/.unevict/touched"
	mv "$partial" "$2"
}

# is_from_source SOURCE TREE
is_from_source() {
	[[ -f $2/.unevict/source && $(<"$2/.unevict/source") == "${1##*/}" ]]
}

# ensure_tree SOURCE TREE: a tree of hard links, unless TREE already comes from SOURCE.
ensure_tree() {
	! is_from_source "$@" || return 0
	discard "$2"
	mkdir -p "${2%/*}"
	new_tree "$1" "$2" -al
	echo "${1##*/}" >"$2/.unevict/source"
}

# sync_tree TREE SOURCE OVERLAY LIST
# Makes TREE equal SOURCE, except that the files in LIST are as in OVERLAY (or absent).
# Writes only what differs, so that make rebuilds no more than it must.
sync_tree() {
	local tree=$1 touched=$1/.unevict/touched path from

	# Recorded first: the next run can then undo an interrupted one.
	sort -u "$touched" "$4" >"$touched.new"
	mv "$touched.new" "$touched"
	while read -r path; do
		from=$2/$path
		! grep -qxF -- "$path" "$4" || from=$3/$path
		if [[ ! -e $from ]]; then
			rm -f "$tree/$path"
		elif ! cmp -s "$from" "$tree/$path"; then
			mkdir -p "$(dirname "$tree/$path")"
			# The old file may be a hard link into SOURCE.
			cp --remove-destination "$from" "$tree/$path"
		fi
	done <"$touched"
	cp "$4" "$touched.new"
	mv "$touched.new" "$touched"
}

# drop_unfinished DIR SINCE: a killed compiler leaves a short file that make takes to be new.
# kbuild writes a target's .cmd file only once the target is whole; tools/ has other rules.
drop_unfinished() {
	local file

	find "$1" -type f -newer "$2" \( -name '*.[oa]' -o -name '*.ko' -o -name 'vmlinux*' -o \
		-name bzImage \) ! -name '*.[chS]' ! -path "$1/tools/*" | while read -r file; do
		[[ -e ${file%/*}/.${file##*/}.cmd && ! $file -nt ${file%/*}/.${file##*/}.cmd ]] ||
			rm -f "$file"
	done
}

# kbuild LABEL TREE ARGUMENT...: shows progress, and the compiler's messages as they come.
kbuild() {
	local running=$2/.unevict/running status=0

	[[ ! -e $running ]] || drop_unfinished "$2" "$running"
	touch "$running"
	kmake "${@:2}" | progress "$1" || status=$?
	# 2 is make's own report of an error; it has tidied up then.
	((status != 0 && status != 2)) || rm "$running"
	return "$status"
}

# config_options FRAGMENT...: without comments.
config_options() {
	grep -ahE '^(CONFIG_|# CONFIG_[A-Za-z0-9_]+ is not set)' "$@"
}

# require_options FRAGMENT CONFIG: Kconfig silently drops an option whose dependencies are unmet.
require_options() {
	local lost

	lost=$(grep '^CONFIG_' "$1" | grep -v '=n$' | grep -vxFf "$2" || true)
	[[ -z $lost ]] || die "Kconfig refused: ${lost//$'\n'/ } (is a package missing? try 'make setup')"
}

# configure_from TREE OPTIONS [ARGUMENT...]: those options, what they need and nothing else.
configure_from() {
	kmake "$1" -s KCONFIG_ALLCONFIG="$2" "${@:3}" allnoconfig >&2
	require_options "$2" "$1/.config"
}

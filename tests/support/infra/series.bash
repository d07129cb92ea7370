# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# A kernel tree of a few files and a series of two patches for it, with a cache of their own.

. "$(dirname "${BASH_SOURCE[0]}")/../../lib.sh"

export XDG_CACHE_HOME=$TMP/cache XDG_DATA_HOME=$TMP/data SERIES_DIR=$TMP/series
export GIT_CONFIG_GLOBAL=$TMP/gitconfig GIT_CONFIG_NOSYSTEM=1
unset KERNEL_SRC KERNEL MESA MESA_SERIES_DIR FORCE UNTIL
git config --global user.name Tester
git config --global user.email tester@example.invalid

# small_kernel DIR [PATCHLEVEL]
small_kernel() {
	mkdir -p "$1/drivers"
	printf '%s\n' 'VERSION = 7' "PATCHLEVEL = ${2:-3}" 'SUBLEVEL = 4' >"$1/Makefile"
	seq 20 >"$1/drivers/one.c"
	seq 20 >"$1/drivers/two.c"
	echo old >"$1/drivers/old.c"
}

# commit_all DIR SUBJECT
commit_all() {
	[[ -e $1/.git ]] || git init -q -b main "$1"
	git -C "$1" add -A && git -C "$1" commit -q -m "$2" -m 'The reason.'
}

# contents DIR: changes with any file's name or text.
contents() {
	(cd "$1" && find . -name .git -prune -o -type f -print0 | sort -z | xargs -0 cksum)
}

# The patched tree stays in $TMP/author.
small_series() {
	local tree=$TMP/author

	small_kernel "$tree"
	commit_all "$tree" Base
	git -C "$tree" tag base
	sed -i 's/^5$/five/' "$tree/drivers/one.c"
	mkdir "$tree/drivers/new"
	echo new >"$tree/drivers/new/new.c"
	commit_all "$tree" 'drm: spell five'
	sed -i 's/^15$/fifteen/' "$tree"/drivers/{one,two}.c
	rm "$tree/drivers/old.c"
	commit_all "$tree" 'drm: spell fifteen'
	tools/series/refresh "$tree"
}

small_series 2>"$TMP/series.log" || bail "cannot make the series: $(<"$TMP/series.log")"

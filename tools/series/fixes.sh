# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Candidates for a patch's Fixes: tag: the commits that last wrote the lines that it changes.

# changed_ranges TREE COMMIT FILE: blame's options for the old lines, or for those before new ones.
changed_ranges() {
	plain_git -C "$1" diff -U0 "$2^" "$2" -- "$3" |
		awk '/^@@/ { n = split(substr($2, 2), old, ","); count = n < 2 ? 1 : old[2]
			if (old[1] > 0) print "-L" old[1] ",+" (count ? count : 1) }'
}

# base_ranges TREE COMMIT FILE: the same lines as TREE's first commit has them, if it does.
base_ranges() {
	local ranges

	mapfile -t ranges < <(changed_ranges "$@")
	((${#ranges[@]})) || return 0
	plain_git -C "$1" blame --line-porcelain "${ranges[@]}" "$2^" -- "$3" |
		awk '/^[0-9a-f]+ [0-9]+ [0-9]+/ { line = $2 } /^boundary$/ { print "-L" line ",+1" }'
}

# fixes_candidates TREE COMMIT HISTORY BASE: TREE began as a copy of the commit BASE of HISTORY.
# The commit with most of the lines comes first. Where the history ends, it names nobody.
fixes_candidates() {
	local file ranges commit

	plain_git -C "$1" diff --name-only --diff-filter=M "$2^" "$2" | while read -r file; do
		mapfile -t ranges < <(base_ranges "$1" "$2" "$file")
		((${#ranges[@]} == 0)) || plain_git -C "$3" blame -w --line-porcelain "${ranges[@]}" "$4" -- "$file"
	done | awk '/^[0-9a-f]+ [0-9]+ [0-9]+/ { commit = $1 } /^boundary$/ { commit = "" }
		/^\t/ && commit { lines[commit]++ } END { for (commit in lines) print lines[commit], commit }' |
		sort -rn | while read -r _ commit; do
		plain_git -C "$3" log -1 --abbrev=12 --format='  Fixes: %h ("%s")' "$commit"
	done
}

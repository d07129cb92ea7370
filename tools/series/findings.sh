# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Running the kernel's checkers, and telling their new findings from the base's own.

# checkpatch SOURCE ARGUMENT...: the sign-off is the sender's to add, and SOURCE has no history.
checkpatch() {
	(cd "$1" && perl scripts/checkpatch.pl --strict --quiet --show-types --color=never \
		--ignore MISSING_SIGN_OFF,NO_AUTHOR_SIGN_OFF,FILE_PATH_CHANGES,UNKNOWN_COMMIT_ID "${@:2}")
}

# findings LOG: each warning once, less its line number, which patches shift.
findings() {
	{ grep -aiE '(^|: )(warning|error)\b' "$1" || true; } | sort -u |
		sed -E 's/:[0-9]+(:[0-9]+)?/:/' | sort
}

# require_no_new BASE_LOG LOG
require_no_new() {
	local new

	new=$(comm -13 <(findings "$1") <(findings "$2"))
	[[ -z $new ]] || die "new warnings:"$'\n'"$new"
}

# once NAME KEY COMMAND...: skips COMMAND if it has passed with this key.
once() {
	local stamp=$CACHE/linux/passed/$2

	if [[ -e $stamp ]]; then
		say "$1: passed earlier"
	else
		say "$1"
		"${@:3}"
	fi
	mkdir -p "${stamp%/*}"
	touch "$stamp"
}

# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash disable=SC2034
# Cutting a series into the postings that its file `postings` lists.

MAX_POSTING=15

# subject_of PATCH
subject_of() {
	git mailinfo /dev/null /dev/null <"$1" | sed -n 's/^Subject: //p'
}

# read_postings DIR: after read_series. Sets POSTINGS to the names in their order, and for each
# name KIND, and FIRST and COUNT as a slice of PATCHES. Without the file, POSTINGS is empty.
read_postings() {
	local name kind subject index=0 previous=''

	POSTINGS=()
	declare -gA KIND=() FIRST=() COUNT=()
	[[ -f $1/postings ]] || return 0
	while read -r name kind subject; do
		[[ $name =~ ^[a-z0-9-]+$ && $kind =~ ^(fix|patch|rfc)$ && -z ${KIND[$name]:-} ]] ||
			die "$1/postings: ${name@Q} needs a new name, one of fix, patch and rfc, and a subject"
		while ((index < ${#PATCHES[@]})) && [[ $(subject_of "${PATCHES[index]}") != "$subject" ]]; do
			[[ $previous ]] || die "$1/postings: the first posting must start with the first patch"
			index=$((index + 1))
		done
		((index < ${#PATCHES[@]})) || die "$1/postings: no patch after '$previous' is called ${subject@Q}"
		[[ -z $previous ]] || COUNT[$previous]=$((index - ${FIRST[$previous]}))
		POSTINGS+=("$name")
		KIND[$name]=$kind FIRST[$name]=$index COUNT[$name]=$((${#PATCHES[@]} - index))
		previous=$name index=$((index + 1))
	done < <(list_lines "$1/postings")
}

# require_posting NAME
require_posting() {
	[[ $1 =~ ^[a-z0-9-]+$ && ${KIND[$1]:-} ]] ||
		die "there is no posting ${1@Q}; there are: ${POSTINGS[*]:-none}"
}

# end_of NAME: the number of patches up to the end of that posting.
end_of() {
	echo $((${FIRST[$1]} + ${COUNT[$1]}))
}

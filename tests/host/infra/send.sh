#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The series' quick checks can fail, and `make mail` writes a thread that git and b4 accept.
# Downloads: the kernel's source
. "$(dirname "$0")/../../lib.sh"

source=$(tools/series/fetch) || bail 'no kernel source'
export SERIES_DIR=$TMP/series GIT_CONFIG_GLOBAL=$TMP/gitconfig GIT_CONFIG_NOSYSTEM=1
unset KERNEL BASE FROM SIGNOFF REROLL SUBJECT_PREFIX POSTING
tree=$TMP/linux file=drivers/gpu/drm/ttm/ttm_module.c

git init -q -b main "$tree"
git -C "$tree" config user.name 'unevict developers'
git -C "$tree" config user.email unevict@example.invalid
(cd "$source" && cp --parents Makefile "$file" "$tree")
git -C "$tree" add .
git -C "$tree" commit -q -m Base
git -C "$tree" tag base
base=$(git -C "$tree" rev-parse HEAD)

# add_patch NAME LINE...
add_patch() {
	printf '%s\n' '' "${@:2}" >>"$tree/$file"
	git -C "$tree" commit -q -a -m "drm/ttm: add $1" -m 'This is the reason for it.' -m 'Assisted-by: LLM'
	tools/series/refresh "$tree" 2>/dev/null
}

drop_patch() {
	git -C "$tree" reset -q --hard HEAD^
}

add_patch one '/* One. */'
succeeds 'a clean patch passes the quick checks' tools/series/check apply checkpatch kernel-doc
add_patch style 'static int  x=1;'
refuses 'checkpatch can fail' 'SPACING.*objects to 0002' tools/series/check checkpatch
refuses '... and a failure is not remembered as a pass' 'objects to 0002' tools/series/check checkpatch
drop_patch
add_patch documentation '/**' ' * f() - Do nothing' ' */' 'static void f(int forgotten)' '{' '}'
refuses 'kernel-doc can fail' 'new warnings.*forgotten' tools/series/check kernel-doc
sed -i 's/^ \/\* One/ \/* Uno/' "$SERIES_DIR"/0002-*
refuses 'a patch that needs fuzz fails' '0002-.*does not apply' tools/series/check apply
refuses 'an unknown stage is named' "no stage 'nonesuch'" tools/series/check nonesuch
drop_patch
add_patch 'two, under a subject that is long enough to be folded' '/* Two. */'

mail=$TMP/mail sender='Zoë Tester <zoe@example.org>'
refuses 'mail needs a cover letter' 'cover-letter\.txt is missing' tools/series/mail "$mail"
printf '\xef\xbb\xbfdrm/ttm: two comments\r\n\r\nAs Christian König asked.\r\nFrom König.\r\n' \
	>"$SERIES_DIR/cover-letter.txt"
GIT_DIR=/dev/null refuses '... and a sender' 'no sender' tools/series/mail "$mail"
FROM=$'A <a@example.org>\nBcc: b@example.org' refuses '... on one line' 'no sender' tools/series/mail "$mail"
export FROM=$sender

# header FILE NAME: decoded.
header() {
	git mailinfo /dev/null /dev/null <"$1" | sed -n "s/^$2: //p"
}

succeeds 'mail writes a thread' tools/series/mail "$mail"
letter=$mail/0000-cover-letter.patch
is 'the letter has its subject' "$(header "$letter" Subject)" 'drm/ttm: two comments'
like '... its body, its encoding and the base version' "$(<"$letter")" \
	'charset=UTF-8.*As Christian König asked\.'$'\n''.*applies to Linux 7\.[0-9]'
like '... and the recipients from MAINTAINERS' "$(sed '/^$/q' "$letter")" \
	'To: .*@amd\.com.*Cc: .*dri-devel@lists\.freedesktop\.org'
is 'each message is from the sender' "$(for patch in "$mail"/*; do header "$patch" Author; done | uniq -c | xargs)" \
	'3 Zoë Tester'
unlike 'there is no sign-off and no placeholder' "$(cat "$mail"/*)" 'Signed-off-by|example\.invalid'

KERNEL=$tree refuses 'a tree that has the series already is refused' '0001-.*does not apply' tools/series/mail "$mail"
KERNEL=$tree BASE=nonesuch refuses 'an unknown BASE is named' 'no commit nonesuch' tools/series/mail "$mail"
cp -r "$source"/{MAINTAINERS,COPYING,CREDITS,Kbuild,README} "$tree"
for dir in Documentation arch include fs init ipc kernel lib scripts; do ln -s "$source/$dir" "$tree/"; done
KERNEL=$tree BASE=base SIGNOFF=1 REROLL=2 succeeds 'mail takes a base, a sign-off and a version' \
	tools/series/mail "$mail"
is '... which replace the old thread' "$(cd "$mail" && printf '%.7s ' *)" 'v2-0000 v2-0001 v2-0002 '
is '... with base-commit' "$(grep -h '^base-commit' "$mail"/*)" "base-commit: $base"
is "... and the sender's sign-off on each patch" "$(cat "$mail"/* | grep -cxF "Signed-off-by: $sender")" 2

# Even without --dry-run, nothing could leave through this server.
succeeds 'git send-email accepts it' git -C "$tree" send-email --dry-run --no-thread --confirm=never \
	--smtp-server=/bin/false --from="$sender" "$mail"
is '... as three messages, two of them replies' \
	"$(grep -c '^Dry-OK' <<<"$out") $(grep -c '^In-Reply-To' <<<"$out")" '3 2'

# The same two patches as postings of their own, with a third that mends a line of the history
history=$TMP/history postings=$TMP/postings
cp -r "$tree" "$history"
git -C "$history" reset -q --hard base
git -C "$history" commit -q --allow-empty -m 'Nothing'
sed -i '2i /* By nobody */' "$history/$file"
git -C "$history" commit -q -a -m 'drm/ttm: forget the author'
culprit=$(git -C "$history" rev-parse --short=12 HEAD)
git -C "$history" tag -f base >/dev/null
sed -i 's/By nobody/By somebody/' "$history/$file"
git -C "$history" commit -q -a -m 'drm/ttm: name an author'
git -C "$history" am -q "$SERIES_DIR"/000[12]-*
SERIES_DIR=$postings tools/series/refresh "$history" 2>/dev/null
printf '%s\r\n' '# Two' 'author fix drm/ttm: name an author' 'comments  rfc  drm/ttm: add one' >"$postings/postings"
mkdir "$postings/letters"
printf '%s\n' 'drm/ttm: two comments' '' 'Their reason.' >"$postings/letters/comments.txt"
echo 'The ending.' >"$postings/letters/ending.txt"
echo '@MAINTAINERS@' >"$postings/letters/author-report.txt"

# post VARIABLE=VALUE...
post() {
	env SERIES_DIR="$postings" KERNEL="$history" BASE=base "$@" tools/series/mail "$TMP/posted"
}

refuses 'an unknown posting is named' "no posting 'x'; there are: author comments" post POSTING=x
succeeds 'mail writes each posting' post
is '... to its own folder, a lone patch without a letter' \
	"$(cd "$TMP/posted" && printf '%.13s ' */*.patch)" 'author/0001-d comments/0000 comments/0001 comments/0002 '
like "... with its prefix, its letter, the ending and its prerequisite" "$(cat "$TMP"/posted/comments/0000-*)" \
	"RFC PATCH 0/2.*Their reason\.$(printf '\n\nThe ending').*prerequisite-patch-id: $(git patch-id --stable <"$TMP"/posted/author/0001-* | cut -c 1-40)"
is "... the candidate for a fix's tag" "$(grep Fixes: "$TMP/posted/author-fixes.txt")" \
	"  Fixes: $culprit (\"drm/ttm: forget the author\")"
like '... and a report for the maintainers' "$(<"$TMP/posted/author-report.txt")" '^  [a-z.]+@amd\.com'
unlike '... and no list' "$(<"$TMP/posted/author-report.txt")" 'lists\.|vger'

(. tools/series/lib.sh && . tools/series/postings.sh && read_series patches/linux && read_postings patches/linux &&
	for name in "${POSTINGS[@]}"; do
		((${COUNT[$name]} == 1)) || [[ -s patches/linux/letters/$name.txt ]] || echo "$name has no letter"
		((${COUNT[$name]} <= MAX_POSTING)) || echo "$name is too long"
	done && echo "${#POSTINGS[@]} postings") >"$TMP/real" 2>&1
like "the series' own postings are short, and have letters" "$(<"$TMP/real")" '^[1-9][0-9]* postings$'

mkdir "$TMP/b4"
cat "$mail"/* >"$TMP/thread.mbox"
git -C "$tree" checkout -q -b received base
cd "$tree" || exit
XDG_CACHE_HOME=$TMP XDG_DATA_HOME=$TMP succeeds 'b4 accepts it' \
	b4 --offline-mode am --no-cache -m "$TMP/thread.mbox" -o "$TMP/b4" -n series
like '... as a whole series with a base' "$out$err" "Total patches: 2.*Base: .*$base"
git am -q "$TMP"/b4/*.mbx
is "... that gives the author's tree" "$(git rev-parse 'HEAD^{tree}')" "$(git rev-parse 'main^{tree}')"
finish

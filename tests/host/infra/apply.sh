#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# `make apply` patches a whole tree or leaves it as it was; edit and refresh make a round trip.
. "$(dirname "$0")/../../support/infra/series.bash"

patched=$(contents "$TMP/author")
tree="$TMP/my tree's dir"

# fresh plain|git [PATCHLEVEL]
fresh() {
	rm -rf "$tree"
	small_kernel "$tree" "${2:-}"
	[[ $1 == plain ]] || commit_all "$tree" Base
}

state() {
	contents "$tree"
	[[ ! -e $tree/.git ]] || { git -C "$tree" rev-parse HEAD && git -C "$tree" status --short; }
}

# leaves_alone WHAT REGEX
leaves_alone() {
	local before

	before=$(state)
	refuses "$1 is refused" "$2" make apply "KERNEL=$tree"
	is '... and the tree is as it was' "$(state)" "$before"
}

for kind in plain git; do
	fresh $kind
	succeeds "a $kind tree is patched" make apply "KERNEL=$tree"
	is '... to what the author had' "$(contents "$tree")" "$patched"
	run make apply "KERNEL=$tree"
	like '... and a second run says so' "$status $err" '^0 .*already has all 2 patches'

	fresh $kind 2
	leaves_alone "a $kind tree of another version" 'is Linux 7\.2\.4, and the series is for Linux 7\.3'
	succeeds '... unless FORCE=1' make apply "KERNEL=$tree" FORCE=1

	fresh plain
	sed -i 's/^13$/thirteen/' "$tree/drivers/two.c"
	[[ $kind == plain ]] || commit_all "$tree" Base
	leaves_alone "a $kind tree that needs fuzz for the last patch" \
		'drivers/two\.c.*0002-drm-spell-fifteen\.patch does not apply'
done

printf '%s\n' 'five fix drm: spell five' 'fifteen patch drm: spell fifteen' >"$SERIES_DIR/postings"
fresh git
refuses 'an unknown posting is named' "no posting 'six'; there are: five fifteen" make apply "KERNEL=$tree" UNTIL=six
succeeds 'UNTIL stops after a posting' make apply "KERNEL=$tree" UNTIL=five
is '... with only its patches applied' "$(git -C "$tree" log --format=%s | xargs)" 'drm: spell five Base'
succeeds 'a later run goes on from there' make apply "KERNEL=$tree"
is '... to what the author had' "$(contents "$tree")" "$patched"
refuses '... and there is no way back' 'already has 2 patches' make apply "KERNEL=$tree" UNTIL=five
echo 'more rfc drm: spell fifty' >>"$SERIES_DIR/postings"
leaves_alone 'a posting without its first patch' "no patch after 'fifteen' is called 'drm: spell fifty'"
rm "$SERIES_DIR/postings"

fresh git
GIT_CONFIG_GLOBAL=/dev/null succeeds 'a git user needs no identity' make apply "KERNEL=$tree"
is 'each patch is a commit with its author, date and message' \
	"$(git -C "$tree" log -2 --format='%an %ae %ad %B')" "$(git -C "$TMP/author" log -2 --format='%an %ae %ad %B')"
is '... and the tree is clean' "$(git -C "$tree" status --short)" ''

fresh git
echo '# mine' >>"$tree/Makefile"
leaves_alone 'a dirty tree' 'is dirty.*M Makefile'
fresh git
mkdir "$tree/drivers/new"
echo mine >"$tree/drivers/new/new.c"
leaves_alone 'an untracked file in the way' 'drivers/new/new\.c, which git does not track'
fresh git
mkdir "$tree/.git/rebase-merge"
leaves_alone 'an unfinished rebase' 'middle of a rebase'

fresh plain
cp -al "$tree" "$TMP/twin"
before=$(contents "$TMP/twin")
run make apply "KERNEL=$tree"
is 'a tree that shares hard links is not touched' "$status $(contents "$TMP/twin")" "0 $before"

refuses 'a missing KERNEL gives the usage' 'KERNEL=DIR' make apply
refuses 'a missing directory is named' 'nonesuch is not a directory' make apply "KERNEL=$TMP/nonesuch"
refuses 'another kind of tree is named' 'not a Linux source tree' make apply "KERNEL=$SERIES_DIR"
refuses 'Linux is not taken for Mesa' 'not a Mesa source tree' make apply "MESA=$tree"

# small_mesa RELEASE
small_mesa() {
	fresh plain
	mkdir -p "$tree/src/amd/vulkan"
	printf '%b\n' "$1" >"$tree/VERSION"
}

# gets_set WHAT RELEASE COUNT [VARIABLE...]: the newer set has two patches, and the older one.
gets_set() {
	small_mesa "$2"
	run make apply "MESA=$tree" "MESA_SERIES_DIR=$TMP/mesa" "${@:4}"
	like "$1" "$status $err" "^0 .*applied $3 patches"
}

cp -a "$SERIES_DIR" "$TMP/mesa"
cp -a "$SERIES_DIR" "$TMP/mesa/25.0"
sed -i 2d "$TMP/mesa/25.0/series"
echo 26.1.6 >"$TMP/mesa/base"
echo 25.0.7 >"$TMP/mesa/25.0/base"
gets_set 'Mesa gets the set for its release' 26.1.2 2
gets_set '... also an older one' 25.0.0-devel 1
gets_set '... whose VERSION has a BOM and CRLF' '\xef\xbb\xbf25.0.7\r' 1
gets_set 'FORCE=1 takes the nearest set: the older' 25.1.9 1 FORCE=1
gets_set '... or the newer' 26.0.3 2 FORCE=1
rm -r "$TMP/mesa"/{base,25.0}
gets_set 'a set that names no base is tried on any release' 25.2.1 2
for release in 24.3.4 26.0.8 26.2.0 26.10.0 nonsense; do
	small_mesa $release
	refuses "Mesa $release is told which sets there are" \
		"is Mesa $release, and the patches are for Mesa 26\.1 and 25\.0; FORCE=1" make apply "MESA=$tree"
done

fresh plain
cp -a "$SERIES_DIR" "$TMP/saved"
sed -i -e '1s/^/\xef\xbb\xbf# comment\r\n\r\n/; s/$/\r/' "$TMP/saved"/{series,base}
run make apply "KERNEL=$tree" "SERIES_DIR=$TMP/saved"
is 'lists with a BOM, CRLF, comments and empty lines read as clean ones' "$err$(contents "$tree")" \
	"apply: applied 2 patches to $tree$patched"
rm "$TMP/saved"/0002-*
refuses 'a listed patch that is missing is named' 'lists 0002-.*does not exist' \
	make apply "KERNEL=$tree" "SERIES_DIR=$TMP/saved"

small_kernel "$TMP/base"
export KERNEL_SRC=$TMP/base
echo letter >"$SERIES_DIR/cover-letter.txt"
before=$(contents "$SERIES_DIR")
succeeds 'edit makes a tree' tools/series/edit
tree=$out
is '... with the series applied' "$(contents "$tree")" "$patched"
git config --global diff.noprefix true
git config --global diff.context 9
git config --global format.signoff true
run tools/series/refresh
is "refresh changes no byte, whatever the user's git settings" "$status $(contents "$SERIES_DIR")" "0 $before"

git -C "$tree" commit -q --amend -m 'drm: renamed'
refuses 'edit keeps a tree with unsaved work' 'differs from the series' tools/series/edit
run tools/series/refresh
is 'refresh replaces a renamed patch and keeps other files' "$(cd "$SERIES_DIR" && echo *)" \
	'0001-drm-spell-five.patch 0002-drm-renamed.patch base cover-letter.txt series'

# The steps of "Rebase to a newer kernel" in docs/series.md
small_kernel "$TMP/newer" 4
sed -i '1i added' "$TMP/newer/drivers/one.c"
commit_all "$TMP/newer" Base
git -C "$TMP/newer" tag base
run make apply "KERNEL=$TMP/newer" FORCE=1
run tools/series/refresh "$TMP/newer"
is 'a rebase records the new base' "$(<"$SERIES_DIR/base")" 7.4.4
refuses '... and the old one is then refused' 'series is for Linux 7\.4' make apply "KERNEL=$TMP/base"
finish

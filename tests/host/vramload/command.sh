#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What vramload does before it needs a GPU.
. "$(dirname "$0")/../../lib.sh"

# valid WHAT FILE: --check prints nothing, so --needs shows that the file was really read.
valid() {
	like "$1" "$(vramload --check "$2" && vramload --needs "$2")" '^\{"clients":\["'
}

for file in scenarios/*.ini scenarios/*/*.ini; do
	valid "$file is valid" "$file"
done

sample=scenarios/exit.ini
sed 's/$/\r/' "$sample" | iconv -t UTF-16 >"$TMP/notepad.ini"
valid "a file in UTF-16 with CRLF is read" "$TMP/notepad.ini"
sed 's/^exit = desktop/exit = desktp/' "$sample" >"$TMP/typo.ini"
refuses "an error names the line" "typo.ini:$(grep -n desktp "$TMP/typo.ini" | cut -d: -f1): there is no" \
	vramload "$TMP/typo.ini"
is "and exits with 2" "$status" 2

refuses "a missing file" 'No such file' vramload "$TMP/missing.ini"
refuses "an endless file" 'larger than' vramload /dev/zero
refuses "no file" 'name a scenario file' vramload
refuses "two files" 'name one scenario file' vramload "$sample" "$sample"
refuses "a survey of a file" 'takes only --json and --device' vramload --survey "$sample"
refuses "a survey with a scenario's option" 'takes only --json and --device' vramload --survey --reads work
refuses "an unknown card" 'rx580, rx6500xt, rx7600' vramload --card voodoo "$sample"
refuses "a bad seed" 'not a whole number' vramload --generate -1
refuses "protecting nobody" "no client 'nobody'" vramload --check --protect nobody "$sample"
refuses "a full disk" 'cannot write' sh -c 'vramload --generate 1 >/dev/full'
refuses "play with an unknown name" "'nonesuch' is not a scenario" bench/play nonesuch

refuses "an unknown way to read" 'work, dma, auto' vramload --reads magic "$sample"
refuses "load without a seed" 'goes with --generate' vramload --load "$sample"
refuses "play with an unknown card" "not 'voodoo'" bench/play --timed=voodoo exit
mkdir -p "$TMP/results/series" && touch "$TMP/results/series/kept.json"
refuses "compare with an unknown name" "'nonesuch' is not a scenario" bench/compare --out "$TMP/results" nonesuch
check "which keeps the last results" test -e "$TMP/results/series/kept.json"

sed 's/$/\r/' scenarios/timed/gtt-full.ini | iconv -t UTF-16 >"$TMP/timed.ini"
is "--needs names the machine, however the file is saved" \
	"$(vramload --needs "$TMP/timed.ini" | jq -c '[.min_vram_bytes, .max_bar_bytes, .max_gtt_bytes, .load, .clients]')" \
	'[268435456,null,134217728,true,["game"]]'
is "a seed gives the file that it always gave" "$(vramload --generate 7 | cksum)" '302201766 977'
like "a generated scenario is read from a pipe" "$(vramload --generate 7 | vramload --needs -)" '^\{"clients":\["'
like "--version" "$(vramload --version)" '^vramload [0-9]'
options=$(vramload --help | sed -n 's/^ .\{5\}\(--[a-z]*\).*/\1/p' | grep -v -- --usage)
[[ $options ]] || bail "--help lists no options"
for option in $options; do
	check "the manual has $option" grep -qF -- "${option//-/\\-}" tools/vramload/vramload.1
	check "completion has $option" grep -qE -- "choices='.*$option" tools/vramload/vramload.bash
done
finish

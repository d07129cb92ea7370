#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What vramload does before it needs a GPU.
. "$(dirname "$0")/../lib.sh"

for file in tests/scenarios/*.ini tests/scenarios/*/*.ini; do
	check "$file is valid" vramload --check "$file"
done

sample=tests/scenarios/exit.ini
sed 's/$/\r/' "$sample" | iconv -t UTF-16 >"$TMP/notepad.ini"
check "a file in UTF-16 with CRLF is read" vramload --check "$TMP/notepad.ini"
sed 's/^exit = desktop/exit = desktp/' "$sample" >"$TMP/typo.ini"
refuses "an error names the line" "typo.ini:$(grep -n desktp "$TMP/typo.ini" | cut -d: -f1): there is no" \
	vramload "$TMP/typo.ini"
is "and exits with 2" "$status" 2

refuses "a missing file" 'No such file' vramload "$TMP/missing.ini"
refuses "an endless file" 'larger than' vramload /dev/zero
refuses "no file" 'name a scenario file' vramload
refuses "two files" 'name one scenario file' vramload "$sample" "$sample"
refuses "an unknown card" 'rx580, rx6500xt, rx7600' vramload --card voodoo "$sample"
refuses "a bad seed" 'not a whole number' vramload --generate -1
refuses "protecting nobody" "no client 'nobody'" vramload --check --protect nobody "$sample"
refuses "a full disk" 'cannot write' sh -c 'vramload --generate 1 >/dev/full'
refuses "play with an unknown name" "'nonesuch' is not a scenario" tools/bench/play nonesuch

check "a generated scenario is read from a pipe" sh -c 'vramload --generate 7 | vramload --check -'
like "--version" "$(vramload --version)" '^vramload [0-9]'
for option in $(vramload --help | sed -n 's/^ .\{5\}\(--[a-z]*\).*/\1/p' | grep -v -- --usage); do
	check "the manual has $option" grep -qF -- "${option//-/\\-}" tools/vramload/vramload.1
	check "completion has $option" grep -qE -- "choices='.*$option" tools/vramload/vramload.bash
done
finish

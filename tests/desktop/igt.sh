#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# IGT's amdgpu tests on both kernels, compared with each other and with igt.expected.
. "$(dirname "$0")/../lib.sh"

OUT=build/desktop/igt
EXPECTED=$(grep '^[^#]' tests/desktop/igt.expected)
# Two subtests submit to the constant engine, which amdgpu refuses by default.
ALLOW_CONSTANT_ENGINE=amdgpu.debug_mask=0x400

igt=$(tests/desktop/fetch-igt) || bail "IGT could not be fetched"
mapfile -t tests < <(cut -d @ -f 1 <<<"$EXPECTED" | sort -u)
rm -rf "$OUT"

# judge KERNEL SUBTEST WANTED [REASON | TEXT]: only a subtest that passed counts as a pass.
judge() {
	local what="$1: $2" log=$OUT/$1/$2 got

	got=$(awk -v name="$2" '$1 == name { print $2 }' "$OUT/$1.txt")
	if [[ $got != "$3" ]]; then
		fail "$what" "got:    ${got:-no result}" "wanted: $3" "$(tail -n 20 "$log" 2>&1)"
	elif [[ $got == pass ]]; then
		pass "$what"
	elif [[ $4 != *' | '?* ]] || ! grep -qF -- "${4#* | }" "$log"; then
		fail "$what" "not for the listed reason: $4" "$(tail -n 20 "$log")"
	elif [[ $got == fail ]]; then
		skip "$what" "a known failure: ${4%% | *}"
	else
		skip "$what" "${4%% | *}"
	fi
}

for kernel in stock patched; do
	mkdir -p "$OUT/$kernel"
	succeeds "$kernel: IGT ends with no kernel warning or GPU fault" \
		tools/lab/vm --kernel "$kernel" --icount --append "$ALLOW_CONSTANT_ENGINE" -- \
		tests/desktop/run-igt "$igt" "$OUT/$kernel" "${tests[@]}"
	echo "$out" >"$OUT/$kernel.txt"
	is "$kernel: the subtests that ran are those of the list" \
		"$(cut -d ' ' -f 1 <<<"$out" | sort)" "$(cut -d ' ' -f 1 <<<"$EXPECTED" | sort)"
	while read -r subtest wanted why; do
		judge "$kernel" "$subtest" "$wanted" "$why"
	done <<<"$EXPECTED"
done
[[ -n $out ]] || bail "IGT gave no results to compare"
check "both kernels give the same results" diff "$OUT/stock.txt" "$OUT/patched.txt"

for kernel in stock patched; do
	diag "IGT $(<"$igt/version") on the $kernel kernel: $(awk '{ count[$2]++ } END {
		printf "%d pass, %d skip, %d fail", count["pass"], count["skip"], NR - count["pass"] - count["skip"]
	}' "$OUT/$kernel.txt")"
done
finish

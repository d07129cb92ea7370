#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# The timed software GPU keeps to arithmetic. All times are on the guest's clock.
. "$(dirname "$0")/../../lib.sh"

MIB=1048576
knobs=/sys/kernel/debug/dri/0/softgpu

# took RUN JOB
took() {
	awk -v job="$2" '$1 == job { time = $2 } END { print time }' "$TMP/$1"
}

# near WHAT GOT WANTED PERCENT: WANTED is a formula.
near() {
	compare "$1" "$(awk "BEGIN { d = 100 * (${2:-0} / ($3) - 1); print d < 0 ? -d : d }")" '<=' "$4"
}

# follows_card RUN VRAM_SPEED LINK_SPEED: in GB/s, which is bytes in each ns.
follows_card() {
	local job formula vram="$MIB / $2" link="$MIB / $3"

	while read -r job formula; do
		near "$1: $job is within 2%" "$(took "$1" "$job")" "$formula" 2
	done <<-EOF
		gfx 10e6
		compute 400e6
		read-vram 5e6 + 1024 * $vram
		read-system 100 * $link
		read-both 300 * $vram + 100 * $link
		prefetch-system 64 * $link
		copy-out 128 * $link
		copy-in 128 * $link
		copy-within 1024 * $vram
		fill-vram 1024 * $vram
		fill-system 128 * $link
		copy-beside-jobs 256 * $link
		side-by-side 256 * $link > 20e6 ? 256 * $link : 20e6
		in-turn 40e6
	EOF
}

cat >"$TMP/guest" <<EOF
set -e
# The end of the boot would share the one CPU with the first jobs.
sleep 2
lab-timed --loads >$TMP/rx580
for bad in '' 'game' 'game 1' 'game 1 101' 'game -1 1' '1 1' 'a-name-of-16-byte 1 1'; do
	if echo "\$bad" 2>/dev/null >$knobs/loads; then echo "took '\$bad'"; else echo refused; fi
done | uniq -c >$TMP/bad-loads
cat $knobs/loads >$TMP/loads
cat $knobs/busy_ns $knobs/moved_bytes >$TMP/before
lab-check /dev/dri/renderD128 create=32 to-gtt probe >/dev/null
cat $knobs/busy_ns $knobs/moved_bytes >$TMP/after
EOF
succeeds "the timed lab runs" tools/lab/vm --kernel stock --timed -- bash "$TMP/guest"
follows_card rx580 256 15.8

assigned="5e6 + 64 * $MIB / 256 + 32 * $MIB / 15.8"
compare "another process's load costs nothing" "$(took rx580 load-of-another)" '<' 200000
near "a load by name costs its time and its share of the memory" "$(took rx580 load-by-name)" "$assigned" 2
near "a load by process id comes first" "$(took rx580 load-by-id)" 7e6 2
near "and uncovers the other when it goes" "$(took rx580 load-by-name-again)" "$assigned" 2
compare "a removed load costs nothing" "$(took rx580 load-removed)" '<' 200000
like "bad loads are refused" "$(<"$TMP/bad-loads")" '^ *7 refused$'
is "the loads that remain are listed" "$(<"$TMP/loads")" 'another one 9000 100 0 0'

# grew PATTERN: by how much the lines' last numbers grew in all.
grew() {
	awk -v pattern="$1" '$0 ~ pattern { sum += FILENAME ~ /after$/ ? $NF : -$NF } END { print sum }' \
		"$TMP"/{before,after}
}
is "the card counts the kernel's moves" "$(grew '^[0-9]')" $((64 * MIB))
compare "and they keep the copy engines busy" "$(grew ^sdma)" '>=' $((64 * MIB * 10 / 158))

succeeds "the timed lab can really copy" tools/lab/vm --kernel stock --timed --append amdgpu.softgpu_no_copy=0 -- \
	lab-check /dev/dri/renderD128 create=8 fill to-gtt probe gpu cpu
like "and the data is then right" "$out" ' 8 system.*gpu: 0 wrong.cpu: 0 wrong'

succeeds "a second run, on an 8 GiB card" tools/lab/vm --kernel stock --timed=RX580 --vram 8G --memory 2G -- \
	sh -c "sleep 2; lab-timed >$TMP/again"
for job in gfx read-both copy-out side-by-side; do
	near "$job agrees within 1%" "$(took again $job)" "$(took rx580 $job)" 1
done

succeeds "another card" tools/lab/vm --kernel stock --timed=rx6500xt -- sh -c "sleep 2; lab-timed >$TMP/rx6500xt"
follows_card rx6500xt 144 7.9

succeeds "the untimed lab" tools/lab/vm --kernel stock --icount --no-copy -- sh -c "sleep 2; lab-timed >$TMP/untimed"
for job in gfx compute read-system prefetch-system; do
	compare "untimed, $job takes no time" "$(took untimed $job)" '<' 200000
done
finish

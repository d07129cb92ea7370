#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Vulkan in the lab, with each pairing of kernel and RADV. The pairings that lack one side's
# patches also show that the checks on the full pairing can fail.
. "$(dirname "$0")/drivers.bash"

# boot NAME KERNEL DRIVER [VM_OPTION...] -- CASE[:MODE]...: later checks read this guest's results.
# RADV rounds VRAM up to a multiple of 256 MiB, so the card can be no smaller.
boot() {
	local kernel=$2 driver=${manifest[$3]} options=()

	guest=$1
	shift 3
	while [[ $1 != -- ]]; do
		options+=("$1")
		shift
	done
	mkdir "$TMP/$guest"
	tools/lab/vm --kernel "$kernel" --icount --vram 256M --timeout 1500 "${options[@]}" -- \
		tests/radv/run-cases "$driver" "$TMP/$guest" "${@:2}" || bail "the guest '$guest' failed"
}

# value NAME: what the current case reported.
value() {
	awk -v name="$1" '$1 == name { print $2 }' "$TMP/$guest/$case"
}

# inspect CASE[:MODE]: makes it the current case, and checks what every case has to satisfy.
inspect() {
	local what="$guest, $1: ends well, with no validation message"

	case=$1
	if [[ "$(value status) $(value validation_messages)" == '0 0' ]]; then
		pass "$what"
	else
		fail "$what" "$(tail -n 20 "$TMP/$guest/$case"{,.err})"
	fi
}

# inspect_contents CASE[:MODE]: the same, for a case that fills its memory and reads it back.
inspect_contents() {
	inspect "$1"
	like "$guest, $case: contents are intact" "$(value mismatches) in $(value checked_bytes)" '^0 in [1-9]'
}

# expect WHAT NAME OPERATOR NUMBER
expect() {
	compare "$guest, $case: $1 ($2 $(value "$2"))" "$(value "$2")" "$3" "$(($4))"
}

# expect_priority WHAT NAME PRIORITY IOCTLS
expect_priority() {
	is "$guest, $case: $1" "$(value "$2") $(value "$2_ioctls")" "$(($3)) $4"
}

expect_ranking() {
	inspect_contents "$1"
	expect "at 150% of VRAM, high priority is resident" high_resident == 100
	expect "low priority gets what is left" low_resident '>=' 20
}

expect_swap() {
	expect_ranking "$1"
	expect "new priorities take effect within 3 s" swap_ms '<=' 3000
	expect "the raised memory is resident" raised_resident == 100
	expect "the lowered memory made room" lowered_resident '<=' 33
}

expect_budget() {
	inspect_contents budget
	expect "alone, the budget is most of VRAM" budget_alone '>=' 90
	expect "an idle client does not lower it" budget_beside_idle '>=' 90
	expect "it falls when that client turns active" budget_beside_active '<=' 55
	expect "it falls no further than a fair share" budget_beside_active '>=' 45
	expect "what stays resident matches it" held_beside_active '>=' "$(value budget_beside_active) - 7"
	expect "and does not exceed it" held_beside_active '<=' "$(value budget_beside_active) + 4"
	expect "it recovers when that client exits" budget_after_exit '>=' 90
	expect "and all the memory returns" held_after_exit == 75
}

expect_no_extension() {
	inspect describe
	expect "pageable memory is not advertised" pageable_extension == 0
	expect "nor is its feature" pageable_feature == 0
	expect "no priority is sent" priority_ioctls == 0
}

check_interface() {
	inspect describe
	expect "pageable memory is advertised" pageable_extension == 1
	expect "so is its feature" pageable_feature == 1

	inspect allocate
	expect_priority "no priority costs no ioctl" unstated 0x8000 0
	expect_priority "0.5 costs no ioctl" half 0x8000 0
	expect_priority "1.0 stays below the driver's buffers" one 0xfffe 1
	expect_priority "0.7 keeps 16 bits" render_target 0xb333 1
	expect "every bit arrives" lost_steps == 0
	expect_priority "a tiny priority is not taken for unused" tiny 1 1
	expect_priority "0.0 is unused" zero 0 1
	expect_priority "0.0 on host-visible VRAM is still in use" visible_zero 1 1
	expect_priority "other priorities on host-visible VRAM pass" visible_quarter 0x4000 1
	expect_priority "system memory costs no ioctl" host 0x8000 0

	case=swapchain:unvalidated
	expect_priority "a swapchain image ranks with the driver's buffers" swapchain 0xffff 1

	inspect allocate:not-pageable
	expect_priority "priorities pass without pageable memory" render_target 0xb333 1
	expect_priority "0.0 for life is still in use" zero 1 1

	inspect set
	expect_priority "0.5 again costs no ioctl" still_half 0x8000 0
	expect_priority "0.0 is unused" zero 0 1
	expect_priority "0.5 restores the default" half_again 0x8000 1
	expect_priority "0.0 on host-visible VRAM is still in use" visible_zero 1 1
	expect_priority "system memory costs no ioctl" host 0x8000 0
	expect "system memory stays out of VRAM" host_bytes_in_vram == 0

	inspect import
	expect_priority "an import keeps its creator's priority" imported 0x8000 0
	expect_priority "the importer cannot change it" after_set 0x8000 1
	is "$guest, import: the refusal is silent" "$(<"$TMP/$guest/import.err")" ''

	case=misuse
	expect "the validation layer reports a priority of 2.0" validation_messages '>' 0
	expect "the driver clamps it" two == 0xfffe
}

check_driver_buffers() {
	local kind

	inspect_contents driver-buffers
	for kind in shader descriptors ring; do
		expect "$kind: ranked above the application's 1.0" "$kind" == 0xffff
		expect "$kind: resident although created last" "${kind}_resident" == 100
	done
}

check_zero() {
	inspect_contents zero
	expect "unused memory stays while there is room" evicted_resident_alone == 100
	expect "unused memory yields to another client" evicted_resident '<=' 15
	expect "host-visible VRAM at 0.0 does not" visible_resident == 100
	expect "unused memory returns when raised" restored_resident == 100
}

# description_of GUEST: without the sizes of buffers, since the driver's own vary between releases.
description_of() {
	sed -E '/_usage /d; s/^buffer [0-9]+,/buffer /' "$TMP/$1/describe"
}

orders=(high-first low-first interleaved one-step-apart low-first:listed)

boot both-patched patched patched -- describe allocate allocate:not-pageable set import misuse \
	swapchain:unvalidated "${orders[@]}" swap swap:listed driver-buffers zero budget
check_interface
for order in "${orders[@]}"; do
	expect_ranking "$order"
done
expect_swap swap
expect_swap swap:listed
check_driver_buffers
check_zero
expect_budget

boot small-bar patched patched --bar 64M -- describe low-first budget
inspect describe
expect "the visible heap has a budget of its own" vram1_budget '>' 0
expect_ranking low-first
expect_budget

boot radv-unpatched patched system -- describe low-first driver-buffers budget unevict
expect_no_extension
inspect_contents low-first
expect "priorities have no effect" high_resident '<=' 33
inspect_contents driver-buffers
expect "a ring has no priority of its own" ring == 0x8000
expect "among equals, it is resident because it is listed" ring_resident == 100
inspect_contents budget
expect "alone, the budget is most of VRAM" budget_alone '>=' 90
expect "the budget ignores the share" budget_beside_active '>=' 75
expect "which the kernel enforces all the same" held_beside_active '<=' 50
expect "the budget recovers when that client exits" budget_after_exit '>=' 90
inspect_contents unevict
expect "memory spills" resident_before '<=' 33
expect "and returns once there is room" resident_after == 100

boot kernel-unpatched stock patched -- describe low-first unevict
expect_no_extension
inspect_contents low-first
expect "priorities have no effect" high_resident '<=' 33
inspect_contents unevict
expect "spilled memory never returns" resident_after '<=' 33

boot neither-patched stock system -- describe
expect_no_extension
same "on the stock kernel, both drivers give the same heaps, budgets and kinds of buffer" \
	"$(description_of kernel-unpatched)" "$(description_of neither-patched)"

finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vkcube on the patched driver under weston, through Wayland and X11, while VRAM is oversubscribed.
. "$(dirname "$0")/drivers.bash"

# value NAME
value() {
	awk -v name="$1" '$1 == name { print $2 }' "$dir/$program"
}

# expect WHAT NAME OPERATOR NUMBER
expect() {
	compare "$kernel, $program: $1 ($2 $(value "$2"))" "$(value "$2")" "$3" "$4"
}

# play KERNEL PROGRAM...
play() {
	local kernel=$1 dir=$TMP/$1 program

	mkdir "$dir"
	succeeds "$kernel: the desktop runs with no kernel warning or GPU fault" \
		tools/lab/vm --kernel "$kernel" --timed --display --vram 256M --timeout 1500 -- \
		tests/radv/play-desktop "${manifest[patched]}" "$dir" "${@:2}"
	((status == 0)) || { diag "$(tail "$dir"/*.log)" && return; }

	for program in "${@:2}"; do
		is "$kernel, $program: loads the patched driver" "$(value driver)" \
			"${manifest[patched]%/*}/libvulkan_radeon.so"
		expect "VRAM is oversubscribed" evicted_bytes '>' 0
		expect "it goes on drawing" drawn '>=' 40
		expect "and weston composing" composed '>=' 40
		expect "it ends well" status == 0
		unlike "$kernel, $program: the driver has no complaint" "$(<"$dir/$program.log")" 'radv/|radv:'
		[[ $kernel == patched ]] || continue
		# Wayland's swapchain has a spare image, which turns cold and may leave.
		expect "it draws into several swapchain images" used '>=' 2
		expect "those are in VRAM" used_in_vram == "$(value used)"
		expect "all its images rank with the driver's buffers" images_at_top == "$(value images)"
	done
}

play patched vkcube-wayland vkcube
play stock vkcube-wayland
finish

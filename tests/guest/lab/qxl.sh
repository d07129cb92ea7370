#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# A TTM driver that does not opt in behaves as before, and TTM's tracepoints tell what it does.
# The workload is qxl.c. Kprobes are the witness, because they work on both kernels.
. "$(dirname "$0")/../../lib.sh"

# TTM's memory types, as qxl uses them
SYSTEM=0 VRAM=2 SURFACES=3

cat >"$TMP/guest" <<'EOF'
set -e
/sbin/modprobe qxl
cd /sys/kernel/tracing
# The offsets are those of start, size and mem_type in struct ttm_resource.
cat >kprobe_events <<'PROBES'
r:qxl/move qxl:qxl_bo_move result=$retval:s32 evict=$arg2:u8 page=+0($arg4):u64 bytes=+8($arg4):u64 to=+16($arg4):u32
p:qxl/memcpy ttm:ttm_move_memcpy clear=$arg1:u8
PROBES
echo 0 >options/context-info
echo 1 >events/qxl/enable
[ ! -d events/ttm ] || echo 1 >events/ttm/enable
lab-qxl >"$1.sizes" && echo intact
cat trace >"$1.trace"
echo 0 >events/enable
: >kprobe_events
/sbin/rmmod qxl && echo unloaded
EOF

# on_trace KERNEL PROGRAM: runs awk, with each event's fields in f and the buffers' sizes in sizes.
on_trace() {
	awk 'FILENAME ~ /sizes$/ { sizes[$1]; next }
		{ delete f; for (i = 2; i <= NF; i++) if (split($i, pair, "=") == 2) f[pair[1]] = pair[2] }
		'"$2" "$TMP/$1".{sizes,trace}
}

# probed_moves KERNEL
# shellcheck disable=SC2016
probed_moves() {
	on_trace "$1" '$1 == "memcpy:" { copied = !f["clear"] }
		$1 == "move:" && f["result"] == 0 && (size = f["bytes"]) in sizes {
			printf "bytes=%d from=%d to=%d cause=%s copied=%d page=%d\n", size,
				size in place ? place[size] : -1, f["to"],
				f["evict"] ? "evict" : "validate", copied, f["page"]
			place[size] = f["to"]
		}
		$1 == "move:" { copied = 0 }'
}

# TTM's events for qxl's buffers. amdgpu's import of one has the same size, but comes later.
# shellcheck disable=SC2016
traced_events() {
	on_trace patched '$1 == "ttm_bo_create:" && f["bytes"] in sizes && !seen[f["bytes"]]++ { ours[f["bo"]] }
		f["bo"] in ours'
}

# fields NAME...: keeps only those of each line.
fields() {
	awk -v names="$*" 'BEGIN { count = split(names, name) } {
		for (n = 1; n <= count; n++)
			for (i = 1; i <= NF; i++)
				if (index($i, name[n] "=") == 1) printf "%s ", $i
		print ""
	}'
}

# agree WHAT A B: two files are equal, and not empty.
agree() {
	if [[ -s $2 ]]; then check "$1" diff "$2" "$3"; else fail "$1" "${2##*/} is empty"; fi
}

# traces WHAT FIELD...: ttm_bo_move and the probes agree on those fields, move by move.
traces() {
	fields "${@:2}" <"$TMP/patched.moves" >"$TMP/probed"
	grep ^ttm_bo_move: "$TMP/events" | fields "${@:2}" >"$TMP/traced"
	agree "$1" "$TMP/probed" "$TMP/traced"
}

# happens KERNEL WHAT REGEX
happens() {
	check "$1: $2" grep -E "$3" "$TMP/$1.moves"
}

for kernel in stock patched; do
	succeeds "$kernel: the guest runs, and the kernel reports nothing" \
		tools/lab/vm --kernel $kernel --qxl --icount --vram 32M -- bash "$TMP/guest" "$TMP/$kernel"
	like "$kernel: the data stays intact" "$out$err" intact
	like "$kernel: the driver unloads" "$out$err" unloaded
	probed_moves $kernel >"$TMP/$kernel.moves"
	happens $kernel "buffers are evicted from VRAM" "from=$VRAM to=$SYSTEM cause=evict copied=1"
	happens $kernel "... and from the surface memory" "from=$SURFACES to=$SYSTEM cause=evict copied=1"
	happens $kernel "... and come back" "from=$SYSTEM to=($VRAM|$SURFACES) cause=validate copied=1"
done
agree "both kernels make the same moves, in the same order and to the same pages" "$TMP"/{stock,patched}.moves

traced_events >"$TMP/events"
traces "ttm_bo_move gives each move's size, places and cause" bytes from to cause
traces "... and says 'copied' only where TTM copied" bytes copied

sed 's/.*/& create move destroy/' "$TMP/patched.sizes" | sort >"$TMP/wanted-lives"
sed 's/^ttm_bo_\([a-z]*\): bo=\([0-9]*\).* bytes=\([0-9]*\).*/\2 \3 \1/' "$TMP/events" |
	awk '$3 != "move" || last[$1] != "move" { life[$2] = life[$2] " " $3; last[$1] = $3 }
		END { for (size in life) print size life[size] }' | sort >"$TMP/lives"
agree "each buffer is created, moved and destroyed, and has no other event" "$TMP"/{wanted-lives,lives}
is "no buffer has an owner, wants a place or counts as evicted" \
	"$(fields client for_client wanted evicted <"$TMP/events" | sort -u | xargs)" \
	'client=0 for_client=0 client=0 wanted=-1 evicted=0'
finish

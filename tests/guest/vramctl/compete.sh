#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# Limits and protection at work, on a card of 64 buffers. Placement comes from the tenants' page
# tables, not from the counters under test.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramctl/lib.bash
in_guest --icount

never_above() {
	dmem "${group[$1]}" peak
	compare "$1 was never above its limit" "$bytes" '<=' "$2"
}

# Together they want 100 buffers. An even split would give the game fewer than its 44.
start batch vramctl run --max 25% -- tenant 28
start encoder vramctl run --max 48M -- tenant -v 28
dmem "${group[batch]}" max
batch_limit=$bytes
read -r total <"/sys/bus/pci/devices/$GPU/mem_info_vram_total"
is "a percentage is of the card" "$batch_limit" $((total / 4))
eventually "a capped group fills its limit" holds batch 14 15
eventually "so does one that asks for VRAM alone" holds encoder 10 11

start game vramctl run --protect -- tenant 44
eventually "the protected group gets all that it wants" holds game 44
pause 5
before=$(cat ./*.map)
pause 5
same "then nothing moves" "$(cat ./*.map)" "$before"
check "and the protected group is still whole" holds game 44
placement batch && others=$resident && placement encoder
compare "the capped groups paid for it" $((others + resident)) '<=' 19

succeeds "status --json" vramctl status --json
json=$out
wanted='' filter=''
for name in batch encoder game; do
	placement "$name"
	evicted=$(((${#map} - resident) * 4 * MIB))
	dmem "${group[$name]}" current && wanted+="$bytes "
	dmem "${group[$name]}" peak && wanted+="$bytes "
	dmem "${group[$name]}" max && wanted+="${bytes/max/null} $evicted "
	wanted+="$((resident * 4 * MIB)) $evicted true"$'\n'
	filter+="[${pid[$name]}, \"${group[$name]}\"],"
done
# shellcheck disable=SC2016 # jq's variables
same "status agrees with the dmem files and the page tables" "$(jq -r --argjson rows "[${filter%,}]" '
	.devices[0] as $gpu | $rows[] as [$pid, $cgroup] |
	[($gpu.cgroups[] | select(.cgroup == $cgroup) | .resident_bytes, .peak_bytes, .limit_bytes, .evicted_bytes),
	 ($gpu.processes[] | select(.pid == $pid) | .resident_bytes, .evicted_bytes, .active)] |
	map(tostring) | join(" ")' <<<"$json")" "${wanted%$'\n'}"
is "the device's evicted bytes are the processes', budgets obey limits, and nothing is unknown" "$(jq -c '
	[(.devices[0] | .evicted_bytes == ([.processes[].evicted_bytes] | add),
	  all(.processes[]; .budget_bytes > 0 and .budget_bytes <= (.limit_bytes // infinite))), .notes]' <<<"$json")" \
	'[true,true,[]]'
succeeds "status" vramctl status
like "the table has the game's figures" "$out" "176 MiB +0 B +[0-9.]+ MiB +- +[0-9.]+ MiB +none +${pid[game]} tenant"

stop game
eventually "after SIGKILL, the first capped group's buffers return" holds batch 14 15
eventually "and the second's" holds encoder 10 11
eventually "the killed client's cgroup is gone" test ! -d "$CG${group[game]}"
dmem "${group[batch]}" current && charged=$bytes
dmem "${group[encoder]}" current && charged=$((charged + bytes))
dmem / current
compare "nothing stays charged for it" $((bytes - charged)) '<' $((4 * MIB))
never_above batch "$batch_limit"
never_above encoder $((48 * MIB))
stop batch encoder

# The same contest without --protect, to show that the option is what decided it.
start rival vramctl run -- tenant 44
start game vramctl run -- tenant 44
pause 5
check "unprotected, the game gets only its share" holds game 20 34
succeeds "set --protect on a running game" vramctl set "${pid[game]}" --protect
eventually "its buffers come in" holds game 44
stop rival game

# Ranks alternate, so that neither the order of allocation nor its reverse gives this result.
start ranked vramctl run -- tenant -r 16
succeeds "set lowers a limit" vramctl set "${group[ranked]}" --max 35M
dmem "${group[ranked]}" current
compare "the cgroup is within it when set returns" "$bytes" '<=' $((35 * MIB))
like "set reports the result" "$out" "on $GPU: resident 3[0-9.]+ MiB, protection 0 B, limit 35 MiB"
eventually "half of the buffers are shed" holds ranked 8
is "the lowest priorities went" "$map" V.V.V.V.V.V.V.V.
succeeds "set raises the limit" vramctl set "${group[ranked]}" --max 51M
eventually "as many return as fit" holds ranked 12
succeeds "set lifts the limit" vramctl set "${pid[ranked]}" --max none
eventually "all return" holds ranked 16
stop ranked

start owner vramctl run -- tenant -e 16
start importer vramctl run -- tenant -i "${pid[owner]}" 16
is "a shared buffer counts once, for its creator" \
	"$(vramctl status --json | jq -c '[.devices[0].processes[] | .resident_bytes, .shared_bytes | . / 1048576 | floor]')" '[64,64,0,64]'
stop importer owner

run vramtrace doctor
like "doctor finds the series" "$out" 'ok +series +the kernel has the unevict patches'
echo 0 >/sys/module/ttm/parameters/residency_policy
echo -dmem >"$CG/cgroup.subtree_control"
run vramtrace doctor
like "and says when its policy or dmem is off, which fails nothing" "$status $out" '^0 .*note +series .*policy is off.*note +dmem +the controller is off'
finish

#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What vm passes between the host and the command, and what it fails on.
. "$(dirname "$0")/../../lib.sh"

vm=(tools/lab/vm --kernel stock)

cat >"$TMP/guest" <<'EOF'
printf '[%s]' "$@" "$PWD" "$GREETING" "$(cat)" "$(id -u)"
echo
echo to stderr >&2
echo kept >"${0%/*}/written"
touch /usr/outside-build 2>/dev/null || echo read-only
test -d /sys/kernel/tracing/events/amdgpu && grep -o 'vram [0-9]*' /sys/fs/cgroup/dmem.capacity
sleep 1000 &
sleep 2
dmesg | grep "Refined TSC"
exit 7
EOF
GREETING="it's \$here" run "${vm[@]}" --icount --stdin --vram 48M -- \
	bash "$TMP/guest" 'two words' '' "\"'\`" <<<input
is "the exit status comes through" "$status" 7
is "arguments, directory, environment and input arrive as they are" "${out%%$'\n'*}" \
	"[two words][][\"'\`][$(pwd -P)][it's \$here][input][0]"
is "stderr stays apart" "$err" 'to stderr'
is "a file under build/ reaches the host" "$(<"$TMP/written")" kept
like "the rest is read-only" "$out" read-only
like "amdgpu has the VRAM asked for" "$out" "vram $((48 << 20))"
like "--icount makes an instruction a nanosecond" "$out" 'calibration: (999\.9|1000\.0)'

run "${vm[@]}" --no-gpu -- sh -c 'echo "<4>WARNING: planted" >/dev/kmsg'
is "a kernel warning fails a command that succeeds" "$status" 125
like "and is shown" "$err" 'the kernel reported: .*WARNING: planted'

run "${vm[@]}" --timeout 1 -- sleep 1000
is "a time-out has its own status" "$status" 124
like "and is named" "$err" 'timed out after 1 s'

# A QEMU whose first guest stalls as it boots, and whose later ones are real
mkdir "$TMP/bin"
cat >"$TMP/bin/qemu-system-x86_64" <<EOF
#!/bin/sh
[ ! -e "$TMP/stalled" ] || exec "$(command -v qemu-system-x86_64)" "\$@"
echo 'rcu: INFO: rcu_preempt detected stalls on CPUs/tasks:' | tee "$TMP/stalled" >"$TMP/boot.log"
exec sleep 600
EOF
chmod +x "$TMP/bin/qemu-system-x86_64"
PATH=$TMP/bin:$PATH succeeds 'a guest that stalls as it boots is booted again' \
	tools/lab/vm --no-kvm --no-gpu --cpus 2 --log "$TMP/boot.log" -- nproc
is '... and runs the command once' "$out $(wc -l <"$TMP/stalled")" '2 1'
finish

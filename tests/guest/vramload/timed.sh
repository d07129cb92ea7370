#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# vramload's frame times follow from the load in a scenario file, however it makes its reads.
. "$(dirname "$0")/../../lib.sh"
. tests/support/vramload/lib.bash

# 4 ms, 64 MiB from VRAM at 256 GB/s and 16 MiB over the link at 15.8 GB/s make 5.324 ms.
cat >"$TMP/load.ini" <<'EOF'
[scenario]
check-every = 1M

[client game]
period = none
gpu-time = 4ms
in-flight = 2

[buffers game.assets]
total = 128M
each = 16M
read = 50%

[buffers game.uploads]
total = 32M
domain = gtt
each = 16M
read = 50%

[client model]
period = none
ring = compute
gpu-time = 50ms
burst = 480ms
burst-every = 1s

[buffers model.weights]
total = 8M
each = 2M
replace-every = 100ms

[phase alone]
duration = 1s
start = game
expect-stock = mean-frame game >= 5.3ms
expect-stock = mean-frame game <= 5.35ms
expect-stock = mean-frame game <= 101%
expect-stock = mean-frame game >= 99%

[phase compute]
duration = 1700ms
start = model
expect-stock = mean-frame game <= 5.35ms
expect-stock = mean-frame model >= 50ms
expect-stock = worst-frame model <= 52ms

[phase capped]
duration = 1s
exit = model
period = game 10ms
expect-stock = mean-frame game >= 9.99ms after 100ms
expect-stock = p99-frame game <= 10.5ms after 100ms

[phase too-slow-for-its-cap]
duration = 1s
gpu-time = game 14ms
expect-stock = mean-frame game <= 15.4ms after 100ms
expect-stock = mean-frame game >= 15.3ms after 100ms

[phase frozen]
duration = 1s
gpu-time = game 3s
expect = worst-frame game <= 900ms
EOF
cp "$TMP/load.ini" "$TMP/dma.ini"
play stock "$TMP/load.ini"
judge stock load stock
is "two bursts hold twenty frames" "$(figure stock load .phases[1].clients.model.frames)" 20
compare "buffers are replaced" "$(figure stock load .phases[1].created_bytes)" '>=' $(((8 + 2 * 8) << 20))
is "a client that completes no frame fails an expectation" \
	"$(figure stock load .phases[4].expectations[0].met)" false
play stock --reads dma "$TMP/dma.ini"
judge stock dma stock

play stock launch recover
for name in launch recover; do
	judge stock "$name" stock
done

printf '%s\n' '[client game]' 'gpu-time = 1ms' '[phase play]' 'duration = 100ms' 'start = game' \
	'expect-stock = mean-frame game <= 105%' >"$TMP/load.ini"
refuses "the untimed lab has no ideal" 'not measured.*only in the timed lab' \
	tools/lab/vm --kernel stock --icount -- vramload "$TMP/load.ini"

refuses "a lost copy shows in the timed lab" 'wrong data' tools/lab/vm --kernel stock --timed -- sh -c \
	'echo Y >/sys/kernel/debug/dri/0/softgpu/drop_copies; exec vramload scenarios/intruder.ini'
finish

# SPDX-License-Identifier: GPL-2.0-only
# One row for each kernel. The inputs are vramload's results, as KERNEL/WORKLOAD.json.
include "table";

def phase($name): .phases[] | select(.name == $name);

def frame: phase("play").clients.game.mean_frame_ns / 1e6 | "\(fixed(1)) ms";

def pin_moved: phase("flip").expectations[] | select(.text | startswith("pin-moved")) | "\(.found | mib) MiB";

[inputs | (input_filename | split("/")) as $path | { kernel: $path[-2], ($path[-1] | rtrimstr(".json")): . }]
| reduce .[] as $run ({}; .[$run.kernel] += $run)
| [["Kernel", "A rival exits", "Ranked buffers", "Beside a video", "Moved for a pin", "Beside an idle model"]]
+ [.[] | [.kernel, (.recover, .ranked, .launch | frame), (.scanout | pin_moved), (."rocm-idle" | frame)]]
| "The game's simulated mean frame time, on the kernel after each posting:\n\n" + table(1)

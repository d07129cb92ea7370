#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# What vm and the soak refuse before they start a guest.
. "$(dirname "$0")/../../lib.sh"

vm=tools/lab/vm

succeeds "vm --help" $vm --help
like "the help has the options and the override" "$out" '--vram SIZE.*LAB_KERNELS'
refuses "no command" 'no command' $vm --vram 64M
refuses "an unknown option" "unknown option '--fast'" $vm --fast -- true
refuses "an option without its value" '--vram needs a value' $vm --vram
refuses "a size without a unit" "--vram takes a size.*'256'" $vm --vram 256 -- true
refuses "a card that is too small" 'between 32M and' $vm --vram=16M -- true
refuses "a BAR larger than VRAM" '--bar is larger' $vm --vram 64mib --bar 1G -- true
refuses "too many cards" 'from 1 to 4' $vm --gpus 5 -- true
refuses "an unknown card" "rx580, rx6500xt or rx7600, not 'voodoo'" $vm --timed=voodoo -- true
refuses "an unknown kernel" "not 'newest'" $vm --kernel newest -- true
refuses "a directory without a kernel" "one kernel's modules" $vm --image "$TMP" -- true
refuses "LAB_KERNELS without that kernel" "$TMP/debug holds no bzImage" \
	env LAB_KERNELS="$TMP" $vm --kernel debug -- true
is "vm's own failures exit with 125" "$status" 125

refuses "a soak without a kernel" 'Usage' tests/soak/run --seed 1
refuses "a seed that is no number" "'one' is not a number" soak --seed one
refuses "an unknown event" "no event 'flood'" soak --without reset,flood
refuses "a soak outside the lab" 'found [0-9]+ cards|only in the lab' soak
finish

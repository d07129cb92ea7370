// SPDX-License-Identifier: GPL-2.0-only
/*
 * vramtrace's BPF object. It keeps a table of amdgpu's buffers and sends an
 * event for each change. Programs named stock_* or series_* are loaded on that
 * kind of kernel only. Those named time_* follow jobs and calls, where a kernel
 * has what they need, and those named rocm_* follow amdkfd, where it is built in.
 *
 * Keep each program, with all that it calls, under about 700 instructions. The
 * kernel hashes it with preemption off, which delays other work as we attach.
 */
#include "kernel.h"

#include <bpf/bpf_core_read.h>
#include <bpf/bpf_helpers.h>
#include <bpf/bpf_tracing.h>

#include "maps.h"

/* Each part uses those above it. */
#include "output.bpf.h"

#include "process.bpf.h"

#include "mover.bpf.h"
#include "stop.bpf.h"

#include "buffer.bpf.h"

#include "job.bpf.h"

#include "call.bpf.h"

#include "rocm.bpf.h"

#include "scan.bpf.h"
#include "series.bpf.h"
#include "stock.bpf.h"

char LICENSE[] SEC("license") = "GPL";

// SPDX-License-Identifier: GPL-2.0-only
/*
 * Under -icount, QEMU skips idle time. A guest that idles while the host reads
 * a file for it would see seconds pass, the more the busier the host is. So a
 * thread of the lowest priority keeps the CPU from idling during 9p requests.
 */
#include <linux/kthread.h>
#include <linux/sched/signal.h>
#include <linux/tracepoint.h>

#include <uapi/linux/sched/types.h>

#include "softgpu.h"

static bool hold_clock;
module_param_named(softgpu_hold_clock, hold_clock, bool, 0444);
MODULE_PARM_DESC(softgpu_hold_clock, "Do not idle while the host serves a file");

/* The guest has no disk: all I/O waits are 9p's. */
static bool anyone_waits_for_host(void)
{
	struct task_struct *process, *thread;

	guard(rcu)();
	for_each_process_thread(process, thread)
		if (thread->in_iowait)
			return true;
	return false;
}

static int spin_while_waiting(void *unused)
{
	const struct sched_attr lowest = { .sched_policy = SCHED_IDLE };

	sched_setattr_nocheck(current, &lowest);
	for (;;) {
		while (anyone_waits_for_host()) {
			/* An emulator is slow at this, so few instructions count. */
			for (int i = 0; i < 64; i++)
				cpu_relax();
			cond_resched();
		}

		set_current_state(TASK_INTERRUPTIBLE);
		if (kthread_should_stop())
			break;
		if (!anyone_waits_for_host())
			schedule();
		__set_current_state(TASK_RUNNING);
	}
	__set_current_state(TASK_RUNNING);
	return 0;
}

static void on_request(void *spinner, void *client, s8 type, int tag)
{
	wake_up_process(spinner);
}

static void find_request_tracepoint(struct tracepoint *tracepoint, void *found)
{
	if (!strcmp(tracepoint->name, "9p_client_req"))
		*(struct tracepoint **)found = tracepoint;
}

int softgpu_hostwait_init(struct softgpu *gpu)
{
	struct task_struct *spinner;
	int err;

	if (!hold_clock)
		return 0;

	for_each_kernel_tracepoint(find_request_tracepoint, &gpu->host_request);
	if (!gpu->host_request)
		return -ENOENT;

	spinner = kthread_run(spin_while_waiting, NULL, "softgpu-host");
	if (IS_ERR(spinner))
		return PTR_ERR(spinner);

	err = tracepoint_probe_register(gpu->host_request, on_request, spinner);
	if (err)
		kthread_stop(spinner);
	else
		gpu->host_spinner = spinner;
	return err;
}

void softgpu_hostwait_fini(struct softgpu *gpu)
{
	if (!gpu->host_spinner)
		return;

	tracepoint_probe_unregister(gpu->host_request, on_request, gpu->host_spinner);
	tracepoint_synchronize_unregister();
	kthread_stop(gpu->host_spinner);
}

/* SPDX-License-Identifier: GPL-2.0-only */
/* Who is who: processes, their cgroups and their DRM clients. */
#ifndef BPF_PROCESS_BPF_H
#define BPF_PROCESS_BPF_H

#define SYSCALL_IOCTL_X86_64 16
#define SYSCALL_IOCTL_32_BIT 54
#define SYSCALL_IOCTL_ARM64 29

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, TRACED_PROCESSES_MAX);
	__type(key, __u64);
	__type(value, struct traced_process);
} processes SEC(".maps");

/*
 * From client to process id. With the series, the key is the DRM client id.
 * Without, only clients older than the trace are here, under their VM's first
 * fence context: a buffer leads to that, and it is never reused.
 */
struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, TRACED_PROCESSES_MAX);
	__type(key, __u64);
	__type(value, __u64);
} clients SEC(".maps");

/* 63 bits, which SQLite can hold: the start time in units of 2 us, and the pid. */
static __always_inline __u64 make_process_id(__u64 start_time, int tgid)
{
	return ((start_time >> 11 << PROCESS_PID_BITS) | tgid) & (~0ULL >> 1);
}

static __always_inline __u64 process_id(struct task_struct *task)
{
	return make_process_id(task->group_leader->start_time, task->tgid);
}

static __always_inline bool same_process(const struct traced_process *a,
					 const struct traced_process *b)
{
	const __u64 *x = (const __u64 *)a, *y = (const __u64 *)b;

	return x[0] == y[0] && x[1] == y[1] && x[2] == y[2];
}

/* Tells vramtrace the name and cgroup of @task's process, if they are news. */
static __noinline __u64 announce_process(struct task_struct *task)
{
	struct process_record record = {};
	struct traced_process now = {}, *known;
	__u64 id = process_id(task);

	/* Its exit may have been reported already, and then nothing would remove the entry. */
	if (task->flags & PF_EXITING)
		return id;

	now.cgroup = task->cgroups->dfl_cgrp->kn->id;
	bpf_probe_read_kernel_str(now.comm, sizeof(now.comm), task->group_leader->comm);
	known = bpf_map_lookup_elem(&processes, &id);
	if (known && same_process(known, &now))
		return id;
	bpf_map_update_elem(&processes, &id, &now, BPF_ANY);

	record.event.time = bpf_ktime_get_boot_ns();
	record.event.kind = EVENT_PROCESS;
	record.event.owner = id;
	record.event.id = now.cgroup;
	__builtin_memcpy(record.comm, now.comm, sizeof(record.comm));
	emit(&record.event, sizeof(record));
	return id;
}

static __always_inline __u64 current_process(void)
{
	struct task_struct *task = bpf_get_current_task_btf();
	__u64 id;

	if (task->flags & PF_KTHREAD)
		return PROCESS_KERNEL;
	id = process_id(task);
	return bpf_map_lookup_elem(&processes, &id) ? id : announce_process(task);
}

static __always_inline __u64 client_process(__u64 client)
{
	__u64 *process = bpf_map_lookup_elem(&clients, &client);

	return process ? *process : PROCESS_UNKNOWN;
}

/*
 * The type and number of the ioctl that the current task is in, or 0. A probe
 * on the ioctl itself would slow down every submission.
 */
static __always_inline __u16 current_ioctl(void)
{
	void *regs = (void *)bpf_task_pt_regs(bpf_get_current_task_btf()); /* NOLINT */
	struct pt_regs___arm64 *arm64 = regs;
	struct pt_regs___x86 *x86 = regs;

	if (bpf_core_field_exists(x86->orig_ax)) {
		if (x86->orig_ax == SYSCALL_IOCTL_X86_64)
			return x86->si;
		if (x86->orig_ax == SYSCALL_IOCTL_32_BIT)
			return x86->cx;
	} else if (bpf_core_field_exists(arm64->syscallno)) {
		if (arm64->syscallno == SYSCALL_IOCTL_ARM64 ||
		    arm64->syscallno == SYSCALL_IOCTL_32_BIT)
			return arm64->regs[1];
	}
	return 0;
}

SEC("tp_btf/sched_process_exit")
int BPF_PROG(process_exit, struct task_struct *task)
{
	struct event event = { .kind = EVENT_EXIT };

	if (!task || task->signal->live.counter)
		return 0;
	event.owner = process_id(task);
	if (bpf_map_delete_elem(&processes, &event.owner))
		return 0;
	event.time = bpf_ktime_get_boot_ns();
	emit(&event, sizeof(event));
	return 0;
}

SEC("tp_btf/cgroup_attach_task")
int BPF_PROG(process_migrate, struct cgroup *cgroup, const char *path, struct task_struct *task)
{
	__u64 id;

	if (!task)
		return 0;
	id = process_id(task);
	if (bpf_map_lookup_elem(&processes, &id))
		announce_process(task);
	return 0;
}

#endif

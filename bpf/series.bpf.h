/* SPDX-License-Identifier: GPL-2.0-only */
/* Probes for the tracepoints that the series adds to TTM. */
#ifndef BPF_SERIES_BPF_H
#define BPF_SERIES_BPF_H

/* A client belongs to the process that last allocated or submitted through it. */
static __always_inline __u64 claim_client(__u64 client)
{
	struct task_struct *task = bpf_get_current_task_btf();
	__u64 process;

	if (task->flags & PF_KTHREAD)
		return PROCESS_KERNEL;
	process = announce_process(task);
	if (client_process(client) != process)
		bpf_map_update_elem(&clients, &client, &process, BPF_ANY);
	return process;
}

static __always_inline void read_residency(struct traced_buffer *buffer,
					   const struct ttm_buffer_object *bo)
{
	const struct ttm_client *client = bo->residency.client;

	/* A buffer without a client is on its way out, and stays with its last owner. */
	if (client && client->id != buffer->client) {
		buffer->client = client->id;
		buffer->owner = client_process(buffer->client);
	}
	buffer->place = current_place(bo);
	buffer->wanted = place_of(bo->residency.wanted);
	buffer->flags = bo->residency.evicted ? FLAG_EVICTED : 0;
	if (buffer->client)
		read_priority(buffer, bo);
	if (buffer->is_rocm && !buffer->client)
		judge_stock_buffer(buffer, bo);
}

static __always_inline void emit_change(const struct ttm_buffer_object *bo, __u8 kind, __u64 value)
{
	struct traced_buffer *buffer = get_buffer(bo);
	struct event event = { .value = value };

	if (!buffer)
		return;
	read_residency(buffer, bo);
	describe(&event, buffer, kind);
	emit(&event, sizeof(event));
}

SEC("tp_btf/ttm_bo_create")
int BPF_PROG(series_create, struct ttm_buffer_object *bo)
{
	const struct ttm_client *client;

	if (!tracing || !bo)
		return 0;
	client = bo->residency.client;
	track_buffer(bo, true, client ? claim_client(client->id) : PROCESS_KERNEL);
	return 0;
}

SEC("tp_btf/ttm_bo_destroy")
int BPF_PROG(series_destroy, struct ttm_buffer_object *bo)
{
	if (bo)
		forget_buffer(bo);
	return 0;
}

SEC("tp_btf/ttm_bo_move")
int BPF_PROG(series_move, struct ttm_buffer_object *bo, int from, bool copied, __u32 cause,
	     __u64 for_client)
{
	/* move_begin() has entered any buffer that is copied. */
	struct traced_buffer *buffer = tracing && bo ? find_buffer(bo) : NULL;
	struct event event = {};

	if (!buffer)
		return 0;
	read_residency(buffer, bo);
	event.from = place_of(from);
	event.flags = copied ? FLAG_COPIED : 0;
	event.cause = cause < CAUSE_UNKNOWN ? cause : CAUSE_UNKNOWN;
	if (for_client)
		event.actor = for_client == buffer->client ? buffer->owner :
							     client_process(for_client);
	else if (cause != CAUSE_SWAPOUT && cause != CAUSE_CGROUP && cause != CAUSE_SUSPEND)
		event.actor = current_process();
	emit_move(&event, buffer);
	return 0;
}

SEC("tp_btf/ttm_bo_refused")
int BPF_PROG(series_refused, struct ttm_buffer_object *bo, __u32 reason)
{
	struct traced_buffer *buffer = get_buffer(bo);

	if (buffer)
		emit_refusal(buffer, reason < REFUSAL_UNKNOWN ? reason : REFUSAL_UNKNOWN);
	return 0;
}

SEC("tp_btf/ttm_bo_priority")
int BPF_PROG(series_priority, struct ttm_buffer_object *bo, __u16 old)
{
	emit_change(bo, EVENT_PRIORITY, old);
	return 0;
}

SEC("tp_btf/ttm_bo_account")
int BPF_PROG(series_account, struct ttm_buffer_object *bo)
{
	/* Never enter a buffer here: this may fire after ttm_bo_destroy. */
	if (bo && find_buffer(bo))
		emit_change(bo, EVENT_BUFFER, 0);
	return 0;
}

SEC("tp_btf/ttm_client_state")
int BPF_PROG(series_client, struct ttm_client *client, __u32 state)
{
	struct event event = { .kind = EVENT_CLIENT, .cause = state };
	const struct drm_device *dev;

	if (!tracing || !client || state >= STATES)
		return 0;
	dev = (void *)BPF_CORE_READ(client, bdev) -
	      bpf_core_field_offset(struct amdgpu_device, mman.bdev) +
	      bpf_core_field_offset(struct amdgpu_device, ddev);
	if (!is_amdgpu(dev))
		return 0;

	event.time = bpf_ktime_get_boot_ns();
	event.device = BPF_CORE_READ(dev, primary, index);
	event.id = client->id;
	if (state == STATE_OPEN ||
	    (state == STATE_ACTIVE && client->pid == bpf_get_current_task_btf()->tgid))
		event.owner = claim_client(event.id);
	else
		event.owner = client_process(event.id);
	if (state == STATE_CLOSE)
		bpf_map_delete_elem(&clients, &event.id);
	emit(&event, sizeof(event));
	return 0;
}

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* The table of buffers, and the probes that are the same on every kernel. */
#ifndef BPF_BUFFER_BPF_H
#define BPF_BUFFER_BPF_H

#define SHARERS_MAX 32

/* Whether the kernel has the series. The verifier drops the other kernel's code. */
const volatile bool patched;

__u64 last_buffer_id;
struct traced_device devices[TRACED_DEVICES_MAX];

struct {
	__uint(type, BPF_MAP_TYPE_HASH);
	__uint(map_flags, BPF_F_NO_PREALLOC);
	__uint(max_entries, TRACED_BUFFERS_MAX);
	__type(key, __u64);
	__type(value, struct traced_buffer);
} buffers SEC(".maps");

/* The threads whose last charge a dmem limit refused. Mostly there has been none. */
struct {
	__uint(type, BPF_MAP_TYPE_LRU_HASH);
	__uint(max_entries, 1024);
	__type(key, __u32);
	__type(value, bool);
} limited_threads SEC(".maps");
bool limits_met;

static __always_inline struct amdgpu_bo *to_amdgpu_bo(const struct ttm_buffer_object *bo)
{
	return (void *)bo - bpf_core_field_offset(struct amdgpu_bo, tbo);
}

/* No switch: its signed comparisons lead the verifier of 6.18 into a warning of its own. */
static __always_inline __u8 place_of(int mem_type)
{
	static const __u8 places[] = {
		[TTM_PL_SYSTEM] = PLACE_SYSTEM,
		[TTM_PL_TT] = PLACE_GTT,
		[TTM_PL_VRAM] = PLACE_VRAM,
		[TTM_PL_VRAM + 1 ... AMDGPU_PL_PREEMPT - 1] = PLACE_OTHER,
		[AMDGPU_PL_PREEMPT] = PLACE_GTT,
	};
	__u64 index = (__u32)mem_type;

	barrier_var(index);
	if (index < sizeof(places))
		return places[index];
	return index >> 31 ? PLACE_NONE : PLACE_OTHER;
}

/* For a pointer whose type the verifier knows. */
static __always_inline __u8 current_place(const struct ttm_buffer_object *bo)
{
	const struct ttm_resource *resource = bo->resource;

	return resource ? place_of((int)resource->mem_type) : PLACE_NONE;
}

static __always_inline bool is_amdgpu(const struct drm_device *dev)
{
	__u64 name = 0, amdgpu = 0;

	__builtin_memcpy(&amdgpu, "amdgpu", sizeof("amdgpu"));
	bpf_probe_read_kernel_str(&name, sizeof(name), BPF_CORE_READ(dev, driver, name));
	return name == amdgpu;
}

static __always_inline __u64 read_counter(const struct traced_device *device)
{
	__u64 value = 0;

	bpf_probe_read_kernel(&value, sizeof(value), (const void *)device->counter); /* NOLINT */
	return value;
}

static __always_inline __u8 note_device(const struct drm_device *dev)
{
	__u8 index = BPF_CORE_READ(dev, primary, index);
	struct traced_device *device = &devices[index];

	if (!device->counter) {
		const struct amdgpu_device *adev =
			(void *)dev - bpf_core_field_offset(struct amdgpu_device, ddev);

		device->counter =
			(__u64)adev + bpf_core_field_offset(struct amdgpu_device, num_bytes_moved);
		device->is_apu = BPF_CORE_READ(adev, flags) & AMD_IS_APU;
		device->first = read_counter(device);
	}
	return index;
}

/* A stock kernel does not say what is evicted. This is the series' rule. */
static __always_inline void judge_stock_buffer(struct traced_buffer *buffer,
					       const struct ttm_buffer_object *bo)
{
	struct amdgpu_bo *abo = to_amdgpu_bo(bo);
	__u32 domains = 0;

	if (buffer->owner != PROCESS_KERNEL)
		domains = BPF_CORE_READ(abo, preferred_domains);
	buffer->wanted = domains & AMDGPU_GEM_DOMAIN_VRAM ? PLACE_VRAM :
			 domains & AMDGPU_GEM_DOMAIN_GTT  ? PLACE_GTT :
			 domains & AMDGPU_GEM_DOMAIN_CPU  ? PLACE_SYSTEM :
							    PLACE_NONE;
	buffer->flags = 0;
	if (buffer->wanted == PLACE_VRAM && buffer->place != PLACE_VRAM &&
	    buffer->place != PLACE_NONE)
		buffer->flags = FLAG_EVICTED;
}

/* amdgpu puts each VM that opens a buffer at the head of a chain, so the creator's is last. */
static __always_inline __u64 first_stock_client(const struct ttm_buffer_object *bo)
{
	struct amdgpu_bo *abo = to_amdgpu_bo(bo);
	struct amdgpu_vm_bo_base *base = BPF_CORE_READ(abo, vm_bo), *next;

	for (int i = 0; i < SHARERS_MAX && (next = BPF_CORE_READ(base, next)); i++)
		base = next;
	return BPF_CORE_READ(base, vm, immediate.fence_context);
}

/*
 * A stock kernel does not number its buffers, but one that userspace can map keeps its mmap offset
 * for life. So each vramtrace gives it the same number. The kernel's own are just counted.
 */
static __always_inline __u64 stock_buffer_id(const struct ttm_buffer_object *bo, __u8 device)
{
	__u64 page = BPF_CORE_READ(bo, base.vma_node.vm_node.start);

	if (page >= DRM_FILE_PAGE_OFFSET_START)
		return (page - DRM_FILE_PAGE_OFFSET_START + 1) * TRACED_DEVICES_MAX + device;
	return (__sync_fetch_and_add(&last_buffer_id, 1) + 1) * TRACED_DEVICES_MAX - 1;
}

/* amdkfd marks its buffers only once they have been placed. */
static __always_inline bool is_rocm_buffer(const struct ttm_buffer_object *bo, bool is_new)
{
	struct amdgpu_bo *abo = to_amdgpu_bo(bo);

	if (is_new)
		return current_ioctl() == IOCTL_KFD_ALLOC_MEMORY;
	return bpf_core_field_exists(abo->kfd_bo) && BPF_CORE_READ(abo, kfd_bo);
}

/* The first postings of the series have no priorities yet. */
static __always_inline void read_priority(struct traced_buffer *buffer,
					  const struct ttm_buffer_object *bo)
{
	if (!bpf_core_field_exists(bo->residency.priority))
		return;
	buffer->priority = BPF_CORE_READ(bo, residency.priority);
	buffer->flags |= FLAG_PRIORITY;
}

/* Enters a buffer into the table. @bo may be any address: nothing here dereferences it. */
static __noinline struct traced_buffer *track_buffer(const struct ttm_buffer_object *bo,
						     bool is_new, __u64 creator)
{
	const struct drm_device *dev = BPF_CORE_READ(bo, base.dev);
	struct traced_buffer buffer = { .is_new = is_new };
	const struct ttm_resource *resource;
	__u64 key = (__u64)bo;
	long err;

	if (!is_amdgpu(dev))
		return NULL;
	buffer.device = note_device(dev);
	buffer.size = BPF_CORE_READ(bo, base.size);
	resource = BPF_CORE_READ(bo, resource);
	buffer.place = resource ? place_of((int)BPF_CORE_READ(resource, mem_type)) : PLACE_NONE;
	buffer.is_rocm = is_rocm_buffer(bo, is_new);

	if (patched) {
		buffer.id = BPF_CORE_READ(bo, residency.id);
		buffer.client = BPF_CORE_READ(bo, residency.client, id);
		buffer.wanted = place_of(BPF_CORE_READ(bo, residency.wanted));
		if (BPF_CORE_READ(bo, residency.evicted))
			buffer.flags |= FLAG_EVICTED;
		if (buffer.client) {
			read_priority(&buffer, bo);
			buffer.owner = is_new ? creator : client_process(buffer.client);
		} else if (buffer.is_rocm) {
			/* Without its last part, the series counts no buffer of ROCm's. */
			buffer.owner = is_new ? current_process() : PROCESS_UNKNOWN;
			judge_stock_buffer(&buffer, bo);
		}
	} else {
		buffer.id = stock_buffer_id(bo, buffer.device);
		buffer.owner = creator;
		if (!is_new && BPF_CORE_READ(bo, type) == TTM_BO_TYPE_DEVICE)
			buffer.owner = client_process(first_stock_client(bo));
		judge_stock_buffer(&buffer, bo);
	}

	/* A new buffer replaces whatever had its address, should we have missed that one's end. */
	err = bpf_map_update_elem(&buffers, &key, &buffer, is_new ? BPF_ANY : BPF_NOEXIST);
	if (err && err != -EEXIST)
		__sync_fetch_and_add(&untraced, 1);
	return bpf_map_lookup_elem(&buffers, &key);
}

static __always_inline struct traced_buffer *find_buffer(const struct ttm_buffer_object *bo)
{
	__u64 key = (__u64)bo;

	return bpf_map_lookup_elem(&buffers, &key);
}

/* Buffers that the scan cannot reach, such as the kernel's own, are entered on first sight. */
static __always_inline struct traced_buffer *get_buffer(const struct ttm_buffer_object *bo)
{
	struct traced_buffer *buffer;

	if (!tracing || !bo)
		return NULL;
	buffer = find_buffer(bo);
	/* It had no offset yet when it was entered. */
	if (buffer && !patched && buffer->is_new)
		buffer->id = stock_buffer_id(bo, buffer->device);
	return buffer ? buffer : track_buffer(bo, false, PROCESS_KERNEL);
}

static __always_inline void describe(struct event *event, const struct traced_buffer *buffer,
				     __u8 kind)
{
	event->time = bpf_ktime_get_boot_ns();
	event->kind = kind;
	event->id = buffer->id;
	event->owner = buffer->owner;
	event->bytes = buffer->size;
	event->device = buffer->device;
	event->to = buffer->place;
	event->wanted = buffer->wanted;
	event->priority = buffer->priority;
	event->flags |= buffer->flags | (buffer->is_rocm ? FLAG_ROCM : 0);
}

/* Completes and sends @event, whose from, cause, actor and FLAG_COPIED are set. */
static __always_inline void emit_move(struct event *event, struct traced_buffer *buffer)
{
	describe(event, buffer, EVENT_MOVE);
	if (buffer->move_start)
		event->value = event->time - buffer->move_start;
	if (current_ioctl() == IOCTL_AMDGPU_CS)
		event->flags |= FLAG_SUBMISSION;
	if (buffer->is_new && buffer->limited && buffer->place != PLACE_VRAM)
		event->flags |= FLAG_LIMITED;
	note_move_end(event);
	if (buffer->is_rocm)
		note_rocm_move(event);
	buffer->move_start = 0;
	buffer->is_new = buffer->limited = buffer->refusal = buffer->evicting = 0;
	emit(event, sizeof(*event));
}

/* Each submission may ask again and be refused again, so only a change is worth an event. */
static __always_inline void emit_refusal(struct traced_buffer *buffer, __u8 reason)
{
	struct event event = { .cause = reason };

	if (reason == REFUSAL_LIMIT)
		buffer->limited = true;
	if (buffer->refusal == reason + 1)
		return;
	buffer->refusal = reason + 1;
	describe(&event, buffer, EVENT_REFUSED);
	emit(&event, sizeof(event));
}

/* The GEM_CREATE ioctl relaxes its demands and tries again before it gives up. */
static __always_inline bool creation_is_retried(const struct ttm_buffer_object *bo)
{
	struct amdgpu_bo *abo = to_amdgpu_bo(bo);

	return current_ioctl() == IOCTL_AMDGPU_GEM_CREATE &&
	       (BPF_CORE_READ(abo, placement.num_placement) == 1 ||
		BPF_CORE_READ(abo, flags) & AMDGPU_GEM_CREATE_CPU_ACCESS_REQUIRED);
}

static __always_inline void forget_buffer(const struct ttm_buffer_object *bo)
{
	struct traced_buffer *buffer = find_buffer(bo);
	struct event event = {};
	__u64 key = (__u64)bo;

	if (!buffer)
		return;
	if (buffer->is_new && buffer->limited && !creation_is_retried(bo))
		event.flags = FLAG_LIMITED;
	describe(&event, buffer, EVENT_DESTROY);
	/* What a limit fails is mostly a page table, which is the kernel's but not its loss. */
	if (event.flags & FLAG_LIMITED && event.owner == PROCESS_KERNEL)
		event.owner = current_process();
	/* First, so that vramtrace cannot find it in the table after hearing of its end. */
	bpf_map_delete_elem(&buffers, &key);
	emit(&event, sizeof(event));
}

/* Falls back to amdgpu_bo_move() where the compiler has inlined this function. */
SEC("fentry/ttm_bo_handle_move_mem")
int BPF_PROG(move_begin, struct ttm_buffer_object *bo)
{
	struct traced_buffer *buffer = get_buffer(bo);

	if (buffer) {
		buffer->place = current_place(bo);
		buffer->had_pages = bo->ttm != NULL;
		buffer->move_start = bpf_ktime_get_boot_ns();
		if (buffer->place != PLACE_NONE)
			note_move_begin(buffer->id);
	}
	return 0;
}

/* On 7.1 and 7.2, ttm_resource_alloc() does not pass on that it was a limit that refused. */
SEC("fexit/dmem_cgroup_try_charge")
int BPF_PROG(limit_met)
{
	__u32 thread = bpf_get_current_pid_tgid();
	__u64 ret = 0;
	bool met = true;

	bpf_get_func_ret(ctx, &ret);
	if ((int)ret == -EAGAIN && !bpf_map_update_elem(&limited_threads, &thread, &met, BPF_ANY))
		limits_met = true;
	return 0;
}

/* Falls back to ttm_resource_alloc(), which charges the cgroup on older kernels. */
SEC("fexit/ttm_resource_try_charge")
int BPF_PROG(charge_done, struct ttm_buffer_object *bo)
{
	__u32 thread = bpf_get_current_pid_tgid();
	struct traced_buffer *buffer;
	__u64 ret = 0;

	bpf_get_func_ret(ctx, &ret);
	if (limits_met && !bpf_map_delete_elem(&limited_threads, &thread))
		ret = -EAGAIN;
	if ((int)ret != -EAGAIN)
		return 0;
	buffer = get_buffer(bo);
	if (buffer)
		emit_refusal(buffer, REFUSAL_LIMIT);
	return 0;
}

/* vramtrace runs this by hand, and only to make up for moves that no probe saw. */
SEC("raw_tp")
int read_counters(void *ctx)
{
	for (int i = 0; i < TRACED_DEVICES_MAX; i++)
		devices[i].last = read_counter(&devices[i]);
	return 0;
}

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds the clients and buffers that existed before tracing began, through open files. */
#ifndef BPF_SCAN_BPF_H
#define BPF_SCAN_BPF_H

/* Enough for 2^24 handles in a file. */
#define HANDLE_TREE_DEPTH 4
#define HANDLE_STEPS_MAX (1 << 23)

enum scan_pass scan_pass;

struct handle_walk {
	const struct idr *handles;
	__u64 holder;
	__u64 handle;
	bool of_kfd; /* they lead to a kgd_mem, and not straight to the buffer */
};

static __always_inline const struct xa_node *as_node(__u64 entry)
{
	return (entry & 3) == 2 && entry > 4096 ? (const void *)(entry - 2) : NULL; /* NOLINT */
}

static __always_inline __u64 read_slot(__u64 slot)
{
	__u64 entry = 0;

	bpf_probe_read_kernel(&entry, sizeof(entry), (const void *)slot); /* NOLINT */
	return entry;
}

static __always_inline const struct ttm_buffer_object *buffer_at(__u64 entry, bool of_kfd)
{
	const struct kgd_mem *memory = (const void *)entry; /* NOLINT */

	if (!bpf_core_type_exists(struct kfd_process) || !of_kfd)
		return (const void *)memory;
	return (void *)BPF_CORE_READ(memory, bo) + bpf_core_field_offset(struct amdgpu_bo, tbo);
}

static __always_inline void scan_buffer(__u64 slot, __u64 entry, const struct handle_walk *walk)
{
	const struct ttm_buffer_object *bo = buffer_at(entry, walk->of_kfd);
	struct traced_buffer *buffer = find_buffer(bo);
	__u64 address = (__u64)bo;

	if (!buffer) {
		buffer = track_buffer(bo, false, PROCESS_KERNEL);
		/* We hold no lock, so it may have been destroyed just before it was entered. */
		if (buffer && !buffer->is_new && read_slot(slot) != entry) {
			bpf_map_delete_elem(&buffers, &address);
			return;
		}
	}
	if (buffer && buffer->owner == PROCESS_UNKNOWN)
		buffer->owner = walk->holder;
}

/* Visits one handle of the IDR, or steps over an empty subtree. */
static long scan_handle(__u32 step, struct handle_walk *walk)
{
	const struct idr *handles = walk->handles;
	__u64 entry = (__u64)BPF_CORE_READ(handles, idr_rt.xa_head), slot = 0;
	const struct xa_node *node = as_node(entry);
	__u8 shift = 0;

	if (!node || walk->handle >> BPF_CORE_READ(node, shift) >= XA_CHUNK_SIZE)
		return 1;
	for (int depth = 0; depth < HANDLE_TREE_DEPTH && node; depth++) {
		shift = BPF_CORE_READ(node, shift);
		slot = (__u64)node + bpf_core_field_offset(struct xa_node, slots) +
		       (walk->handle >> shift) % XA_CHUNK_SIZE * sizeof(void *);
		entry = read_slot(slot);
		node = as_node(entry);
	}
	if (entry && !(entry & 3))
		scan_buffer(slot, entry, walk);
	walk->handle = ((walk->handle >> shift) + 1) << shift;
	return 0;
}

static __always_inline int submitter_of(const struct amdgpu_fpriv *fpriv)
{
	return bpf_core_field_exists(fpriv->vm.task_info) ?
		       BPF_CORE_READ(fpriv, vm.task_info, tgid) :
		       0;
}

static __always_inline bool is_claimed_by(const struct drm_file *file, int tgid)
{
	const struct amdgpu_fpriv *fpriv = BPF_CORE_READ(file, driver_priv);
	int submitter = submitter_of(fpriv), opener = BPF_CORE_READ(file, pid, numbers[0].nr);

	/* A compositor may never submit through that file. init keeps a copy for logind. */
	if (scan_pass == SCAN_RECEIVERS)
		return !submitter && BPF_CORE_READ(file, was_master) && tgid != opener && tgid != 1;
	return scan_pass == SCAN_HOLDERS || tgid == (submitter ?: opener);
}

/* NULL unless @file is amdgpu's. */
static __always_inline const struct drm_file *as_drm_file(const struct file *file)
{
	const struct drm_file *drm_file;

	if (!file || (file->f_inode->i_mode & S_IFMT) != S_IFCHR ||
	    file->f_inode->i_rdev >> MINORBITS != DRM_MAJOR)
		return NULL;
	drm_file = BPF_CORE_READ(file, private_data);
	return is_amdgpu(BPF_CORE_READ(drm_file, minor, dev)) ? drm_file : NULL;
}

static __always_inline __u64 client_of(const struct drm_file *file)
{
	const struct amdgpu_fpriv *fpriv = BPF_CORE_READ(file, driver_priv);

	return patched ? BPF_CORE_READ(file, client_id) :
			 BPF_CORE_READ(fpriv, vm.immediate.fence_context);
}

SEC("iter/task_file")
int scan_clients(struct bpf_iter__task_file *ctx)
{
	const struct drm_file *file = as_drm_file(ctx->file);
	struct task_struct *task = ctx->task;
	__u64 client, holder;

	if (!task || !file)
		return 0;
	client = client_of(file);
	if (client_process(client) == PROCESS_UNKNOWN && is_claimed_by(file, task->tgid)) {
		holder = announce_process(task);
		bpf_map_update_elem(&clients, &client, &holder, BPF_NOEXIST);
	}
	return 0;
}

SEC("iter/task_file")
int scan_buffers(struct bpf_iter__task_file *ctx)
{
	const struct drm_file *file = as_drm_file(ctx->file);
	struct task_struct *task = ctx->task;
	struct handle_walk walk = {};

	if (!task || !file)
		return 0;
	walk.handles = (void *)file + bpf_core_field_offset(struct drm_file, object_idr);
	walk.holder = client_process(client_of(file));
	if (walk.holder == process_id(task))
		bpf_loop(HANDLE_STEPS_MAX, scan_handle, &walk, 0);
	return 0;
}

static long scan_kfd_card(__u32 index, struct queue_change *of)
{
	const struct kfd_process_device *card = card_of(of->process, index);
	struct handle_walk walk = { .holder = of->owner, .of_kfd = true };
	const struct drm_file *file = BPF_CORE_READ(card, drm_priv);
	__u64 client = client_of(file);

	if (!file)
		return !card;
	/* The process may have closed the render node, which amdkfd keeps. */
	bpf_map_update_elem(&clients, &client, &walk.holder, BPF_NOEXIST);
	walk.handles = (void *)card + bpf_core_field_offset(struct kfd_process_device, alloc_idr);
	bpf_loop(HANDLE_STEPS_MAX, scan_handle, &walk, 0);
	return 0;
}

/* ROCm's buffers have no handles in any file of the process. amdkfd has its own table of them. */
SEC("iter/task_file")
int scan_rocm(struct bpf_iter__task_file *ctx)
{
	struct task_struct *task = ctx->task;
	const struct kfd_process *process;
	struct file *file = ctx->file;
	struct queue_change of = {};

	if (!bpf_core_type_exists(struct kfd_process) || !task || !file ||
	    (file->f_inode->i_mode & S_IFMT) != S_IFCHR)
		return 0;
	/* /dev/kfd has no fixed number, but no other device's data leads back to the task. */
	of.process = process = BPF_CORE_READ(file, private_data);
	if (BPF_CORE_READ(process, lead_thread) != BPF_CORE_READ(task, group_leader))
		return 0;
	of.owner = announce_process(task);
	bpf_loop(KFD_CARDS_MAX, scan_kfd_card, &of, 0);
	/* Its queues may be stopped already, and mostly that is for VRAM. */
	return follow_queues(process, PLACE_VRAM);
}

#endif

// SPDX-License-Identifier: GPL-2.0-only
/*
 * The calls by which amdkfd drives a card without the hardware scheduler, that
 * is, with amdgpu.sched_policy=2. Only compute queues of PM4 packets can run.
 */
#include <linux/debugfs.h>

#include "hooks.h"
#include "softgpu.h"

#include "amdgpu_amdkfd.h"
#include "cik_int.h"

#define PIPES 2
#define QUEUES_PER_PIPE (SOFTGPU_NUM_QUEUES / PIPES)
#define DOORBELL_BYTES SZ_256K
#define MAX_CARDS 4

/* ivshmem has no second BAR. */
static unsigned long doorbells;
module_param_named(softgpu_doorbells, doorbells, ulong, 0444);
MODULE_PARM_DESC(softgpu_doorbells, "Address of 1 MiB of reserved memory; without it, no KFD");

static struct softgpu_queue *queue_at(struct amdgpu_device *adev, u32 pipe, u32 queue)
{
	return &to_softgpu(adev)->queues[pipe * QUEUES_PER_PIPE + queue];
}

static void program_sh_mem_settings(struct amdgpu_device *adev, u32 vmid, u32 config,
				    u32 ape1_base, u32 ape1_limit, u32 bases, u32 inst)
{
}

static int set_pasid_vmid_mapping(struct amdgpu_device *adev, u32 pasid, unsigned int vmid,
				  u32 inst)
{
	to_softgpu(adev)->pasid[vmid] = pasid;
	return 0;
}

static void set_page_table_base(struct amdgpu_device *adev, u32 vmid, u64 page)
{
	WRITE_ONCE(to_softgpu(adev)->page_directory[vmid], page << AMDGPU_GPU_PAGE_SHIFT);
}

static int init_interrupts(struct amdgpu_device *adev, u32 pipe, u32 inst)
{
	return 0;
}

static int hqd_load(struct amdgpu_device *adev, void *mqd, u32 pipe, u32 queue, u32 __user *wptr,
		    u32 wptr_shift, u32 wptr_mask, struct mm_struct *mm, u32 inst)
{
	/* Only an AQL queue counts in larger units. */
	if (wptr_shift)
		return -EINVAL;

	softgpu_queue_load(queue_at(adev, pipe, queue), mqd);
	return 0;
}

static int hqd_destroy(struct amdgpu_device *adev, void *mqd, enum kfd_preempt_type type,
		       unsigned int timeout, u32 pipe, u32 queue, u32 inst)
{
	softgpu_queue_unload(queue_at(adev, pipe, queue));
	return 0;
}

static int hqd_dump(struct amdgpu_device *adev, u32 pipe, u32 queue, u32 (**dump)[2], u32 *count,
		    u32 inst)
{
	return -EINVAL;
}

static int hqd_sdma_load(struct amdgpu_device *adev, void *mqd, u32 __user *wptr,
			 struct mm_struct *mm)
{
	return -EINVAL;
}

static int hqd_sdma_destroy(struct amdgpu_device *adev, void *mqd, unsigned int timeout)
{
	return 0;
}

static int hqd_sdma_dump(struct amdgpu_device *adev, u32 engine, u32 queue, u32 (**dump)[2],
			 u32 *count)
{
	return -EINVAL;
}

const struct kfd2kgd_calls softgpu_kfd2kgd = {
	.program_sh_mem_settings = program_sh_mem_settings,
	.set_pasid_vmid_mapping = set_pasid_vmid_mapping,
	.set_vm_context_page_table_base = set_page_table_base,
	.init_interrupts = init_interrupts,
	.hqd_load = hqd_load,
	.hqd_destroy = hqd_destroy,
	.hqd_dump = hqd_dump,
	.hqd_sdma_load = hqd_sdma_load,
	.hqd_sdma_destroy = hqd_sdma_destroy,
	.hqd_sdma_dump = hqd_sdma_dump,
};

/* amdkfd ignores those of the VMIDs that are not its own. */
void softgpu_kfd_interrupt(struct softgpu_access *access, u32 data)
{
	struct cik_ih_ring_entry entry = {
		.source_id = CIK_INTSRC_CP_END_OF_PIPE,
		.data = data,
		.ring_id = access->vmid << 8 | access->pasid << 16,
	};

	amdgpu_amdkfd_interrupt(access->engine->gpu->adev, &entry);
}

/*
 * amdgpu_gem_info lacks KFD's buffers. This has its format, with the number of
 * a buffer's first page in the client's address space in place of a handle.
 */
static int kfd_buffers_show(struct seq_file *out, void *unused)
{
	struct amdgpu_device *adev = out->private;
	struct drm_file *file = adev->kfd.client.file;
	struct drm_gem_object *object;
	int handle;

	if (!file)
		return 0;

	guard(spinlock)(&file->table_lock);
	idr_for_each_entry(&file->object_idr, object, handle) {
		struct kgd_mem *mem = gem_to_amdgpu_bo(object)->kfd_bo;

		if (!mem || !mem->process_info)
			continue;
		seq_printf(out, "pid %d:\n", pid_nr(mem->process_info->pid));
		amdgpu_bo_print_info(mem->va >> PAGE_SHIFT, mem->bo, out);
	}
	return 0;
}

DEFINE_SHOW_ATTRIBUTE(kfd_buffers);

/* Before TTM sets up its pool of doorbells. amdkfd passes over a card without atomics. */
int softgpu_kfd_init(struct softgpu *gpu, struct dentry *dir)
{
	struct amdgpu_device *adev = gpu->adev;

	if (!doorbells)
		return 0;

	adev->have_atomics_support = true;
	adev->gfx.mec.num_mec = 1;
	adev->gfx.mec.num_pipe_per_mec = PIPES;
	adev->gfx.mec.num_queue_per_pipe = QUEUES_PER_PIPE;
	adev->doorbell.base = doorbells + PCI_SLOT(adev->pdev->devfn) % MAX_CARDS * DOORBELL_BYTES;
	adev->doorbell.size = DOORBELL_BYTES;
	gpu->doorbells = ioremap(adev->doorbell.base, adev->doorbell.size);
	if (!gpu->doorbells)
		return -ENOMEM;

	for (int i = 0; i < SOFTGPU_NUM_QUEUES; i++)
		softgpu_queue_init(gpu, &gpu->queues[i]);
	debugfs_create_file("kfd_buffers", 0400, dir, adev, &kfd_buffers_fops);
	return 0;
}

void softgpu_kfd_fini(struct softgpu *gpu)
{
	if (!gpu->doorbells)
		return;

	for (int i = 0; i < SOFTGPU_NUM_QUEUES; i++)
		softgpu_queue_unload(&gpu->queues[i]);
	iounmap(gpu->doorbells);
}

/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A software GPU under the real amdgpu: IP blocks that pose as a Polaris 10,
 * with the memory of QEMU's ivshmem device as VRAM. It moves data and walks
 * page tables, and runs no shaders.
 */
#ifndef SOFTGPU_H
#define SOFTGPU_H

#include <drm/drm_drv.h>

#include "amdgpu.h"

#define SOFTGPU_VRAM_BAR 2
#define SOFTGPU_NUM_ENGINES 4 /* GFX, compute and two SDMA */
#define SOFTGPU_NUM_QUEUES 8 /* for amdkfd */
#define SOFTGPU_CLOCK_HZ 25000000
#define SOFTGPU_MAX_LOADS 32

struct softgpu_card;
struct softgpu_ib;
struct vi_mqd;

/* Executes one ring, as a work item. */
struct softgpu_engine {
	struct softgpu *gpu;
	struct amdgpu_ring *ring;
	void (*run_ib)(struct softgpu_ib *ib);
	struct work_struct work;
	u64 rptr, wptr;
	bool running;
	ktime_t busy_until;
	u64 busy_ns;
};

/* See queue.c. */
struct softgpu_queue {
	struct softgpu_engine engine;
	struct hrtimer timer;
	struct vi_mqd *mqd; /* NULL unless a queue is loaded */
	u32 __iomem *doorbell;
	u64 base;
	u32 dwords, rptr;
	bool unreported; /* userspace has yet to be told of @rptr */
};

/* See loads.c. */
struct softgpu_load {
	char who[TASK_COMM_LEN]; /* a process's id or name; empty in a free slot */
	u32 microseconds, percent;
	u64 jobs, busy_ns;
};

struct softgpu_failure {
	struct softgpu *gpu;
	unsigned int percent;
	atomic_t count;
};

/* See inject.c. */
struct softgpu_faults {
	const struct ttm_device_funcs *driver_funcs;
	struct ttm_device_funcs failing_funcs;
	const struct ttm_resource_manager_func *vram_funcs;
	struct ttm_resource_manager_func failing_vram_funcs;
	struct softgpu_failure moves, allocations;
	bool fail_table_clears, drop_copies, drop_entries, stall_gfx;
	bool expected;
	atomic_t count;
};

struct softgpu {
	/* adev->asic_funcs points here, which is how to_softgpu() finds us. */
	struct amdgpu_asic_funcs asic_funcs;
	struct amdgpu_device *adev;
	struct workqueue_struct *wq;
	u8 *vram;
	u64 *gart;
	u64 page_directory[AMDGPU_NUM_VMID];
	u32 pasid[AMDGPU_NUM_VMID]; /* of amdkfd's VMIDs */
	/* With softgpu_no_copy: a bit for each page whose contents matter */
	unsigned long *kept_pages;
	struct softgpu_engine engines[SOFTGPU_NUM_ENGINES];
	struct softgpu_queue queues[SOFTGPU_NUM_QUEUES];
	u32 __iomem *doorbells; /* NULL without KFD */
	struct softgpu_faults faults;
	struct tracepoint *host_request;
	struct task_struct *host_spinner;
	const struct softgpu_card *card; /* NULL unless jobs take time */
	spinlock_t loads_lock; /* protects @loads */
	struct softgpu_load loads[SOFTGPU_MAX_LOADS];
	atomic64_t moved_bytes;
};

/* An engine's view of memory while it runs one job */
struct softgpu_access {
	struct softgpu_engine *engine;
	unsigned int vmid;
	unsigned int pasid;
	/* Set by the first fault, which ends the indirect buffer. */
	bool faulted;
	ktime_t began;
	u64 cost_ps;
};

/* Memory without a gap, as the CPU sees it */
struct softgpu_extent {
	u8 *start;
	u64 size;
};

/* A position in an indirect buffer */
struct softgpu_ib {
	struct softgpu_access *access;
	u64 addr;
	u32 dwords_left;
	const u32 *mapped; /* @addr for the CPU, or NULL if not yet translated */
};

static inline struct softgpu *to_softgpu(struct amdgpu_device *adev)
{
	return (struct softgpu *)container_of(adev->asic_funcs, struct softgpu, asic_funcs);
}

/* Reset and removal cut running jobs short. */
static inline bool softgpu_is_halted(struct softgpu *gpu)
{
	return amdgpu_in_reset(gpu->adev) || drm_dev_is_unplugged(adev_to_drm(gpu->adev));
}

static inline u64 softgpu_ticks(ktime_t time)
{
	return ktime_to_ns(time) / (NSEC_PER_SEC / SOFTGPU_CLOCK_HZ);
}

static inline u64 softgpu_clock(void)
{
	return softgpu_ticks(ktime_get());
}

extern const struct amdgpu_ip_block_version softgpu_gmc_block;
extern const struct amdgpu_ip_block_version softgpu_gfx_block;
extern const struct amdgpu_ip_block_version softgpu_sdma_block;

/* mmu.c */
void *softgpu_translate(struct softgpu_access *access, u64 addr, bool write);
struct softgpu_extent softgpu_translate_extent(struct softgpu_access *access, u64 addr, u64 size,
					       bool write);
u8 softgpu_place_of(struct softgpu_access *access, u64 addr);
void softgpu_estimate_mapped(struct softgpu_access *access, u64 *in_vram, u64 *in_system);
void softgpu_fault(struct softgpu_access *access, const char *what, u64 value);

/* memory.c */
int softgpu_memory_init(struct softgpu *gpu);
void softgpu_memory_fini(struct softgpu *gpu);
void softgpu_lose_vram(struct softgpu *gpu);
void softgpu_read(struct softgpu_access *access, u64 addr, void *data, size_t size);
void softgpu_write(struct softgpu_access *access, u64 addr, const void *data, size_t size);
u64 softgpu_copy(struct softgpu_access *access, u64 dst, u64 src, u64 size);
void softgpu_fill(struct softgpu_access *access, u64 dst, u32 value, u64 size);
void softgpu_write_series(struct softgpu_access *access, u64 dst, u64 first, u32 step, u32 count);
void softgpu_keep(struct softgpu_access *access, u64 addr, u64 size);

/* ib.c */
bool softgpu_ib_more(struct softgpu_ib *ib);
u32 softgpu_ib_next(struct softgpu_ib *ib);
u64 softgpu_ib_next64(struct softgpu_ib *ib);
void softgpu_ib_skip(struct softgpu_ib *ib, u32 dwords);

/* engine.c */
extern const struct amdgpu_ring_funcs softgpu_gfx_ring_funcs;
extern const struct amdgpu_ring_funcs softgpu_compute_ring_funcs;
extern const struct amdgpu_ring_funcs softgpu_sdma_ring_funcs;
int softgpu_engine_init(struct amdgpu_device *adev, struct amdgpu_ring *ring, const char *name,
			const struct amdgpu_ring_funcs *funcs,
			void (*run_ib)(struct softgpu_ib *ib));
void softgpu_engine_start(struct amdgpu_ring *ring);
void softgpu_engine_stop(struct amdgpu_ring *ring);
void softgpu_engine_fini(struct amdgpu_ring *ring);

/* queue.c */
void softgpu_queue_init(struct softgpu *gpu, struct softgpu_queue *queue);
void softgpu_queue_load(struct softgpu_queue *queue, struct vi_mqd *mqd);
void softgpu_queue_unload(struct softgpu_queue *queue);

/* kfd.c */
int softgpu_kfd_init(struct softgpu *gpu, struct dentry *dir);
void softgpu_kfd_fini(struct softgpu *gpu);
void softgpu_kfd_interrupt(struct softgpu_access *access, u32 data);

/* timing.c */
int softgpu_timing_init(struct softgpu *gpu, struct dentry *dir);
void softgpu_begin_job(struct softgpu_access *access, ktime_t queued);
void softgpu_end_job(struct softgpu_access *access);
void softgpu_charge_time(struct softgpu_access *access, u32 microseconds);
void softgpu_charge_bytes(struct softgpu_access *access, u64 bytes, bool within_vram);
bool softgpu_charge_read(struct softgpu_access *access, u64 addr, u32 size, u32 bytes_read);
ktime_t softgpu_time_reached(const struct softgpu_access *access);
u64 softgpu_timestamp(const struct softgpu_access *access);

/* loads.c */
void softgpu_loads_init(struct softgpu *gpu, struct dentry *dir);
void softgpu_charge_load(struct softgpu_access *access);

/* hostwait.c */
int softgpu_hostwait_init(struct softgpu *gpu);
void softgpu_hostwait_fini(struct softgpu *gpu);

/* inject.c */
void softgpu_inject_init(struct softgpu *gpu, struct dentry *dir);

/* census.c */
void softgpu_census_init(struct softgpu *gpu, struct dentry *dir);

/* pm4.c */
u32 softgpu_pm4_dwords(u32 header);
void softgpu_run_pm4(struct softgpu_ib *ib);

#endif

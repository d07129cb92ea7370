/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The kernel's types, with only the members that we read. CO-RE finds their
 * offsets when the programs are loaded, so building needs no kernel.
 */
#ifndef BPF_KERNEL_H
#define BPF_KERNEL_H

#include <linux/bpf.h>
#include <linux/types.h>
#include <stdbool.h>

#define EAGAIN 11
#define ENOMEM 12
#define EEXIST 17
#define ENOSPC 28
#define EMULTIHOP 72

#define PF_EXITING 0x00000004
#define PF_KTHREAD 0x00200000

#define S_IFMT 0170000
#define S_IFCHR 0020000
#define MINORBITS 20
#define DRM_MAJOR 226

/* The type and number of the ioctl, without its size and direction. */
#define IOCTL_AMDGPU_GEM_CREATE 0x6440
#define IOCTL_AMDGPU_CS 0x6444
#define IOCTL_KFD_ALLOC_MEMORY 0x4b16

#define KFD_CARDS_MAX 64
/* The two reasons below this one are moves of the process's own pages. */
#define KFD_TRIGGER_TTM 2

#define TTM_PL_SYSTEM 0
#define TTM_PL_TT 1
#define TTM_PL_VRAM 2
#define AMDGPU_PL_PREEMPT 6
#define TTM_BO_TYPE_DEVICE 0

#define AMDGPU_GEM_DOMAIN_CPU 0x1
#define AMDGPU_GEM_DOMAIN_GTT 0x2
#define AMDGPU_GEM_DOMAIN_VRAM 0x4
#define AMDGPU_GEM_CREATE_CPU_ACCESS_REQUIRED 0x1

/* A job that is not a client's has one of three small numbers as its owner. */
#define AMDGPU_FENCE_OWNER_VM 1
#define AMDGPU_FENCE_OWNER_KFD 2

#define AMD_IS_APU 0x00020000
#define DRM_FILE_PAGE_OFFSET_START 0x100000

#define XA_CHUNK_SIZE 64

#pragma clang attribute push(__attribute__((preserve_access_index)), apply_to = record)

typedef struct {
	int counter;
} atomic_t;

struct pt_regs___x86 {
	unsigned long cx;
	unsigned long si;
	unsigned long orig_ax;
};

struct pt_regs___arm64 {
	__u64 regs[31];
	__s32 syscallno;
};

struct kernfs_node {
	__u64 id;
};

struct cgroup {
	struct kernfs_node *kn;
};

struct css_set {
	struct cgroup *dfl_cgrp;
};

struct signal_struct {
	atomic_t live;
};

struct task_struct {
	unsigned int flags;
	int tgid;
	__u64 start_time;
	unsigned long nvcsw;
	struct task_struct *group_leader;
	struct signal_struct *signal;
	struct css_set *cgroups;
	char comm[16];
};

struct upid {
	int nr;
};

struct pid {
	struct upid numbers[1];
};

struct inode {
	unsigned short i_mode;
	__u32 i_rdev;
};

struct file {
	struct inode *f_inode;
	void *private_data;
};

struct bpf_iter__task_file {
	struct task_struct *task;
	struct file *file;
};

struct xa_node {
	unsigned char shift;
	void *slots[XA_CHUNK_SIZE];
};

struct xarray {
	void *xa_head;
};

struct idr {
	struct xarray idr_rt;
};

struct drm_minor;
struct ttm_tt;

struct drm_driver {
	char *name;
};

struct drm_device {
	const struct drm_driver *driver;
	struct drm_minor *primary;
};

struct drm_minor {
	int index;
	struct drm_device *dev;
};

struct drm_file {
	bool was_master;
	struct pid *pid;
	__u64 client_id;
	struct drm_minor *minor;
	struct idr object_idr;
	void *driver_priv;
};

struct drm_mm_node {
	__u64 start;
};

struct drm_vma_offset_node {
	struct drm_mm_node vm_node;
};

struct drm_gem_object {
	struct drm_device *dev;
	struct drm_vma_offset_node vma_node;
	unsigned long size;
};

struct drm_sched_entity {
	__u64 fence_context;
};

struct dma_fence {
	__u64 context;
};

struct drm_gpu_scheduler {
	const char *name;
};

struct drm_sched_fence {
	struct dma_fence scheduled;
	struct dma_fence finished;
	void *owner;
};

struct drm_sched_job {
	struct drm_gpu_scheduler *sched;
	struct drm_sched_fence *s_fence;
};

struct ttm_device {
	const void *funcs;
};

struct ttm_resource {
	__u32 mem_type;
};

struct ttm_placement {
	unsigned int num_placement;
};

/* This and the next exist only with the series. */
struct ttm_client {
	__u64 id;
	struct ttm_device *bdev;
	int pid;
};

struct ttm_residency {
	__u64 id;
	struct ttm_client *client;
	__u16 priority;
	__s8 wanted;
	bool evicted;
};

enum ttm_bo_type {
	ttm_bo_type_device
};

struct ttm_buffer_object {
	struct drm_gem_object base;
	enum ttm_bo_type type;
	struct ttm_resource *resource;
	struct ttm_tt *ttm;
	struct ttm_residency residency;
};

struct amdgpu_task_info {
	int tgid;
};

struct amdgpu_vm {
	struct drm_sched_entity immediate;
	struct amdgpu_task_info *task_info;
};

struct amdgpu_fpriv {
	struct amdgpu_vm vm;
};

struct amdgpu_vm_bo_base {
	struct amdgpu_vm *vm;
	struct amdgpu_vm_bo_base *next;
};

struct amdgpu_bo {
	__u32 preferred_domains;
	struct ttm_placement placement;
	struct ttm_buffer_object tbo;
	__u64 flags;
	struct amdgpu_vm_bo_base *vm_bo;
	struct kgd_mem *kfd_bo;
};

struct amdgpu_mman {
	struct ttm_device bdev;
};

struct amdgpu_device {
	struct drm_device ddev;
	struct amdgpu_mman mman;
	unsigned long flags;
	struct {
		__s64 counter;
	} num_bytes_moved;
};

enum amdgpu_ring_type {
	AMDGPU_RING_TYPE_GFX
};

struct amdgpu_ring_funcs {
	enum amdgpu_ring_type type;
};

struct amdgpu_ring {
	struct amdgpu_device *adev;
	const struct amdgpu_ring_funcs *funcs;
	struct drm_gpu_scheduler sched;
};

/* The rest may be missing from a kernel without amdkfd. */
struct kgd_mem {
	struct amdgpu_bo *bo;
};

struct kfd_node {
	struct amdgpu_device *adev;
};

struct qcm_process_device {
	unsigned int queue_count;
	unsigned int evicted;
};

struct kfd_process_device {
	struct kfd_node *dev;
	struct qcm_process_device qpd;
	void *drm_priv;
	struct idr alloc_idr;
};

struct kfd_process {
	struct task_struct *lead_thread;
	struct kfd_process_device *pdds[KFD_CARDS_MAX];
	__u32 n_pdds;
	struct dma_fence *ef;
};

#pragma clang attribute pop

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* /dev/kfd, by which ROCm reaches a card. All functions return 0 or a negative errno. */
#ifndef AMDGPU_KFD_H
#define AMDGPU_KFD_H

#include <stdint.h>
#include <sys/types.h>

struct kfd_node {
	uint32_t index; /* in KFD's topology */
	uint64_t gpu_id;
};

/* For the card that the render node @fd belongs to. -ENODEV if KFD does not offer it. */
int kfd_find_node(int fd, struct kfd_node *node);
/* Gives the address space of @fd to KFD, as ROCm does when it starts, until the process ends. */
int kfd_acquire(int fd);
/* How long the queues of @pid have been stopped on that card, up to their last restart. */
int kfd_stopped_time(int fd, pid_t pid, uint64_t *ns);

#endif

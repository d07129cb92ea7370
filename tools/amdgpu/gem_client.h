/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An amdgpu client on bare ioctls, for the tests, the soak and the benchmarks.
 * libdrm_amdgpu would merge the files of one process and hide kernel errors.
 * Functions return 0 or a negative errno.
 */
#ifndef AMDGPU_GEM_CLIENT_H
#define AMDGPU_GEM_CLIENT_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/units.h"
#include "query.h"

#define LAB_CARD "/dev/dri/renderD128"
#define VRAM_OR_GTT (AMDGPU_GEM_DOMAIN_VRAM | AMDGPU_GEM_DOMAIN_GTT)

#define PAGE (4 * KIB)
#define MAX_LISTED 128
#define MAX_RESULTS 512
#define CONTROL_SIZE (4 * PAGE)

struct gem_buffer {
	uint32_t handle; /* 0 if there is none */
	uint64_t size;
	uint64_t address; /* for the GPU */
	uint64_t flags; /* AMDGPU_GEM_CREATE_* */
	volatile uint32_t *words; /* for the CPU, after buffer_map() */
};

struct gem_client {
	int fd;
	uint32_t context;
	struct gem_buffer control; /* MAX_RESULTS words that a job writes, then the job */
	unsigned int job_words;
	struct drm_amdgpu_bo_list_entry list[MAX_LISTED];
	unsigned int listed;
	uint32_t engine;
	uint64_t fence;
};

int drm_call(int fd, unsigned long request, void *argument);

/* These two need no struct gem_client. They return -1 and 0 on failure, and set errno. */
int gem_open_client(void);
uint32_t gem_create(int fd, uint64_t size, uint32_t domains, uint64_t flags);

int client_open(struct gem_client *client, const char *node);
int client_gem_op(struct gem_client *client, uint32_t handle, uint32_t op, uint64_t *value);

/* The caller sets size, address and, to create, flags. A failure leaves nothing behind. */
int buffer_create(struct gem_client *client, struct gem_buffer *buffer, uint32_t domains);
int buffer_bind(struct gem_client *client, struct gem_buffer *buffer);
int buffer_map(struct gem_client *client, struct gem_buffer *buffer);
void buffer_unmap(struct gem_buffer *buffer);
void buffer_free(struct gem_client *client, struct gem_buffer *buffer);

/* A job is built only while no other runs. Its results are in control.words. */
void job_begin(struct gem_client *client);
void job_list(struct gem_client *client, const struct gem_buffer *buffer);
void job_write(struct gem_client *client, uint64_t address, uint32_t value);
void job_read(struct gem_client *client, uint64_t address, unsigned int result);
void job_fill(struct gem_client *client, uint64_t address, uint32_t value, uint32_t size);
void job_probe(struct gem_client *client, uint64_t address, unsigned int result);
/* Takes that long on the timed GPU, and does nothing elsewhere. */
void job_work(struct gem_client *client, uint32_t microseconds);
int job_submit(struct gem_client *client, uint32_t engine);
int job_wait(struct gem_client *client);

#endif

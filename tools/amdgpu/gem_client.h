/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * An amdgpu client on bare ioctls, for the lab's own tests and the soak.
 * libdrm_amdgpu would merge the files of one process and hide kernel errors.
 * Functions return 0 or a negative errno.
 */
#ifndef AMDGPU_GEM_CLIENT_H
#define AMDGPU_GEM_CLIENT_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/uapi.h"
#include "lib/units.h"

#define PAGE (4 * KIB)
#define MAX_LISTED 128
#define MAX_RESULTS 512

struct buffer {
	uint32_t handle; /* 0 if there is none */
	uint64_t size;
	uint64_t address; /* for the GPU */
	uint64_t flags; /* AMDGPU_GEM_CREATE_* */
	volatile uint32_t *words; /* for the CPU, after buffer_map() */
};

struct client {
	int fd;
	uint32_t context;
	struct buffer control; /* MAX_RESULTS words that a job writes, then the job */
	unsigned int job_words;
	struct drm_amdgpu_bo_list_entry list[MAX_LISTED];
	unsigned int listed;
	uint32_t engine;
	uint64_t fence;
};

int drm_call(int fd, unsigned long request, void *argument);
int query(int fd, uint32_t what, void *answer, uint32_t size);

int client_open(struct client *client, const char *node);
int client_gem_op(struct client *client, uint32_t handle, uint32_t op, uint64_t *value);

/* The caller sets size, address and, to create, flags. A failure leaves nothing behind. */
int buffer_create(struct client *client, struct buffer *buffer, uint32_t domains);
int buffer_bind(struct client *client, struct buffer *buffer);
int buffer_map(struct client *client, struct buffer *buffer);
void buffer_unmap(struct buffer *buffer);
void buffer_free(struct client *client, struct buffer *buffer);

/* A job is built only while no other runs. Its results are in control.words. */
void job_begin(struct client *client);
void job_list(struct client *client, const struct buffer *buffer);
void job_write(struct client *client, uint64_t address, uint32_t value);
void job_read(struct client *client, uint64_t address, unsigned int result);
void job_fill(struct client *client, uint64_t address, uint32_t value, uint32_t size);
void job_probe(struct client *client, uint64_t address, unsigned int result);
int job_submit(struct client *client, uint32_t engine);
int job_wait(struct client *client);

#endif

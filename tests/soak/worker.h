/* SPDX-License-Identifier: GPL-2.0-only */
/* The state of one worker process */
#ifndef SOAK_WORKER_H
#define SOAK_WORKER_H

#include "soak.h"
#include "amdgpu/gem_client.h"

#define SLOTS 32
#define SLOT_SPAN (8 * MIB)
/* The words of a buffer that are checked, from its first to its last */
#define MARKS 4

struct slot {
	struct gem_buffer buffer;
	uint32_t tag; /* mark N holds tag + N; 0 until it is written, or if unknown */
	uint32_t priority;
	bool is_new; /* it was created here, so it holds zeros until it has a tag */
	bool shared; /* others check it too, so it is not written again */
	bool imported;
};

struct mark {
	struct slot slot; /* as it was when the mark was read */
	const struct slot *now;
	int index;
};

struct worker {
	struct gem_client client;
	int card;
	bool has_display, uses_kfd, is_rocm, is_heavy;
	uint32_t framebuffer;
	struct slot slots[SLOTS];
	unsigned int losses, injections; /* the board's, when this worker began */
	bool job_running;
	struct mark expected[SLOTS * MARKS];
	unsigned int expected_count;
};

extern struct worker self;

/* Whether a reset or a removal may have taken this worker's buffers */
bool worker_is_lost(void);
/* Whether @err is 0. Fails the soak on an error that nothing explains. */
bool succeeded(int err, const char *what);
void expect_error(int err, int wanted, const char *what);
bool can_check(const struct slot *slot);
void expect_mark(uint32_t found, const struct mark *mark, const char *reader);
void finish_job(void);

struct slot *random_slot(void);
/* Frees a random slot's buffer, and gives the slot its address. */
struct slot *vacate_slot(void);

/* operations.c */
uint64_t random_size(void);
/* Leaves in @tags what each slot will hold once the job has run. */
void build_job(uint32_t tags[SLOTS]);
void access_marks(struct slot *slot);
void ask_budget(void);
void read_state(void);
void go_idle(void);
void leave(void);

/* rocm.c */
int rocm_open(const char *node);
int rocm_wait(void);
/* Fills in the buffer's address and handle. */
int rocm_import(int dmabuf, struct gem_buffer *buffer);
void rocm_free(struct slot *slot);

/* sharing.c */
void export_buffer(void);
void import_buffer(void);

/* misuse.c */
void misuse_ioctl(void);

#endif

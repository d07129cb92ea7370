/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parts of the model use of each other. Those that return int may give -ENOMEM. */
#ifndef VRAMTRACE_INTERNAL_H
#define VRAMTRACE_INTERNAL_H

#include "model.h"

/* usage.c */
void counters_add(struct counters *sum, const struct counters *more);
void levels_add(struct levels *sum, const struct levels *more);
void usage_hold(struct usage *usage, const struct levels *levels);
void usage_release(struct usage *usage, const struct levels *levels);
void usage_tick(struct usage *usage);

/* accounts.c. The *_of() functions create what is missing, or return NULL. */
struct card *card_of(struct model *model, uint8_t index);
struct process *process_of(struct model *model, uint64_t id);
struct account *account_of(struct model *model, uint64_t process, struct card *card);
struct group *group_of(struct model *model, uint64_t id);
struct group_account *group_account_of(struct group *group, struct card *card);

/* Fills @usages with all that @account's figures count towards, and returns how many. */
#define USAGES_MAX 3
size_t usages_of(struct account *account, struct usage *usages[USAGES_MAX]);

int apply_process(struct model *model, const struct event *event, const char *name);
int apply_program(struct model *model, const struct event *event, const char *name);
int apply_cgroup(struct model *model, const struct event *event, const char *path);

/* buffers.c */
int apply_buffer(struct model *model, const struct event *event, struct buffer **buffer);
void destroy_buffer(struct model *model, uint64_t id);
void destroy_unannounced_buffers(struct model *model);

/* moves.c */
uint64_t pair_key(const struct process *evictor, const struct process *victim,
		  const struct card *card);
int apply_move(struct model *model, const struct event *event);
int apply_lost(struct model *model, const struct event *event);
int apply_refusal(struct model *model, const struct event *event);
int apply_destroy(struct model *model, const struct event *event);

/* jobs.c */
int apply_job(struct model *model, const struct event *event);
int apply_delay(struct model *model, const struct event *event);
int apply_failure(struct model *model, const struct event *event);
void count_slowdowns(struct model *model);

/* rocm.c */
void rocm_begin(struct account *account, uint64_t now);
/* Counts the time up to @now. Call it before the account's levels change. */
void rocm_advance(struct account *account, uint64_t now);
void rocm_count_stop(struct account *account, const struct event *event, uint64_t ns);

/* waits.c */
void judge_waits(struct model *model);

/* expiry.c */
int expire(struct model *model);
void expire_everything(struct model *model);

#endif

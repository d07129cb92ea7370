/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The soak: workers use the cards at random and check their own data, while a
 * supervisor disturbs them and checks the kernel's counters.
 */
#ifndef SOAK_H
#define SOAK_H

#include <stdatomic.h>
#include <stddef.h>
#include <stdint.h>

#include "lib/gpu.h"
#include "lib/util.h"

#define CARDS 2
/* Those for graphics come first, then one that also opens KFD, and then those for ROCm. */
#define GRAPHICS_WORKERS 8
#define WORKERS 12
#define MAX_KINDS 24
/* How long a disturbance lasts */
#define OPERATIONS_DURING (3 * event_gap)
/* One that has had no effect yet is prolonged. */
#define MAX_ROUNDS 8
#define HANG_SECONDS 180

/* An operation of a worker or an event of the supervisor. A table ends with an empty one. */
struct action {
	const char *name;
	unsigned int weight;
	void (*run)(void);
};

/* In memory that all processes share */
struct board {
	struct gpu cards[CARDS];
	bool has_series, with_rocm;
	int mailbox[2]; /* carries shared buffers between workers */
	/* Each is odd while the thing goes on. A loss is a reset or a removal. */
	atomic_uint losses, injections;
	atomic_ulong operations[MAX_KINDS], rocm_operations[MAX_KINDS];
	atomic_ulong words_checked, refusals;
	atomic_ulong words_in_rocm; /* of those */
	atomic_ulong words_kept, words_discarded; /* of those, in discardable buffers */
	atomic_bool failed;
};

extern struct board *board;
extern uint64_t event_gap; /* in operations */

/* support.c */
_Noreturn void fail(const char *format, ...) __attribute__((format(printf, 1, 2)));
void seed_random(uint64_t seed);
uint32_t random_below(uint32_t limit);
void sleep_ms(unsigned int ms);
double seconds_now(void);
/* The path is printf's format. try_put() returns a negative errno where put() fails. */
int try_put(const char *text, const char *path, ...) __attribute__((format(printf, 2, 3)));
void put(const char *text, const char *path, ...) __attribute__((format(printf, 2, 3)));
void put_number(uint64_t number, const char *dir, const char *file);
/* Returns the file's text, which lasts until the next call, or NULL. */
const char *get(const char *path, ...) __attribute__((format(printf, 1, 2)));
uint64_t number_after(const char *text, const char *key);

/* operations.c, rocm.c, worker.c */
extern const struct action operations[], rocm_operations[];
_Noreturn void run_worker(int index, uint64_t seed);
unsigned long operations_done(void);

/* workers.c */
void workers_check(void);
void workers_run(unsigned long count);
void workers_check_kfd(void);
void workers_kill(int index);
void workers_stop(void);
void workers_pause(void);
void workers_pause_kfd(void);
void workers_resume(void);
int workers_pid(int index);

/* cgroups.c */
void cgroups_create(void);
void cgroups_join(void);
void cgroups_change_limit(void);
void cgroups_remove_one(void);

/* device.c */
void device_find_cards(void);
void device_suspend(void);
void device_reset(void);
void device_rebind(void);
void device_reload(void);

/* tracer.c */
extern const char *tracer_program;
bool tracer_is_attached(void);
void tracer_start(void);
void tracer_stop(void);

/* events.c */
extern const struct action events[];
extern unsigned long swapped_buffers;

/* inject.c */
extern unsigned long failed_moves, failed_allocations, failed_kmallocs;
void inject_moves(void);
void inject_allocations(void);
bool can_fail_kmalloc(void);
void inject_kmalloc(void);

/* counters.c */
extern unsigned long checkpoints, checkpoints_with_evicted;
void counters_check(void);
void counters_check_empty(void);
bool counters_check_kmemleak(void);

#define DEBUGFS "/sys/kernel/debug"
#define CARD_DEBUGFS DEBUGFS "/dri/%s"

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* A scenario file as parsed. It holds nothing that depends on a device. See docs/scenarios.md. */
#ifndef VRAMLOAD_SCENARIO_H
#define VRAMLOAD_SCENARIO_H

#include <stdbool.h>
#include <stdint.h>

#include "lib/failure.h"
#include "lib/units.h"

#define MAX_FILE_SIZE MIB
#define MAX_LINE 190
#define MAX_NAME 20
#define MAX_CGROUPS 64
#define MAX_CLIENTS 64
#define MAX_PROCESSES 512
#define MAX_SETS 256
#define MAX_BUFFERS 200000
#define MAX_SIZES 16
#define MAX_PHASES 64
#define MAX_ACTIONS 128
#define MAX_EXPECTATIONS 32
#define MAX_IN_FLIGHT 4
/* Also the period of a client without a frame cap. */
#define SHORTEST_PERIOD NSEC_PER_MSEC

/* For an index: no cgroup, any client, any set. */
#define NONE (-1)

enum limit {
	LIMIT_MIN,
	LIMIT_LOW,
	LIMIT_MAX,
	LIMITS
};

struct cgroup_spec {
	char name[MAX_NAME + 1];
	int line;
	int parent;
	struct size limit[LIMITS];
};

enum ring {
	RING_GFX,
	RING_COMPUTE,
	RING_ROCM /* a queue of its own in KFD */
};

struct client_spec {
	char name[MAX_NAME + 1];
	int line;
	int count;
	int cgroup;
	uint64_t period;
	uint64_t map_every; /* or 0 */
	uint64_t gpu_time; /* for a frame, besides its reads */
	uint64_t burst, burst_every; /* or 0 */
	int in_flight;
	enum ring ring;
	bool has_load; /* some of its frames take GPU time or read */
	bool displays;
	bool opens_kfd; /* and then does not use it */
};

static inline bool client_uses_kfd(const struct client_spec *client)
{
	return client->ring == RING_ROCM || client->opens_kfd;
}

enum domain {
	DOMAIN_VRAM_OR_GTT,
	DOMAIN_VRAM,
	DOMAIN_GTT
};

enum ranking {
	RANK_FIXED,
	RANK_SHUFFLED,
	RANK_ASCENDING,
	RANK_DESCENDING,
	RANK_REVERSED
};

struct priority_spec {
	enum ranking ranking;
	uint16_t value;
};

struct set_spec {
	char name[MAX_NAME + 1];
	int line;
	int client;
	struct size total;
	struct size each[MAX_SIZES];
	int sizes;
	enum domain domain;
	struct priority_spec priority;
	struct size hot;
	struct size slide; /* per second */
	struct size read; /* the part of each hot buffer that a frame reads */
	uint64_t replace_every; /* or 0 */
	uint64_t pace; /* between allocations, or 0 for all at once */
	int cpu_writes; /* buffers per frame */
	bool cpu_flag; /* the kernel is told beforehand that the CPU writes them */
	bool listed;
	bool shared; /* by some phase */
	bool discardable;
	bool at_start;
	bool follows_budget;
};

enum verb {
	DO_START,
	DO_IDLE,
	DO_WAKE,
	DO_EXIT,
	DO_KILL,
	DO_PERIOD,
	DO_GPU_TIME,
	DO_ALLOCATE,
	DO_FREE,
	DO_THIN,
	DO_PRIORITY,
	DO_HOT,
	DO_SHARE,
	DO_SHOW,
	DO_LIMIT,
	DO_SUSPEND,
};

struct action {
	enum verb verb;
	int line;
	int client;
	int set;
	int importer;
	int cgroup;
	enum limit limit;
	struct size size;
	uint64_t time;
	struct priority_spec priority;
};

enum metric {
	METRIC_ALLOCATED,
	METRIC_RESIDENT,
	METRIC_SPILLED,
	METRIC_HOT_SPILLED,
	METRIC_MISRANKED,
	METRIC_ENTITLED,
	METRIC_DRIFT,
	METRIC_MIGRATED,
	METRIC_BUDGET,
	METRIC_BUDGET_SWING,
	METRIC_CGROUP_USAGE,
	METRIC_CGROUP_PEAK,
	METRIC_FREE,
	METRIC_EVICTED,
	METRIC_MOVED,
	METRIC_PIN_MOVED,
	METRIC_STALL,
	METRIC_PASSES,
	METRIC_STOPPED,
	METRIC_MEAN_FRAME,
	METRIC_P99_FRAME,
	METRIC_WORST_FRAME,
	METRICS,
};

enum subject {
	OF_DEVICE,
	OF_BUFFERS,
	OF_CLIENT,
	OF_CGROUP
};

/* How the samples in an expectation's window become one figure. */
enum fold {
	FOLD_EACH,
	FOLD_INCREASE,
	FOLD_SWING,
	FOLD_FRAMES /* no samples: the client's frames in the window give a time */
};

struct metric_info {
	const char *name;
	enum subject subject;
	enum fold fold;
};

extern const struct metric_info metric_info[METRICS];

struct target {
	int client;
	int set;
	int cgroup;
};

#define EVERYTHING ((struct target){ NONE, NONE, NONE })

enum relation {
	AT_MOST,
	AT_LEAST,
	EQUAL,
	BELOW,
	ABOVE
};

/* For expectation.from: only the phase's last sample counts. */
#define AT_END UINT64_MAX

struct expectation {
	char text[MAX_LINE + 1];
	int line;
	bool of_stock;
	enum metric metric;
	struct target target;
	enum relation relation;
	struct size value; /* of a frame time: ns, or a part of the ideal frame */
	uint64_t from;
};

struct phase {
	char name[MAX_NAME + 1];
	int line;
	uint64_t duration;
	struct action actions[MAX_ACTIONS];
	int action_count;
	struct expectation expectations[MAX_EXPECTATIONS];
	int expectation_count;
};

struct scenario {
	const char *path;
	char description[MAX_LINE + 1];
	uint64_t seed;
	uint64_t sample;
	uint64_t check_every; /* bytes between stamps, or 0 for no stamps */
	uint64_t min_vram;
	uint64_t max_bar, max_gtt; /* or 0 */
	bool own_cgroups;

	struct cgroup_spec cgroups[MAX_CGROUPS];
	struct client_spec clients[MAX_CLIENTS];
	struct set_spec sets[MAX_SETS];
	struct phase phases[MAX_PHASES];
	int cgroup_count, client_count, set_count, phase_count;
};

/* Both return a scenario to free(), or NULL and a message that starts with "PATH:LINE: ". */
struct scenario *scenario_parse(const char *path, const char *text, struct failure *why);
struct scenario *scenario_read(const char *path, struct failure *why);

/*
 * Gives @client's cgroup and those above it an unbounded dmem.low, as a booster does. A scenario
 * without cgroups gets one for @client, and a sibling for all the others.
 */
int scenario_protect(struct scenario *scenario, const char *client, struct failure *why);

/* Puts "PATH:LINE: " before the message in @why. Returns -EINVAL. */
int scenario_blame(const struct scenario *scenario, int line, struct failure *why);

#endif

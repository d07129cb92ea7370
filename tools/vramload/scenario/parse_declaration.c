// SPDX-License-Identifier: GPL-2.0-only
/* The sections that come before the phases: [scenario], [cgroup], [client] and [buffers]. */
#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "lib/uapi.h"
#include "parse.h"

#define PERCENT 10000000ULL

enum {
	KEY_DESCRIPTION,
	KEY_SEED,
	KEY_SAMPLE,
	KEY_CHECK_EVERY,
	KEY_MIN_VRAM,
	KEY_MAX_BAR,
	KEY_MAX_GTT,
	KEY_OWN_CGROUPS
};

static int open_scenario(struct parser *p, char *name)
{
	return *name ? refuse(p, "[scenario] takes no name") : 0;
}

static int parse_bytes(struct parser *p, const char *text, uint64_t *bytes)
{
	struct size size;
	int err = parse_size(p, text, &size);

	if (err)
		return err;
	if (size.relative || size.value < 4 * KIB || size.value % (4 * KIB))
		return refuse(p, "'%s' is not a whole number of 4 KiB pages", text);
	*bytes = size.value;
	return 0;
}

static int set_scenario(struct parser *p, int key, char *value)
{
	struct scenario *s = p->scenario;

	switch (key) {
	case KEY_DESCRIPTION:
		snprintf(s->description, sizeof(s->description), "%s", value);
		return 0;
	case KEY_SEED:
		return parse_number(p, value, 0, UINT32_MAX, &s->seed);
	case KEY_SAMPLE:
		return parse_time(p, value, NSEC_PER_MSEC, &s->sample);
	case KEY_CHECK_EVERY:
		s->check_every = 0;
		return strcasecmp(value, "none") ? parse_bytes(p, value, &s->check_every) : 0;
	case KEY_MIN_VRAM:
		return parse_bytes(p, value, &s->min_vram);
	case KEY_MAX_BAR:
		return parse_bytes(p, value, &s->max_bar);
	case KEY_MAX_GTT:
		return parse_bytes(p, value, &s->max_gtt);
	default:
		if (s->cgroup_count || s->client_count)
			return refuse(p, "'own-cgroups' belongs above all cgroups and clients");
		return parse_flag(p, value, &s->own_cgroups);
	}
}

const struct section scenario_section = {
	.keys = (const char *const[]){ "description", "seed", "sample", "check-every", "min-vram",
				       "max-bar", "max-gtt", "own-cgroups", NULL },
	.open = open_scenario,
	.set = set_scenario,
};

/* The limits come first. */
#define KEY_PARENT LIMITS

static int open_cgroup(struct parser *p, char *name)
{
	struct scenario *s = p->scenario;
	int twin = find_cgroup(p, name);

	if (twin >= 0)
		return refuse(p, "this cgroup is already on line %d", s->cgroups[twin].line);
	if (s->cgroup_count == MAX_CGROUPS)
		return refuse(p, "more than %d cgroups", MAX_CGROUPS);
	s->cgroups[s->cgroup_count] = (struct cgroup_spec){
		.line = p->line,
		.parent = NONE,
		.limit[LIMIT_MAX].value = BYTES_UNLIMITED,
	};
	return parse_name(p, name, s->cgroups[s->cgroup_count++].name);
}

static int set_cgroup(struct parser *p, int key, char *value)
{
	struct scenario *s = p->scenario;
	struct cgroup_spec *cgroup = &s->cgroups[s->cgroup_count - 1];
	int parent;

	if (key != KEY_PARENT)
		return parse_size_or(p, value, "max", &cgroup->limit[key]);
	parent = find_cgroup(p, value);
	if (parent < 0)
		return parent;
	if (parent == s->cgroup_count - 1)
		return refuse(p, "a cgroup cannot be its own parent");
	for (int i = 0; i < s->client_count; i++)
		if (s->clients[i].cgroup == parent)
			return refuse(p, "'%s' holds a client, so it cannot hold cgroups", value);
	cgroup->parent = parent;
	return 0;
}

const struct section cgroup_section = {
	.keys = (const char *const[]){ "min", "low", "max", "parent", NULL },
	.open = open_cgroup,
	.set = set_cgroup,
};

enum {
	KEY_COUNT,
	KEY_CGROUP,
	KEY_PERIOD,
	KEY_MAP_EVERY,
	KEY_GPU_TIME,
	KEY_IN_FLIGHT,
	KEY_RING,
	KEY_OPENS_KFD,
	KEY_BURST,
	KEY_BURST_EVERY
};

static int open_client(struct parser *p, char *name)
{
	struct scenario *s = p->scenario;
	int twin = find_client(p, name);

	if (twin >= 0)
		return refuse(p, "this client is already on line %d", s->clients[twin].line);
	if (s->client_count == MAX_CLIENTS)
		return refuse(p, "more than %d clients; 'count' makes copies of one", MAX_CLIENTS);
	p->shown[s->client_count] = NONE;
	s->clients[s->client_count] = (struct client_spec){
		.line = p->line,
		.count = 1,
		.cgroup = NONE,
		.period = NSEC_PER_SEC / 60,
		.in_flight = 1,
	};
	return parse_name(p, name, s->clients[s->client_count++].name);
}

static int set_client(struct parser *p, int key, char *value)
{
	struct scenario *s = p->scenario;
	struct client_spec *client = &s->clients[s->client_count - 1];
	uint64_t count;
	int ret;

	switch (key) {
	case KEY_COUNT:
		ret = parse_number(p, value, 1, MAX_PROCESSES, &count);
		if (!ret)
			client->count = count;
		return ret;
	case KEY_CGROUP:
		ret = find_cgroup(p, value);
		if (ret < 0)
			return ret;
		for (int i = 0; i < s->cgroup_count; i++)
			if (s->cgroups[i].parent == ret)
				return refuse(p, "'%s' holds cgroups, so it cannot hold a client",
					      value);
		client->cgroup = ret;
		return 0;
	case KEY_PERIOD:
		return parse_period(p, value, &client->period);
	case KEY_MAP_EVERY:
		return parse_time(p, value, NSEC_PER_MSEC, &client->map_every);
	case KEY_GPU_TIME:
		client->has_load = true;
		return parse_gpu_time(p, value, &client->gpu_time);
	case KEY_IN_FLIGHT:
		ret = parse_number(p, value, 1, MAX_IN_FLIGHT, &count);
		if (!ret)
			client->in_flight = count;
		return ret;
	case KEY_RING:
		ret = parse_choice(p, "ring", value,
				   (const char *const[]){ "gfx", "compute", "rocm", NULL });
		if (ret < 0)
			return ret;
		client->ring = ret;
		return 0;
	case KEY_OPENS_KFD:
		return parse_flag(p, value, &client->opens_kfd);
	case KEY_BURST:
		return parse_time(p, value, NSEC_PER_MSEC, &client->burst);
	default:
		return parse_time(p, value, NSEC_PER_MSEC, &client->burst_every);
	}
}

/* They have a common parent, as in a desktop session: the kernel needs one to weigh protection. */
static int add_own_cgroup(struct parser *p, struct client_spec *client)
{
	struct scenario *s = p->scenario;
	char session[] = "session";
	int err = find_cgroup(p, session) < 0 ? open_cgroup(p, session) : 0;

	err = err ?: open_cgroup(p, client->name);
	err = err ?: set_cgroup(p, KEY_PARENT, session);
	if (!err)
		client->cgroup = s->cgroup_count - 1;
	return err;
}

static int close_client(struct parser *p)
{
	struct client_spec *client = &p->scenario->clients[p->scenario->client_count - 1];
	int processes = 0;

	if ((client->burst || client->burst_every) &&
	    (!client->burst || client->burst >= client->burst_every))
		return refuse(p, "bursts need a 'burst', and a longer 'burst-every'");
	if (client->ring == RING_ROCM && (client->map_every || client->opens_kfd))
		return refuse(p, "'ring = rocm' goes with neither 'map-every' nor 'opens-kfd'");
	for (int i = 0; i < p->scenario->client_count; i++)
		processes += p->scenario->clients[i].count;
	if (processes > MAX_PROCESSES)
		return refuse(p, "more than %d processes", MAX_PROCESSES);
	return p->scenario->own_cgroups && client->cgroup == NONE ? add_own_cgroup(p, client) : 0;
}

const struct section client_section = {
	.keys = (const char *const[]){ "count", "cgroup", "period", "map-every", "gpu-time",
				       "in-flight", "ring", "opens-kfd", "burst", "burst-every",
				       NULL },
	.open = open_client,
	.set = set_client,
	.close = close_client,
};

enum {
	KEY_TOTAL,
	KEY_EACH,
	KEY_DOMAIN,
	KEY_LISTED,
	KEY_PRIORITY,
	KEY_HOT,
	KEY_SLIDE,
	KEY_AT_START,
	KEY_PACE,
	KEY_FOLLOW_BUDGET,
	KEY_CPU_FLAG,
	KEY_CPU_WRITES,
	KEY_READ,
	KEY_REPLACE_EVERY,
	KEY_DISCARDABLE,
};

static int open_buffers(struct parser *p, char *name)
{
	struct scenario *s = p->scenario;
	char *dot = strchr(name, '.');
	int twin = find_set(p, name);
	int client;

	if (twin >= 0)
		return refuse(p, "these buffers are already on line %d", s->sets[twin].line);
	if (!dot)
		return twin;
	*dot = '\0';
	client = find_client(p, name);
	if (client < 0)
		return client;
	if (s->set_count == MAX_SETS)
		return refuse(p, "more than %d sets of buffers", MAX_SETS);
	s->sets[s->set_count] = (struct set_spec){
		.line = p->line,
		.client = client,
		/* On an 8 GiB card these are 20 to 250 MiB, like the chunks of Direct3D layers. */
		.each = { { PERCENT / 4, true },
			  { PERCENT / 2, true },
			  { PERCENT, true },
			  { 3 * PERCENT / 2, true },
			  { 3 * PERCENT, true } },
		.sizes = 5,
		.priority = { RANK_FIXED, BUFFER_PRIORITY_DEFAULT },
		.hot.value = BYTES_UNLIMITED,
		.cpu_flag = true,
		.at_start = true,
	};
	return parse_name(p, dot + 1, s->sets[s->set_count++].name);
}

static int parse_sizes(struct parser *p, char *text, struct set_spec *set)
{
	for (set->sizes = 0; text; set->sizes++) {
		char *item = trim(strsep(&text, ","));
		int err;

		if (text && *item && isdigit((unsigned char)item[strlen(item) - 1]))
			return refuse(p, "'%s' has no unit; for a fraction, write 1.5, not 1,5",
				      item);
		if (set->sizes == MAX_SIZES)
			return refuse(p, "more than %d sizes", MAX_SIZES);
		err = parse_size(p, item, &set->each[set->sizes]);
		if (err)
			return err;
		if (!set->each[set->sizes].value)
			return refuse(p, "a buffer's size cannot be 0");
	}
	return 0;
}

static int parse_read(struct parser *p, const char *text, struct set_spec *set)
{
	int err = parse_size(p, text, &set->read);

	if (!err && (!set->read.relative || set->read.value > 100 * PERCENT))
		return refuse(p, "'%s' is not a part of a buffer, from 0%% to 100%%", text);
	p->scenario->clients[set->client].has_load = true;
	return err;
}

static int set_buffers(struct parser *p, int key, char *value)
{
	static const char *const domains[] = { "vram-or-gtt", "vram", "gtt", NULL };
	struct set_spec *set = &p->scenario->sets[p->scenario->set_count - 1];
	uint64_t count;
	int ret;

	switch (key) {
	case KEY_TOTAL:
		return parse_size(p, value, &set->total);
	case KEY_EACH:
		return parse_sizes(p, value, set);
	case KEY_DOMAIN:
		ret = parse_choice(p, "domain", value, domains);
		if (ret < 0)
			return ret;
		set->domain = ret;
		return 0;
	case KEY_LISTED:
		return parse_flag(p, value, &set->listed);
	case KEY_PRIORITY:
		ret = parse_priority(p, value, &set->priority);
		if (!ret && set->priority.ranking == RANK_REVERSED)
			return refuse(p, "only a phase can reverse priorities");
		return ret;
	case KEY_HOT:
		return parse_size_or(p, value, "all", &set->hot);
	case KEY_SLIDE:
		return parse_size(p, value, &set->slide);
	case KEY_AT_START:
		return parse_flag(p, value, &set->at_start);
	case KEY_PACE:
		return parse_time(p, value, 0, &set->pace);
	case KEY_FOLLOW_BUDGET:
		return parse_flag(p, value, &set->follows_budget);
	case KEY_CPU_FLAG:
		return parse_flag(p, value, &set->cpu_flag);
	case KEY_READ:
		return parse_read(p, value, set);
	case KEY_REPLACE_EVERY:
		return parse_time(p, value, NSEC_PER_MSEC, &set->replace_every);
	case KEY_DISCARDABLE:
		return parse_flag(p, value, &set->discardable);
	default:
		ret = parse_number(p, value, 0, 1000, &count);
		if (!ret)
			set->cpu_writes = count;
		return ret;
	}
}

static int close_buffers(struct parser *p)
{
	const struct set_spec *set = &p->scenario->sets[p->scenario->set_count - 1];

	if (!set->total.value)
		return refuse(p, "these buffers need a 'total' above 0");
	if (set->follows_budget && (set->domain == DOMAIN_GTT || set->pace))
		return refuse(p, "'follow-budget' goes with neither 'domain = gtt' nor 'pace'");
	if (p->scenario->clients[set->client].ring == RING_ROCM &&
	    (set->listed || set->discardable || set->priority.ranking != RANK_FIXED ||
	     set->priority.value != BUFFER_PRIORITY_DEFAULT))
		return refuse(p, "ROCm's buffers cannot be listed, discardable or ranked");
	return 0;
}

const struct section buffers_section = {
	.keys = (const char *const[]){ "total", "each", "domain", "listed", "priority", "hot",
				       "slide", "at-start", "pace", "follow-budget", "cpu-flag",
				       "cpu-writes", "read", "replace-every", "discardable", NULL },
	.open = open_buffers,
	.set = set_buffers,
	.close = close_buffers,
};

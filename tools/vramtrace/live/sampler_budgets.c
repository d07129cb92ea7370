// SPDX-License-Identifier: GPL-2.0-only
/* Reads the series' "client ID key=value..." lines. A process gets its clients' largest budget. */
#include <bpf/libbpf.h>
#include <errno.h>
#include <string.h>
#include <sys/param.h>

#include "lib/kernfile.h"
#include "live.h"

#include <vramtrace.skel.h>

struct known_budget {
	struct event now; /* its kind is 0 until a sample finds a client */
	struct event yielded;
};

static bool read_value(const char *line, const char *key, uint64_t *value)
{
	const char *at = strstr(line, key);

	return at && scan_u64(at + strlen(key), value);
}

static int add_client(struct live *live, int card, const char *line)
{
	struct hash_table *budgets = &live->sampler.budgets;
	uint64_t client, owner, bytes, active, key;
	struct known_budget *budget;

	if (!read_value(line, "client ", &client) || !read_value(line, " budget=", &bytes) ||
	    !read_value(line, " active=", &active) ||
	    bpf_map__lookup_elem(live->probes.bpf->maps.clients, &client, sizeof(client), &owner,
				 sizeof(owner), 0))
		return 0;
	/* This drops the top of the start time, which no two live processes differ in alone. */
	key = owner << 8 | card;
	budget = hash_table_find(budgets, key) ?: hash_table_add(budgets, key, sizeof(*budget));
	if (!budget)
		return failure_set(live->pipeline->why, ENOMEM, "out of memory");
	budget->now.kind = EVENT_BUDGET;
	budget->now.owner = owner;
	budget->now.device = card;
	budget->now.bytes = MAX(budget->now.bytes, bytes);
	/* The policy does not watch an exempt client's queues. */
	if (active || !strstr(line, " exempt=1"))
		budget->now.cause =
			MAX(budget->now.cause, active ? ACTIVITY_ACTIVE : ACTIVITY_IDLE);
	return 0;
}

static bool has_no_client(void *budget, void *context)
{
	return !((struct known_budget *)budget)->now.kind;
}

int sample_budgets(struct live *live)
{
	struct sampler *sampler = &live->sampler;
	struct known_budget *budget;
	char line[1024];
	int err = 0;

	for (int card = 0; card < TRACED_DEVICES_MAX; card++) {
		FILE *policy = sampler->policies[card];

		/* Flushing first keeps stdio from serving the old text again. */
		if (!policy || fflush(policy) || fseek(policy, 0, SEEK_SET))
			continue;
		while (!err && fgets(line, sizeof(line), policy))
			err = add_client(live, card, line);
	}
	hash_table_sweep(&sampler->budgets, has_no_client, NULL);

	hash_table_for_each(budget, &sampler->budgets) {
		if (!err && (budget->now.bytes != budget->yielded.bytes ||
			     budget->now.cause != budget->yielded.cause))
			err = live_yield(live, budget->now, NULL);
		budget->yielded = budget->now;
		budget->now = (struct event){};
	}
	return err;
}

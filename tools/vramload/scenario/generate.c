// SPDX-License-Identifier: GPL-2.0-only
#include <stdbool.h>

#include "generate.h"
#include "lib/random.h"

#define MOST_CLIENTS 6
#define MOST_SETS 3
#define PHASES 3

#define pick(g, ...) random_pick(&(g)->random, __VA_ARGS__)

struct made_up_client {
	int sets;
	bool idle, ended;
	bool freed[MOST_SETS];
};

struct generator {
	FILE *out;
	uint64_t random;
	int cgroups, client_count;
	struct made_up_client clients[MOST_CLIENTS];
};

static int below(struct generator *g, int limit)
{
	return random_below(&g->random, limit);
}

static bool one_in(struct generator *g, int n)
{
	return random_one_in(&g->random, n);
}

static const char *any_priority(struct generator *g)
{
	return pick(g, "0", "0x2000", "0x8000", "0x8000", "0xffff", "shuffled", "shuffled",
		    "ascending", "descending");
}

/* Clearly steady, or clearly not. */
static const char *any_period(struct generator *g)
{
	return pick(g, "16ms", "50ms", "100ms", "100ms", "200ms", "250ms", "400ms", "2s");
}

static void write_cgroup(struct generator *g, int index)
{
	fprintf(g->out, "\n[cgroup g%d]\n", index);
	if (one_in(g, 4))
		fprintf(g->out, "low = %d%%\n", 10 + below(g, 30));
	else if (one_in(g, 3))
		fprintf(g->out, "max = %d%%\n", 20 + below(g, 50));
}

static void write_buffers(struct generator *g, int client, int set, int percent)
{
	fprintf(g->out, "\n[buffers c%d.b%d]\ntotal = %d%%\n", client, set, percent);
	fprintf(g->out, "each = %s\n",
		pick(g, "0.25%, 0.5%, 1%, 1.5%, 3%", "0.5%", "2%", "0.1%, 0.4%, 4%", "1%, 6%"));
	fprintf(g->out, "domain = %s\n",
		pick(g, "vram-or-gtt", "vram-or-gtt", "vram-or-gtt", "vram-or-gtt", "vram", "vram",
		     "gtt"));
	fprintf(g->out, "priority = %s\n", any_priority(g));
	if (one_in(g, 3)) {
		fputs("listed = yes\n", g->out);
		if (one_in(g, 2))
			fprintf(g->out, "hot = %d%%\n", 1 + below(g, percent));
	}
}

static void write_client(struct generator *g, int index, int percent)
{
	struct made_up_client *client = &g->clients[index];

	fprintf(g->out, "\n[client c%d]\nperiod = %s\n", index, any_period(g));
	if (g->cgroups)
		fprintf(g->out, "cgroup = g%d\n", below(g, g->cgroups));
	client->sets = 1 + below(g, MOST_SETS);
	for (int set = 0; set < client->sets; set++)
		write_buffers(g, index, set,
			      1 + percent * (25 + below(g, 150)) / 100 / client->sets);
}

static void write_change(struct generator *g, int index)
{
	struct made_up_client *client = &g->clients[index];
	int set = below(g, client->sets);
	int change = below(g, 8);

	if (client->ended)
		return;
	if (change == 0) {
		fprintf(g->out, "%s = c%d\n", pick(g, "exit", "kill"), index);
		client->ended = true;
	} else if (change <= 2) {
		fprintf(g->out, "%s = c%d\n", client->idle ? "wake" : "idle", index);
		client->idle = !client->idle;
	} else if (change == 3) {
		fprintf(g->out, "period = c%d %s\n", index, any_period(g));
	} else if (change == 4 || client->freed[set]) {
		fprintf(g->out, "%s = c%d.b%d\n", client->freed[set] ? "allocate" : "free", index,
			set);
		client->freed[set] = !client->freed[set];
	} else if (change == 5) {
		fprintf(g->out, "thin = c%d.b%d\n", index, set);
	} else {
		fprintf(g->out, "priority = c%d.b%d %s\n", index, set,
			one_in(g, 3) ? "reversed" : any_priority(g));
	}
}

static void write_phase(struct generator *g, int phase)
{
	fprintf(g->out, "\n[phase p%d]\nduration = 12s\n", phase);
	for (int i = 0; i < g->client_count; i++) {
		if (!phase)
			fprintf(g->out, "start = c%d\n", i);
		else if (!one_in(g, 3))
			write_change(g, i);
	}
	if (phase && g->cgroups && one_in(g, 3))
		fprintf(g->out, "max = g%d max\n", below(g, g->cgroups));
	fputs("expect = moved = 0 after 8s\nexpect = entitled = 0 after 8s\n", g->out);
}

void generate_scenario(uint32_t seed, FILE *out)
{
	struct generator g = { .out = out, .random = scramble(seed) };
	int percent = 110 + below(&g, 120);

	g.client_count = 1 + below(&g, MOST_CLIENTS);
	g.cgroups = one_in(&g, 2) ? 0 : 2 + below(&g, 2);
	fprintf(out, "[scenario]\ndescription = Random workload %u\nseed = %u\n", seed, seed);
	fputs("sample = 250ms\ncheck-every = 64K\n", out);
	for (int i = 0; i < g.cgroups; i++)
		write_cgroup(&g, i);
	for (int i = 0; i < g.client_count; i++)
		write_client(&g, i, percent / g.client_count);
	for (int phase = 0; phase < PHASES; phase++)
		write_phase(&g, phase);
}

// SPDX-License-Identifier: GPL-2.0-only
/* Random scenarios for the timed lab: a game, and other programs that come and go beside it. */
#include "generate.h"
#include "lib/random.h"

#define MOST_OTHERS 4

struct generator {
	FILE *out;
	uint64_t random;
	bool all_light; /* but the game */
	bool ever_rests; /* no client keeps replacing buffers or comes in bursts */
};

static int between(struct generator *g, int least, int most)
{
	return least + (int)random_below(&g->random, most - least + 1);
}

static void write_buffers(struct generator *g, const char *client, int percent, int read)
{
	fprintf(g->out, "\n[buffers %s.data]\ntotal = %d%%\nread = %d%%\n", client, percent, read);
	fprintf(g->out, "each = %s\n",
		random_pick(&g->random, "8M", "16M", "32M", "32M", "64M", "128M", "256M",
			    "4M, 16M, 64M", "1M, 32M, 256M"));
	if (random_one_in(&g->random, 6))
		fputs("domain = vram\n", g->out);
	if (random_one_in(&g->random, 5))
		fputs("listed = yes\n", g->out);
	if (random_one_in(&g->random, 5))
		fputs("priority = shuffled\n", g->out);
	if (random_one_in(&g->random, 6)) {
		fprintf(g->out, "replace-every = %dms\n", between(g, 200, 2000));
		g->ever_rests = false;
	}
	if (random_one_in(&g->random, 6))
		fprintf(g->out,
			"\n[buffers %s.scratch]\ntotal = 8M\neach = 2M\ndiscardable = yes\n",
			client);
}

static void write_bursts(struct generator *g)
{
	fprintf(g->out, "burst = %dms\n", between(g, 200, 2500));
	fprintf(g->out, "burst-every = %ds\n", between(g, 3, 6));
	g->ever_rests = false;
}

/* Each of these returns the percentage of VRAM that its client holds. */
static int write_game(struct generator *g)
{
	int percent = between(g, 50, 95);

	fprintf(g->out, "\n[client game]\ngpu-time = %dms\n", between(g, 3, 14));
	fprintf(g->out, "in-flight = %d\n", between(g, 1, 3));
	fprintf(g->out, "period = %s\n",
		random_pick(&g->random, "none", "none", "none", "16667us"));
	write_buffers(g, "game", percent, between(g, 10, 50));
	return percent;
}

static int write_light(struct generator *g, const char *name, int most)
{
	int percent = between(g, most / 4, most);

	fprintf(g->out, "gpu-time = %dus\nin-flight = 2\n", between(g, 100, 1000));
	fprintf(g->out, "period = %s\n",
		random_pick(&g->random, "16667us", "33333us", "33333us", "100ms", "500ms"));
	if (random_one_in(&g->random, 4))
		write_bursts(g);
	write_buffers(g, name, percent, between(g, 1, 5));
	return percent;
}

static int write_heavy(struct generator *g, const char *name, int most)
{
	int percent = between(g, most / 2, most);

	g->all_light = false;
	fputs("period = none\n", g->out);
	if (random_one_in(&g->random, 2))
		fprintf(g->out, "ring = compute\ngpu-time = %dms\n", between(g, 10, 400));
	else
		fprintf(g->out, "gpu-time = %dms\n", between(g, 3, 14));
	write_buffers(g, name, percent, between(g, 10, 100));
	return percent;
}

/* A language model: it reads all of its weights for each token, and may pause between answers. */
static int write_model(struct generator *g, const char *name, int most)
{
	int percent = between(g, most / 2, most);

	g->all_light = false;
	fprintf(g->out, "ring = rocm\nperiod = none\ngpu-time = %dms\n", between(g, 2, 100));
	fprintf(g->out, "in-flight = %d\n", between(g, 1, 2));
	if (random_one_in(&g->random, 3))
		write_bursts(g);
	fprintf(g->out, "\n[buffers %s.data]\ntotal = %d%%\nread = 100%%\n", name, percent);
	fprintf(g->out, "each = %s\n",
		random_pick(&g->random, "2M, 20M", "32M", "128M", "16M, 256M", "512M"));
	return percent;
}

static void write_actions(struct generator *g, const char *verb, int first, int last)
{
	for (int i = first; i <= last; i++) {
		if (i)
			fprintf(g->out, "%s = other%d\n", verb, i);
		else
			fprintf(g->out, "%s = game\n", verb);
	}
}

static void write_scored_phase(struct generator *g, const char *name)
{
	fprintf(g->out, "\n[phase %s]\nduration = 3s\n", name);
	if (g->ever_rests)
		fputs("expect = moved = 0\n", g->out);
	if (g->all_light)
		fputs("expect = mean-frame game <= 105%\n", g->out);
}

static void generate(uint32_t seed, bool with_model, FILE *out)
{
	struct generator g = {
		.out = out, .random = scramble(seed), .all_light = true, .ever_rests = true
	};
	int others = between(&g, 1, with_model ? 2 : MOST_OTHERS), room;
	bool small_gtt = random_one_in(&g.random, 4);
	bool game_first = random_one_in(&g.random, 2);

	fprintf(out, "[scenario]\ndescription = Random load %u\nseed = %u\n", seed, seed);
	fputs("min-vram = 2G\nown-cgroups = yes\nsample = 250ms\ncheck-every = 4M\n", out);
	if (small_gtt)
		fputs("max-gtt = 1G\n", out);
	if (random_one_in(&g.random, 3))
		fputs("max-bar = 256M\n", out);

	/* All must fit in VRAM and GTT together, with room for one large buffer on its way. */
	room = (small_gtt ? 130 : 170) - write_game(&g);
	for (int i = 1; i <= others; i++) {
		int most = room / (others - i + 1);
		char name[16];

		snprintf(name, sizeof(name), "other%d", i);
		fprintf(out, "\n[client %s]\n", name);
		if (with_model && i == 1)
			room -= write_model(&g, name, most < 70 ? most : 70);
		else if (random_one_in(&g.random, 4))
			room -= write_heavy(&g, name, most < 70 ? most : 70);
		else
			room -= write_light(&g, name, most < 40 ? most : 40);
	}

	fputs("\n[phase setup]\nduration = 1s\n", out);
	write_actions(&g, "start", game_first ? 0 : 1, game_first ? 0 : others);
	fputs("\n[phase setup-together]\nduration = 3s\n", out);
	write_actions(&g, "start", game_first ? 1 : 0, game_first ? others : 0);
	write_scored_phase(&g, "together");

	fputs("\n[phase setup-fewer]\nduration = 5s\n", out);
	others = between(&g, 1, others);
	write_actions(&g, random_pick(&g.random, "exit", "idle"), 1, others);
	write_scored_phase(&g, "fewer");
}

void generate_load(uint32_t seed, FILE *out)
{
	generate(seed, false, out);
}

void generate_rocm(uint32_t seed, FILE *out)
{
	generate(seed, true, out);
}

// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdlib.h>

#include "workloads.h"
#include "lib/must.h"
#include "lib/util.h"

/* Even from system memory, a video then stays a light client beside the game. */
#define VIDEO_READS_ONE_IN 64
#define SETUP NSEC_PER_SEC
#define ALONE (2 * NSEC_PER_SEC)

static void print_buffers(FILE *out, const char *name, uint64_t total, uint64_t chunk,
			  uint64_t frame_bytes)
{
	uint64_t millionths = min_u64(frame_bytes, total) * 1000000 / total;

	fprintf(out, "[buffers %s]\ntotal = %" PRIu64 "\neach = %" PRIu64 "\n", name, total, chunk);
	fprintf(out, "read = %" PRIu64 ".%04" PRIu64 "%%\n", millionths / 10000,
		millionths % 10000);
}

static void print_client(FILE *out, const char *name, const char *period)
{
	fprintf(out, "[client %s]\nperiod = %s\nin-flight = 2\n", name, period);
}

static void print_phase(FILE *out, const char *name, uint64_t duration, const char *action)
{
	fprintf(out, "[phase %s]\nduration = %" PRIu64 "ns\n%s\n", name, duration, action);
}

static void print_game(const struct plan *plan, FILE *out)
{
	print_client(out, "game", "none");
	print_buffers(out, "game.assets", plan->game, plan->chunk, plan->frame_bytes);
}

static void print_video(const struct plan *plan, FILE *out)
{
	print_client(out, "video", "33333us");
	print_buffers(out, "video.data", plan->other, max_u64(plan->chunk / 2, MIB),
		      plan->frame_bytes / VIDEO_READS_ONE_IN);
}

static void video_opens(const struct plan *plan, FILE *out)
{
	print_game(plan, out);
	print_video(plan, out);
	print_phase(out, "alone", ALONE, "start = game");
	print_phase(out, "video", plan->phase, "start = video");
}

static void game_launches(const struct plan *plan, FILE *out)
{
	print_game(plan, out);
	print_video(plan, out);
	print_phase(out, UNMEASURED_PHASE, SETUP, "start = video");
	print_phase(out, "launch", plan->phase, "start = game");
	print_phase(out, "recover", plan->phase, "exit = video");
}

static void game_streams(const struct plan *plan, FILE *out)
{
	print_game(plan, out);
	fputs("replace-every = 200ms\n", out);
	print_video(plan, out);
	print_phase(out, UNMEASURED_PHASE, SETUP, "start = video");
	print_phase(out, "streaming", plan->phase, "start = game");
}

static void game_ranks(const struct plan *plan, FILE *out)
{
	print_client(out, "game", "none");
	print_buffers(out, "game.unused", plan->other, plan->chunk, 0);
	fputs("priority = 0x1000\n", out);
	print_buffers(out, "game.assets", plan->game, plan->chunk, plan->frame_bytes);
	print_phase(out, "priorities", plan->phase, "start = game");
}

static void two_games(const struct plan *plan, FILE *out)
{
	uint64_t half = (plan->game + plan->other) / 2;

	print_client(out, "game", "none");
	print_buffers(out, "game.assets", half, plan->chunk, plan->frame_bytes / 2);
	print_client(out, "rival", "none");
	print_buffers(out, "rival.assets", half, plan->chunk, plan->frame_bytes / 2);
	print_phase(out, UNMEASURED_PHASE, SETUP, "start = rival");
	print_phase(out, "two-heavy", plan->phase, "start = game");
}

const struct workload workloads[WORKLOADS] = {
	{ "video", video_opens },     { "launch", game_launches }, { "streaming", game_streams },
	{ "priorities", game_ranks }, { "two-heavy", two_games },
};

struct scenario *workload_scenario(const struct workload *workload, const struct plan *plan,
				   struct failure *why)
{
	struct scenario *scenario;
	char *text;
	size_t length;
	FILE *out = must(open_memstream(&text, &length));

	fputs("[scenario]\ncheck-every = 1M\nsample = 100ms\n", out);
	workload->print(plan, out);
	need_memory(fclose(out));
	scenario = scenario_parse(workload->name, text, why);
	free(text);
	return scenario;
}

static void print_trial(const struct plan *plan, FILE *out)
{
	/* With one frame in flight, no frame's time can be less than its job's. */
	fputs("[client reader]\nperiod = none\n", out);
	print_buffers(out, "reader.data", plan->frame_bytes, plan->frame_bytes, plan->frame_bytes);
	fputs("domain = gtt\n", out);
	print_phase(out, UNMEASURED_PHASE, 250 * NSEC_PER_MSEC, "start = reader");
}

struct scenario *workload_trial(uint64_t bytes, struct failure *why)
{
	static const struct workload trial = { "link", print_trial };

	return workload_scenario(&trial, &(struct plan){ .frame_bytes = bytes }, why);
}

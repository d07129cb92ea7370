// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace diff: two recordings side by side. Processes are matched by name, as pids differ. */
#include <string.h>
#include <sys/param.h>

#include "commands.h"
#include "lib/must.h"
#include "options.h"
#include "vramtrace/report/analysis.h"
#include "vramtrace/format/wrap.h"

#define NAMES_LISTED 20

enum {
	BEFORE,
	AFTER,
	SIDES
};

struct request {
	const char *paths[SIDES];
	bool json;
};

/* All the processes of one name. */
struct namesake {
	const char *name;
	struct share {
		bool present;
		uint64_t moved_bytes;
		uint64_t pingpong_bytes;
		uint64_t peak_evicted; /* of any one of them */
	} sides[SIDES];
};

struct comparison {
	struct study studies[SIDES];
	struct namesake *names;
	size_t count;
};

struct measure {
	const char *title;
	void (*add)(struct grid *grid, uint64_t value);
	uint64_t value;
};

#define MEASURES 10

struct measures {
	struct measure all[MEASURES];
};

static void add_account(struct comparison *both, int side, const struct account *account)
{
	struct share *share;
	struct namesake *namesake = both->names;

	while (namesake->name && strcmp(namesake->name, account->process->name) != 0)
		namesake++;
	both->count += !namesake->name;
	namesake->name = account->process->name;
	share = &namesake->sides[side];
	share->present = true;
	share->moved_bytes += account->usage.total.moved_bytes;
	share->pingpong_bytes += account->usage.total.pingpong_bytes;
	share->peak_evicted = MAX(share->peak_evicted, account->usage.peak.evicted);
}

static uint64_t weight_of(const struct namesake *namesake)
{
	return namesake->sides[BEFORE].moved_bytes + namesake->sides[BEFORE].peak_evicted +
	       namesake->sides[AFTER].moved_bytes + namesake->sides[AFTER].peak_evicted;
}

static int by_weight(const void *left, const void *right)
{
	const struct namesake *a = left, *b = right;

	return DESCENDING(weight_of(a), weight_of(b)) ?: strcmp(a->name, b->name);
}

static void match_names(struct comparison *both)
{
	const struct account *account;
	struct list accounts[SIDES];

	for (int side = 0; side < SIDES; side++)
		need_memory(
			model_accounts(&both->studies[side].replay.model, NULL, &accounts[side]));
	both->names = must(
		calloc(accounts[BEFORE].count + accounts[AFTER].count + 1, sizeof(*both->names)));
	for (int side = 0; side < SIDES; side++) {
		list_for_each_entry(account, &accounts[side])
			add_account(both, side, account);
		free(accounts[side].items);
	}
	qsort(both->names, both->count, sizeof(*both->names), by_weight);
}

static uint64_t per_minute(const struct model *model, uint64_t count)
{
	return model->now ? (unsigned __int128)count * 60 * NSEC_PER_SEC / model->now : 0;
}

static struct measures measure(const struct study *study)
{
	const struct model *model = &study->replay.model;
	struct usage usage = model_usage(model);

	return (struct measures){ {
		{ "duration", grid_add_time, model->now },
		{ "moved", grid_add_size, usage.total.moved_bytes },
		{ "moved per minute", grid_add_size, per_minute(model, usage.total.moved_bytes) },
		{ "ping-pong", grid_add_size, usage.total.pingpong_bytes },
		{ "evictions", grid_add_count, usage.total.evictions },
		{ "evicted on average", grid_add_size, study->timeline.mean_evicted },
		{ "evicted at most", grid_add_size, usage.peak.evicted },
		{ "submissions stalled", grid_add_time, usage.total.stall_ns },
		{ "longest stall on one move", grid_add_time, study->timeline.longest_move },
		{ "events lost", grid_add_count, model->lost_events },
	} };
}

static void add_change(struct grid *grid, uint64_t before, uint64_t after)
{
	if (before == after)
		grid_add_text(grid, "same");
	else if (!before)
		grid_add_text(grid, "new");
	else
		grid_add(grid, 0, "%+.1f%%", 100.0 * after / before - 100);
}

static void print_grid(struct grid *grid)
{
	putchar('\n');
	grid_print(grid, stdout, "");
	grid_free(grid);
}

static void print_measures(const struct comparison *both)
{
	static const struct column columns[] = {
		{ .title = "MEASURE", .is_text = true },
		{ .title = "BEFORE" },
		{ .title = "AFTER" },
		{ .title = "CHANGE" },
		{},
	};
	struct measures before = measure(&both->studies[BEFORE]);
	struct measures after = measure(&both->studies[AFTER]);
	struct grid grid = { .columns = columns };

	for (size_t i = 0; i < MEASURES; i++) {
		grid_add_row(&grid, false);
		grid_add_text(&grid, before.all[i].title);
		before.all[i].add(&grid, before.all[i].value);
		after.all[i].add(&grid, after.all[i].value);
		add_change(&grid, before.all[i].value, after.all[i].value);
	}
	print_grid(&grid);
}

static void add_pair(struct grid *grid, const struct share *sides, uint64_t before, uint64_t after)
{
	grid_add(grid, 0, "%s -> %s", sides[BEFORE].present ? size_format(before).text : "absent",
		 sides[AFTER].present ? size_format(after).text : "absent");
}

static void print_names(const struct comparison *both)
{
	static const struct column columns[] = {
		{ .title = "PROCESS", .is_text = true },
		{ .title = "MOVED" },
		{ .title = "PING-PONG" },
		{ .title = "PEAK EVICTED" },
		{},
	};
	struct grid grid = { .columns = columns };

	for (size_t i = 0; i < MIN(both->count, NAMES_LISTED) && weight_of(&both->names[i]); i++) {
		const struct share *sides = both->names[i].sides;

		grid_add_row(&grid, false);
		grid_add_text(&grid, both->names[i].name);
		add_pair(&grid, sides, sides[BEFORE].moved_bytes, sides[AFTER].moved_bytes);
		add_pair(&grid, sides, sides[BEFORE].pingpong_bytes, sides[AFTER].pingpong_bytes);
		add_pair(&grid, sides, sides[BEFORE].peak_evicted, sides[AFTER].peak_evicted);
	}
	if (grid.count)
		print_grid(&grid);
}

static void print_text(const struct comparison *both)
{
	for (int side = 0; side < SIDES; side++) {
		const struct study *study = &both->studies[side];

		printf("%-7s %s\n        %s: %s\n",
		       side == BEFORE ? "Before:" : "After:", study->verdict.findings[0].headline,
		       study->title, study->setting);
		for (size_t i = 0; i < study->caveat_count; i++)
			print_wrapped(stdout, "        ", study->caveats[i]);
	}
	print_measures(both);
	print_names(both);
}

static json *json_of_share(const struct share *share)
{
	json *object = share->present ? json_new(NULL) : NULL;

	if (object) {
		json_put_number(object, "moved_bytes", share->moved_bytes);
		json_put_number(object, "pingpong_bytes", share->pingpong_bytes);
		json_put_number(object, "peak_evicted_bytes", share->peak_evicted);
	}
	return object;
}

static void print_json(const struct comparison *both)
{
	json *object = json_new("diff"), *array;

	json_put(object, "before", report_json(&both->studies[BEFORE]));
	json_put(object, "after", report_json(&both->studies[AFTER]));
	array = json_put_array(object, "processes");
	for (size_t i = 0; i < both->count; i++) {
		json *item = json_append(array, json_new(NULL));

		json_put_text(item, "name", both->names[i].name);
		json_put(item, "before", json_of_share(&both->names[i].sides[BEFORE]));
		json_put(item, "after", json_of_share(&both->names[i].sides[AFTER]));
	}
	json_print(object, stdout);
}

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct request *request = state->input;

	if (key == 'j')
		request->json = true;
	else if (key == ARGP_KEY_ARG && !request->paths[AFTER])
		request->paths[request->paths[BEFORE] ? AFTER : BEFORE] = arg;
	else if (key == ARGP_KEY_END && !request->paths[AFTER])
		usage_error("name two recordings: BEFORE and AFTER");
	else
		return ARGP_ERR_UNKNOWN;
	return 0;
}

int diff_main(int argc, char **argv)
{
	static const struct argp_option own[] = {
		{ "json", 'j', NULL, 0, "Print one JSON object", 1 },
		{},
	};
	static const struct argp argp = {
		.options = own,
		.parser = parse_option,
		.args_doc = "BEFORE AFTER",
		.doc = "Compare two recordings.\vExample:\n  vramtrace diff stock.db patched.db",
	};
	struct session_options options = {};
	struct comparison both = {};
	struct request request = {};
	struct failure why;
	int err = 0;

	options_parse(&argp, &request, 0, &options, argc, argv);
	for (int side = 0; side < SIDES && !err; side++) {
		err = study_make(&both.studies[side], request.paths[side], &options, NULL, NULL,
				 &why);
		/* Ping-pong compares only under one window. */
		options.window = both.studies[side].replay.model.window;
	}
	if (!err) {
		match_names(&both);
		(request.json ? print_json : print_text)(&both);
	}
	free(both.names);
	for (int side = 0; side < SIDES; side++)
		study_free(&both.studies[side]);
	return exit_status(err, &why);
}

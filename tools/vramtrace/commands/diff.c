// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace diff: two recordings side by side. Processes are matched by name, as pids differ. */
#include <string.h>
#include <sys/param.h>

#include "commands.h"
#include "lib/must.h"
#include "options.h"
#include "vramtrace/format/model_tables.h"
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
		struct times times;
		uint64_t working_ns;
	} sides[SIDES];
};

struct comparison {
	struct analysis analyses[SIDES];
	struct namesake *names;
	size_t count;
};

struct measure {
	const char *title;
	void (*add)(struct text_table *table, uint64_t value);
	uint64_t value;
};

#define MEASURES 10

struct measures {
	struct measure all[MEASURES];
};

static void add_time(uint64_t *sum, uint64_t more)
{
	*sum = *sum == TIME_UNKNOWN || more == TIME_UNKNOWN ? TIME_UNKNOWN : *sum + more;
}

static void add_times(struct share *share, const struct model *model, const struct account *account)
{
	struct times times = account_times(model, account, true);

	add_time(&share->times.gpu, times.gpu);
	add_time(&share->times.blocked, times.blocked);
	add_time(&share->times.waiting, times.waiting);
	add_time(&share->times.slowed, times.slowed);
	add_time(&share->times.stopped, times.stopped);
	share->working_ns += account->working.end - account->working.start;
}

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
	add_times(share, &both->analyses[side].replay.model, account);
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
			model_accounts(&both->analyses[side].replay.model, NULL, &accounts[side]));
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

static struct measures measure(const struct analysis *analysis)
{
	const struct model *model = &analysis->replay.model;
	struct usage usage = model_usage(model);

	return (struct measures){ {
		{ "duration", text_table_add_time, model->now },
		{ "moved", text_table_add_size, usage.total.moved_bytes },
		{ "moved per minute", text_table_add_size,
		  per_minute(model, usage.total.moved_bytes) },
		{ "ping-pong", text_table_add_size, usage.total.pingpong_bytes },
		{ "evictions", text_table_add_count, usage.total.evictions },
		{ "evicted on average", text_table_add_size, analysis->timeline.mean_evicted },
		{ "evicted at most", text_table_add_size, usage.peak.evicted },
		{ "submissions stalled", text_table_add_time, usage.total.stall_ns },
		{ "longest stall on one move", text_table_add_time,
		  analysis->timeline.longest_move },
		{ "events lost", text_table_add_count, model->lost_events },
	} };
}

static void add_change(struct text_table *table, uint64_t before, uint64_t after)
{
	if (before == after)
		text_table_add_text(table, "same");
	else if (!before)
		text_table_add_text(table, "new");
	else
		text_table_add(table, 0, "%+.1f%%", 100.0 * after / before - 100);
}

static void print_table(struct text_table *table)
{
	putchar('\n');
	text_table_print(table, stdout, "");
	text_table_free(table);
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
	struct measures before = measure(&both->analyses[BEFORE]);
	struct measures after = measure(&both->analyses[AFTER]);
	struct text_table table = { .columns = columns };

	for (size_t i = 0; i < MEASURES; i++) {
		text_table_add_row(&table, false);
		text_table_add_text(&table, before.all[i].title);
		before.all[i].add(&table, before.all[i].value);
		after.all[i].add(&table, after.all[i].value);
		add_change(&table, before.all[i].value, after.all[i].value);
	}
	print_table(&table);
}

static void add_pair(struct text_table *table, const struct share *sides, uint64_t before,
		     uint64_t after)
{
	text_table_add(table, 0, "%s -> %s",
		       sides[BEFORE].present ? size_format(before).text : "absent",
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
	struct text_table table = { .columns = columns };

	for (size_t i = 0; i < MIN(both->count, NAMES_LISTED) && weight_of(&both->names[i]); i++) {
		const struct share *sides = both->names[i].sides;

		text_table_add_row(&table, false);
		text_table_add_text(&table, both->names[i].name);
		add_pair(&table, sides, sides[BEFORE].moved_bytes, sides[AFTER].moved_bytes);
		add_pair(&table, sides, sides[BEFORE].pingpong_bytes, sides[AFTER].pingpong_bytes);
		add_pair(&table, sides, sides[BEFORE].peak_evicted, sides[AFTER].peak_evicted);
	}
	if (table.count)
		print_table(&table);
}

static void print_times(const struct comparison *both)
{
	static const struct column columns[] = {
		{ .title = "PROCESS", .is_text = true },
		{ .title = "GPU LOAD" },
		{ .title = "LOST" },
		{},
	};
	struct text_table table = { .columns = columns };

	for (size_t i = 0; i < both->count && table.count < NAMES_LISTED; i++) {
		struct unit_text load[SIDES], lost[SIDES];
		const struct share *sides = both->names[i].sides;

		if (!sides[BEFORE].working_ns && !sides[AFTER].working_ns)
			continue;
		for (int side = 0; side < SIDES; side++) {
			load[side] = load_text(sides[side].times.gpu, sides[side].working_ns);
			lost[side] = lost_text(&sides[side].times);
			if (!sides[side].present)
				load[side] = lost[side] = (struct unit_text){ "absent" };
		}
		text_table_add_row(&table, false);
		text_table_add_text(&table, both->names[i].name);
		text_table_add(&table, 0, "%s -> %s", load[BEFORE].text, load[AFTER].text);
		text_table_add(&table, 0, "%s -> %s", lost[BEFORE].text, lost[AFTER].text);
	}
	if (table.count)
		print_table(&table);
}

static void print_text(const struct comparison *both)
{
	for (int side = 0; side < SIDES; side++) {
		const struct analysis *analysis = &both->analyses[side];

		printf("%-7s %s\n        %s: %s\n", side == BEFORE ? "Before:" : "After:",
		       analysis->verdict.findings[0].headline, analysis->title, analysis->setting);
		if (analysis->blame.subject)
			print_wrapped(stdout, "        ", analysis->blame.sentence);
		for (size_t i = 0; i < analysis->caveat_count; i++)
			print_wrapped(stdout, "        ", analysis->caveats[i]);
	}
	print_measures(both);
	print_names(both);
	print_times(both);
}

static json *json_of_share(const struct share *share)
{
	json *object = share->present ? json_new(NULL) : NULL;

	if (object) {
		json_put_number(object, "moved_bytes", share->moved_bytes);
		json_put_number(object, "pingpong_bytes", share->pingpong_bytes);
		json_put_number(object, "peak_evicted_bytes", share->peak_evicted);
		json_put_number(object, "gpu_ns", share->times.gpu);
		json_put_number(object, "blocked_ns", share->times.blocked);
		json_put_number(object, "waiting_ns", share->times.waiting);
		json_put_number(object, "slowed_ns", share->times.slowed);
		json_put_number(object, "stopped_ns", share->times.stopped);
	}
	return object;
}

static void print_json(const struct comparison *both)
{
	json *object = json_new("diff"), *array;

	json_put(object, "before", report_json(&both->analyses[BEFORE]));
	json_put(object, "after", report_json(&both->analyses[AFTER]));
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
		err = analysis_make(&both.analyses[side], request.paths[side], &options.filter,
				    options.window, NULL, NULL, &why);
		/* Ping-pong compares only under one window. */
		options.window = both.analyses[side].replay.model.window;
	}
	if (!err) {
		match_names(&both);
		(request.json ? print_json : print_text)(&both);
	}
	free(both.names);
	for (int side = 0; side < SIDES; side++)
		analysis_free(&both.analyses[side]);
	return exit_status(err, &why);
}

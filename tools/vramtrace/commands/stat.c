// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace stat: each interval's figures, then the session's. */
#include <inttypes.h>
#include <sys/param.h>

#include "vramtrace/format/as_json.h"
#include "commands.h"
#include "vramtrace/format/model_tables.h"
#include "lib/must.h"
#include "options.h"
#include "vramtrace/format/output.h"
#include "overlay.h"
#include "vramtrace/format/width.h"

#define LINES_PER_HEADER 22
#define PROCESS_WIDTH 18

struct stat_view {
	bool json;
	const char *overlay;
	bool overlay_written;
	uint64_t lost_events;
	unsigned int lines;
};

static void print_line(struct stat_view *stat, const struct model *model, const char *card,
		       const char *label, const struct usage *usage, struct times times)
{
	int padding = PROCESS_WIDTH - MIN(text_width(label), PROCESS_WIDTH);

	if (stat->lines++ % LINES_PER_HEADER == 0)
		printf("%6s %3s %-*s %8s %8s %8s %8s %5s %9s %5s %8s\n", "TIME", "GPU",
		       PROCESS_WIDTH, "PROCESS", "RESIDENT", "EVICTED", "IN", "OUT", "EVICT",
		       "PING-PONG", "LOAD", "LOST");
	printf("%6.1f %3s %s%*s %8s %8s %8s %8s %5" PRIu64 " %9s %5s %8s\n",
	       (double)model->now / NSEC_PER_SEC, card, label, padding, "",
	       size_format(usage->now.resident).text, size_format(usage->now.evicted).text,
	       size_format(usage->recent.in_bytes).text, size_format(usage->recent.out_bytes).text,
	       usage->recent.evictions, size_format(usage->recent.pingpong_bytes).text,
	       load_text(times.gpu, model->tick_length).text, lost_text(&times).text);
}

static bool is_worth_a_line(const struct account *account)
{
	return account->process->pid ? usage_is_current(&account->usage) :
				       account->usage.recent.moved_bytes;
}

static void print_interval(struct stat_view *stat, const struct model *model, uint64_t lost)
{
	unsigned int before = stat->lines;
	const struct account *account;
	struct list accounts;
	char card[4];

	need_memory(model_accounts(model, NULL, &accounts));
	list_for_each_entry(account, &accounts) {
		snprintf(card, sizeof(card), "%d", account->card->index);
		if (is_worth_a_line(account))
			print_line(stat, model, card, account->process->label, &account->usage,
				   account_times(model, account, false));
	}
	free(accounts.items);
	if (stat->lines == before)
		print_line(stat, model, "-", "(no clients)", &(struct usage){}, (struct times){});
	if (lost)
		printf("%" PRIu64 " events lost\n", lost);
}

static int show_overlay(void *self, const struct model *model, struct failure *why)
{
	struct stat_view *stat = self;

	stat->overlay_written = stat->overlay;
	return stat->overlay ? overlay_write(stat->overlay, model, why) : 0;
}

static int show_interval(void *self, const struct model *model, struct failure *why)
{
	struct stat_view *stat = self;
	uint64_t lost = model->lost_events - stat->lost_events;

	stat->lost_events = model->lost_events;
	if (stat->json)
		json_print(json_of_interval(model, lost), stdout);
	else
		print_interval(stat, model, lost);
	return flush_stdout(why) ?: show_overlay(stat, model, why);
}

static int show_summary(void *self, const struct model *model, struct failure *why)
{
	struct counters total = model_usage(model).total;
	const struct stat_view *stat = self;

	if (stat->json)
		json_print(json_of_summary(model), stdout);
	else
		printf("%s kernel, %s: %s moved, %s ping-pong, %" PRIu64 " evictions, %" PRIu64
		       " events lost\n",
		       kernel_kind(model), duration_format(model->now).text,
		       size_format(total.moved_bytes).text, size_format(total.pingpong_bytes).text,
		       total.evictions, model->lost_events);
	return flush_stdout(why);
}

static void clear_overlay(void *self)
{
	const struct stat_view *stat = self;

	if (stat->overlay_written)
		overlay_write(stat->overlay, NULL, NULL);
}

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct stat_view *stat = state->input;

	if (key == 'j')
		stat->json = true;
	else if (key == 'O')
		stat->overlay = arg;
	else
		return ARGP_ERR_UNKNOWN;
	return 0;
}

int stat_main(int argc, char **argv)
{
	static const struct argp_option own[] = {
		{ "json", 'j', NULL, 0, "Print JSON Lines; the last is the summary", 1 },
		{ "overlay", 'O', "FILE", 0, "Keep a line for MangoHud in FILE", 1 },
		{},
	};
	static const struct argp argp = {
		.options = own,
		.parser = parse_option,
		.args_doc = "[INTERVAL [COUNT]] [-- COMMAND...]",
		.doc = "Print what each process holds, and what moved, in each interval.\v"
		       "Examples:\n"
		       "  vramtrace stat                       every second, until Ctrl-C\n"
		       "  vramtrace stat --name Xwayland 5 12  one process, for a minute\n"
		       "  vramtrace stat --json -- ./game      for as long as the game runs",
	};
	static const struct view view = {
		.ready = show_overlay,
		.tick = show_interval,
		.finish = show_summary,
		.close = clear_overlay,
	};
	struct session_options options = SESSION_DEFAULTS;
	struct stat_view stat = {};

	options_parse(&argp, &stat, TAKES_LIVE | TAKES_INTERVAL | TAKES_COMMAND, &options, argc,
		      argv);
	options.output = stat.overlay;
	return session_run(&options, &view, &stat);
}

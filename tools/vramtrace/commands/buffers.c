// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace buffers: what exists now, buffer by buffer. */
#include "vramtrace/format/as_json.h"
#include "commands.h"
#include "vramtrace/format/model_tables.h"
#include "lib/must.h"
#include "options.h"
#include "vramtrace/format/output.h"

struct buffers_view {
	bool json;
	bool evicted_only;
	struct filter *filter;
};

static void keep_evicted(struct list *buffers)
{
	const struct buffer *buffer;
	size_t kept = 0;

	list_for_each_entry(buffer, buffers)
		if (buffer->evicted)
			buffers->items[kept++] = buffer;
	buffers->count = kept;
}

static void print_card(const struct buffers_view *view, const struct model *model,
		       const struct card *card)
{
	const struct levels *now = &card->usage.now;
	const struct buffer *buffer;
	struct list buffers;

	need_memory(model_buffers(model, card, &buffers));
	if (view->evicted_only)
		keep_evicted(&buffers);
	if (view->json) {
		list_for_each_entry(buffer, &buffers)
			json_print(json_of_buffer(model, buffer), stdout);
	} else {
		struct text_table table = table_of_buffers(model, &buffers, false);

		printf("%s: %s resident, %s evicted, %s in GTT by choice\n", card_label(card).text,
		       size_format(now->resident).text, size_format(now->evicted).text,
		       size_format(now->gtt).text);
		if (table.count)
			text_table_print(&table, stdout, "");
		text_table_free(&table);
	}
	free(buffers.items);
}

static int print_buffers(void *self, const struct model *model, struct failure *why)
{
	const struct card *card;

	if (filter_names_processes(&model->filter) && !model_usage(model).now.buffers)
		return failure_set(why, ESRCH, "no process that matches owns an amdgpu buffer");
	model_for_each_card(card, model)
		print_card(self, model, card);
	return flush_stdout(why) ?: VIEW_DONE;
}

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct buffers_view *view = state->input;

	if (key == 'j')
		view->json = true;
	else if (key == 'e')
		view->evicted_only = true;
	else if (key != ARGP_KEY_ARG || view->filter->pids || view->filter->name)
		return ARGP_ERR_UNKNOWN;
	else if (filter_check_pids(arg, NULL))
		view->filter->name = arg;
	else
		view->filter->pids = arg;
	return 0;
}

int buffers_main(int argc, char **argv)
{
	static const struct argp_option own[] = {
		{ "json", 'j', NULL, 0, "Print one JSON object for each buffer", 1 },
		{ "evicted", 'e', NULL, 0, "Only buffers that want VRAM and are elsewhere", 1 },
		{},
	};
	static const struct argp argp = {
		.options = own,
		.parser = parse_option,
		.args_doc = "[PID|NAME]",
		.doc = "List buffers with their size, priority, and wanted and actual placement.\v"
		       "Examples:\n"
		       "  vramtrace buffers 4321\n"
		       "  vramtrace buffers --evicted",
	};
	static const struct view callbacks = { .ready = print_buffers };
	struct session_options options = SESSION_DEFAULTS;
	struct buffers_view view = { .filter = &options.filter };

	options_parse(&argp, &view, TAKES_LIVE, &options, argc, argv);
	return session_run(&options, &callbacks, &view);
}

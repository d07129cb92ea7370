// SPDX-License-Identifier: GPL-2.0-only
/* vramtrace report: a verdict on a recording, and the evidence. */
#include "commands.h"
#include "lib/message.h"
#include "options.h"
#include "vramtrace/format/output.h"
#include "vramtrace/report/analysis.h"

enum {
	OPTION_HTML = 0x100,
	OPTION_FRAMES,
	OPTION_FRAMES_OFFSET,
	OPTION_FRAMES_START
};

struct request {
	const char *path;
	bool json;
	const char *html;
	const char *frames;
	struct alignment alignment;
};

static int64_t parse_signed_time(const char *option, const char *text)
{
	struct failure why;
	uint64_t ns;

	if (duration_parse(text + (*text == '-' || *text == '+'), &ns, &why))
		usage_error("%s: %s", option, why.text);
	if (ns > TIME_MAX)
		usage_error("%s: '%s' is too long", option, text);
	return *text == '-' ? -(int64_t)ns : (int64_t)ns;
}

static void check_request(const struct request *request)
{
	if (!request->path)
		usage_error("name the recording; 'vramtrace record' makes one");
	if (request->json && request->html)
		usage_error("give --json or --html, not both");
	if (!request->frames && (request->alignment.has_start || request->alignment.offset))
		usage_error("--frames-start and --frames-offset need --frames");
}

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct request *request = state->input;

	switch (key) {
	case 'j':
		request->json = true;
		return 0;
	case OPTION_HTML:
		request->html = arg;
		return 0;
	case OPTION_FRAMES:
		request->frames = arg;
		return 0;
	case OPTION_FRAMES_OFFSET:
		request->alignment.offset = parse_signed_time("--frames-offset", arg);
		return 0;
	case OPTION_FRAMES_START:
		request->alignment.start = parse_signed_time("--frames-start", arg);
		request->alignment.has_start = true;
		return 0;
	case ARGP_KEY_ARG:
		if (request->path)
			return ARGP_ERR_UNKNOWN;
		request->path = arg;
		return 0;
	case ARGP_KEY_END:
		check_request(request);
		return 0;
	default:
		return ARGP_ERR_UNKNOWN;
	}
}

static int write_page(const struct request *request, const struct analysis *analysis,
		      struct failure *why)
{
	struct output output;
	int err = check_distinct(request->html, request->path, why)	      ?:
			  check_distinct(request->html, request->frames, why) ?:
			  output_open(&output, request->html, why);

	if (err)
		return err;
	report_html(analysis, output.file);
	return output_commit(&output, why);
}

int report_main(int argc, char **argv)
{
	static const struct argp_option own[] = {
		{ "json", 'j', NULL, 0, "Print one JSON object", 1 },
		{ "html", OPTION_HTML, "OUT", 0, "Write a self-contained page to OUT", 1 },
		{ "frames", OPTION_FRAMES, "CSV", 0, "Lay this MangoHud log over it", 1 },
		{ "frames-offset", OPTION_FRAMES_OFFSET, "TIME", 0,
		  "Shift the log later, or with a minus sign earlier", 1 },
		{ "frames-start", OPTION_FRAMES_START, "TIME", 0,
		  "The log began exactly so long after the recording, whatever its name says", 1 },
		{},
	};
	static const struct argp argp = {
		.options = own,
		.parser = parse_option,
		.args_doc = "FILE",
		.doc = "Say what went wrong in a recording, and what to do about it.\v"
		       "Examples:\n"
		       "  vramtrace report stutter.db\n"
		       "  vramtrace report stutter.db --html stutter.html \\\n"
		       "      --frames game_2026-03-01_20-15-07.csv",
	};
	struct session_options options = {};
	struct request request = {};
	struct failure why;
	struct analysis analysis;
	int err;

	options_parse(&argp, &request, 0, &options, argc, argv);
	err = analysis_make(&analysis, request.path, &options.filter, options.window,
			    request.frames, &request.alignment, &why);
	if (!err && request.html)
		err = write_page(&request, &analysis, &why);
	else if (!err && request.json)
		json_print(report_json(&analysis), stdout);
	else if (!err)
		report_text(&analysis, stdout);
	analysis_free(&analysis);
	return exit_status(err, &why);
}

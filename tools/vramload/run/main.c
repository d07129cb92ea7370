// SPDX-License-Identifier: GPL-2.0-only
/* vramload plays a scenario file against an amdgpu device, and judges what the kernel does. */
#include <argp.h>
#include <stdlib.h>
#include <string.h>

#include "vramload/scenario/generate.h"
#include "vramload/scenario/parse.h"
#include "vramload/survey/survey.h"
#include "run.h"

enum {
	OPT_JSON = 0x100,
	OPT_SURVEY,
	/* The rest do not go with --survey. */
	OPT_CHECK,
	OPT_NEEDS,
	OPT_EXPECT,
	OPT_PROTECT,
	OPT_CARD,
	OPT_READS,
	OPT_FRAMES,
	OPT_GENERATE,
	OPT_ROCM,
	OPT_LOAD
};

struct options {
	const char *path, *device, *protect;
	const struct softgpu_card *card;
	enum standard standard;
	enum read_method read_method;
	uint64_t seed;
	bool json, frames, check, needs, generate, load, rocm, survey;
	bool has_scenario_option;
};

const char *argp_program_version = "vramload " UNEVICT_VERSION;

static const struct argp_option option_list[] = {
	{ "survey", OPT_SURVEY, NULL, 0, "Measure the card at hand, and write a report to share",
	  0 },
	{ "json", OPT_JSON, NULL, 0, "Print one JSON object at the end", 0 },
	{ "frames", OPT_FRAMES, NULL, 0, "The same, with the time of every frame", 0 },
	{ "device", 'd', "GPU", 0, "PCI address, cardN or renderDN, if there are several", 0 },
	{ "expect", OPT_EXPECT, "WHICH", 0,
	  "Expectations that decide: series, stock, none, or auto (by the kernel)", 0 },
	{ "protect", OPT_PROTECT, "CLIENT", 0, "Put CLIENT under dmem.low", 0 },
	{ "card", OPT_CARD, "CARD", 0, "Model GPU time for rx580, rx6500xt or rx7600", 0 },
	{ "reads", OPT_READS, "HOW", 0,
	  "Frames read by: work (packets), dma, or auto (by the card)", 0 },
	{ "check", OPT_CHECK, NULL, 0, "Only read the file; needs no GPU", 0 },
	{ "needs", OPT_NEEDS, NULL, 0, "Only print, as JSON, the machine that the file needs", 0 },
	{ "generate", OPT_GENERATE, "SEED", 0, "Print a random scenario", 0 },
	{ "load", OPT_LOAD, NULL, 0, "With --generate: a game and other programs with load", 0 },
	{ "rocm", OPT_ROCM, NULL, 0, "The same, with a model under ROCm among them", 0 },
	{ 0 },
};

static const char doc[] =
	"Play a VRAM workload against an amdgpu device, one process per client.\v"
	"Examples:\n"
	"  sudo vramload --survey\n"
	"  vramload scenarios/exit.ini\n"
	"  vramload --protect game --json scenarios/ping-pong.ini\n"
	"  vramload --generate 7 | vramload -\n"
	"\n"
	"Exits with 1 if an expectation, a buffer's contents or a counter was wrong,\n"
	"2 for a bad command or file, and 3 if the scenario could not be played.";

static int parse_card(struct parser *p, const char *name, struct options *options)
{
	const char *names[8] = { NULL };
	int index;

	for (int i = 0; cards[i].name; i++)
		names[i] = cards[i].name;
	index = parse_choice(p, "card", name, names);
	if (index >= 0)
		options->card = &cards[index];
	return index;
}

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	static const char *const standards[] = { "series", "stock", "none", "auto", NULL };
	static const char *const methods[] = { "work", "dma", "auto", NULL };
	struct options *options = state->input;
	struct failure why;
	struct parser p = { .why = &why };
	int ret = 0;

	options->has_scenario_option |= key > OPT_SURVEY && key <= OPT_LOAD;
	switch (key) {
	case OPT_SURVEY:
		options->survey = true;
		break;
	case OPT_JSON:
		options->json = true;
		break;
	case OPT_FRAMES:
		options->json = options->frames = true;
		break;
	case OPT_ROCM:
		options->load = options->rocm = true;
		break;
	case OPT_LOAD:
		options->load = true;
		break;
	case OPT_READS:
		ret = parse_choice(&p, "way to read", arg, methods);
		options->read_method = ret < 0 ? READ_AUTO : ret;
		break;
	case OPT_CHECK:
		options->check = true;
		break;
	case OPT_NEEDS:
		options->needs = true;
		break;
	case 'd':
		options->device = arg;
		break;
	case OPT_PROTECT:
		options->protect = arg;
		break;
	case OPT_EXPECT:
		ret = parse_choice(&p, "kind of expectations", arg, standards);
		options->standard = ret < 0 ? EXPECT_AUTO : ret;
		break;
	case OPT_CARD:
		ret = parse_card(&p, arg, options);
		break;
	case OPT_GENERATE:
		options->generate = true;
		ret = parse_number(&p, arg, 0, UINT32_MAX, &options->seed);
		break;
	case ARGP_KEY_ARG:
		ret = options->path ? refuse(&p, "name one scenario file") : 0;
		options->path = arg;
		break;
	case ARGP_KEY_END:
		if (options->survey && (options->path || options->has_scenario_option))
			ret = refuse(&p, "--survey takes only --json and --device");
		else if (!options->survey && options->generate == !!options->path)
			ret = refuse(&p, "name a scenario file, or use --survey or --generate");
		else if (options->load && !options->generate)
			ret = refuse(&p, "--%s goes with --generate",
				     options->rocm ? "rocm" : "load");
		break;
	default:
		return ARGP_ERR_UNKNOWN;
	}
	if (ret < 0)
		argp_error(state, "%s", why.text);
	return 0;
}

static int complain(const struct failure *why, int status)
{
	fprintf(stderr, "vramload: %s\n", why->text);
	return status;
}

static int play(const struct scenario *scenario, const struct options *options)
{
	static const int signals[] = { SIGINT, SIGTERM, SIGHUP, SIGPIPE };
	static struct run run;
	struct failure why;
	int err;

	run.scenario = scenario;
	run.card = options->card;
	run.standard = options->standard;
	run.read_method = options->read_method;
	run.reports_frames = options->frames;
	run.after_phase = options->json ? NULL : report_phase;
	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		run_interrupt_on(signals[i]);

	err = device_open(&run.device, options->device, &why) ?: run_play(&run, &why);
	if (run_interrupted) {
		signal(run_interrupted, SIG_DFL);
		raise(run_interrupted);
	}
	if (!err) {
		(options->json ? report_json : report_summary)(&run);
		fflush(stdout);
		report_failures(&run, stderr);
	}
	run_release(&run);
	if (err)
		return complain(&why, EXIT_CANNOT_RUN);
	return run_passed(&run) ? EXIT_SUCCESS : EXIT_UNMET;
}

static int read_and_play(const struct options *options)
{
	struct failure why;
	struct scenario *scenario = scenario_read(options->path, &why);
	int status = EXIT_SUCCESS;

	if (!scenario || (options->protect && scenario_protect(scenario, options->protect, &why)))
		status = complain(&why, EXIT_USAGE);
	else if (options->needs)
		report_needs(scenario);
	else if (!options->check)
		status = play(scenario, options);
	free(scenario);
	return status;
}

int main(int argc, char **argv)
{
	static const struct argp argp = {
		.options = option_list,
		.parser = parse_option,
		.args_doc = "SCENARIO\n--survey",
		.doc = doc,
	};
	struct options options = { .standard = EXPECT_AUTO, .read_method = READ_AUTO };
	int status = EXIT_SUCCESS;
	struct failure why;

	argp_err_exit_status = EXIT_USAGE;
	if (argp_parse(&argp, argc, argv, 0, NULL, &options))
		return EXIT_USAGE;
	if (options.survey)
		status = survey_main(options.device, options.json);
	else if (options.rocm)
		generate_rocm(options.seed, stdout);
	else if (options.generate)
		(options.load ? generate_load : generate_scenario)(options.seed, stdout);
	else
		status = read_and_play(&options);

	if (fflush(stdout) || ferror(stdout)) {
		failure_set(&why, EIO, "cannot write the output");
		return complain(&why, EXIT_CANNOT_RUN);
	}
	return status;
}

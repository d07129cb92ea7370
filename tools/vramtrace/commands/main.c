// SPDX-License-Identifier: GPL-2.0-only
/*
 * vramtrace shows who evicts whom from an AMD GPU's VRAM. Data flows one way: a
 * source (live/, recording/) yields events, the model (model/) folds them into
 * state, and each command is a view (model/view.h) that reads the model.
 */
#include <argp.h>
#include <stdlib.h>

#include "commands.h"
#include "lib/command.h"
#include "lib/message.h"
#include "vramtrace/live/invoker.h"

const char *argp_program_version = "vramtrace " UNEVICT_VERSION;

static const struct command commands[] = {
	{ "stat", stat_main },	     { "top", top_main },	{ "events", events_main },
	{ "buffers", buffers_main }, { "record", record_main }, { "flight", flight_main },
	{ "report", report_main },   { "diff", diff_main },	{ "export", export_main },
	{ "metrics", metrics_main }, { "doctor", doctor_main }, { 0 },
};

static const char doc[] = "Show what moves into and out of an AMD GPU's VRAM, and why.\v"
			  "Live, as root:\n"
			  "  top      processes, rivals and the worst buffers, full screen\n"
			  "  stat     each interval's figures, as text or JSON\n"
			  "  events   each move with its cause\n"
			  "  buffers  a process's buffers and where they are\n"
			  "  record   every event, into a file\n"
			  "  flight   the last minute, into a file after each slow frame\n"
			  "  metrics  figures for Prometheus\n"
			  "  doctor   how this machine is set up, and whether tracing works\n"
			  "\n"
			  "On recordings:\n"
			  "  report   a verdict and its evidence, as text, JSON or HTML\n"
			  "  diff     two recordings side by side\n"
			  "  export   a trace for Perfetto\n"
			  "\n"
			  "Example:\n"
			  "  sudo vramtrace record -o stutter.db     play, then Ctrl-C\n"
			  "  vramtrace report stutter.db\n"
			  "\n"
			  "'vramtrace COMMAND --help' lists a command's options.";

int exit_status(int err, const struct failure *why)
{
	if (err >= 0)
		return EXIT_SUCCESS;
	complain("%s", why->text);
	return EXIT_FAILURE;
}

int main(int argc, char **argv)
{
	invoker_restore_directory();
	return command_dispatch(commands, doc, argc, argv);
}

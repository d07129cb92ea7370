// SPDX-License-Identifier: GPL-2.0-only
/*
 * vramctl shows and sets VRAM limits and protection. It enforces nothing
 * itself: the kernel's dmem cgroup controller does.
 */
#include <argp.h>

#include "commands.h"

const char *argp_program_version = "vramctl " UNEVICT_VERSION;

static const struct command commands[] = {
	{ "status", status_main },
	{ "run", run_main },
	{ "set", set_main },
	{ "enable", enable_main },
	{ 0 },
};

static const char doc[] = "Show, limit and protect the VRAM of games and containers.\v"
			  "Commands:\n"
			  "  status   VRAM per GPU, cgroup and process\n"
			  "  run      start a command with protection or a limit\n"
			  "  set      change a running program or cgroup\n"
			  "  enable   turn the dmem controller on (as root)\n"
			  "\n"
			  "Examples:\n"
			  "  vramctl run --protect -- %command%     as a Steam launch option\n"
			  "  vramctl run --max 25% -- ./train.sh\n"
			  "  vramctl set /machine.slice --max 6G\n"
			  "\n"
			  "'vramctl COMMAND --help' lists a command's options.";

int main(int argc, char **argv)
{
	return command_dispatch(commands, doc, argc, argv);
}

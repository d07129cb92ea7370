// SPDX-License-Identifier: GPL-2.0-only
#include "command.h"

#include <argp.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "message.h"

static error_t find_command(int key, char *arg, struct argp_state *state)
{
	if (key != ARGP_KEY_ARG)
		return ARGP_ERR_UNKNOWN;
	*(int *)state->input = state->next - 1;
	state->next = state->argc;
	return 0;
}

static const char *list_names(const struct command *command)
{
	static char names[256];
	size_t used = 0;

	for (; command->name && used < sizeof(names); command++) {
		const char *joint = command[1].name ? ", " : " or ";

		used += snprintf(names + used, sizeof(names) - used, "%s%s", used ? joint : "",
				 command->name);
	}
	return names;
}

static int run_command(const struct command *command, int argc, char **argv)
{
	static char name[64];
	int status;

	/* argp takes the name for its messages from here. */
	snprintf(name, sizeof(name), "%s %s", program_invocation_short_name, command->name);
	argv[0] = name;
	status = command->main(argc, argv);

	if ((fflush(stdout) || ferror(stdout)) && !status) {
		complain("cannot write the output: %s", strerror(errno));
		return EXIT_FAILURE;
	}
	return status;
}

int command_dispatch(const struct command *commands, const char *doc, int argc, char **argv)
{
	const struct argp argp = {
		.parser = find_command,
		.args_doc = "COMMAND [ARGUMENT...]",
		.doc = doc,
	};
	int first = 0;

	argp_err_exit_status = EXIT_USAGE;
	if (argp_parse(&argp, argc, argv, ARGP_IN_ORDER, NULL, &first))
		return EXIT_USAGE;
	if (!first)
		usage_error("name a command: %s", list_names(commands));

	for (const struct command *command = commands; command->name; command++)
		if (!strcmp(argv[first], command->name))
			return run_command(command, argc - first, argv + first);
	usage_error("'%s' is not a command: use %s", argv[first], list_names(commands));
}

/* SPDX-License-Identifier: GPL-2.0-only */
/* The main() of a tool that has commands. */
#ifndef LIB_COMMAND_H
#define LIB_COMMAND_H

#define EXIT_USAGE 2

struct command {
	const char *name;
	/* Takes the arguments from its own name on, and returns the exit status. */
	int (*main)(int argc, char **argv);
};

/*
 * Handles --help, with argp's @doc, and --version, or runs the one of @commands
 * that the first argument names. @commands ends with a NULL name. Output that
 * could not be written turns success into failure.
 */
int command_dispatch(const struct command *commands, const char *doc, int argc, char **argv);

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* Files that appear whole or not at all. */
#ifndef VRAMTRACE_OUTPUT_H
#define VRAMTRACE_OUTPUT_H

#include <limits.h>
#include <stdio.h>

#include "lib/failure.h"

struct output {
	FILE *file;
	const char *path;
	int directory; /* held open, so that nobody can swap it between two steps */
	char name[NAME_MAX + 1];
	char temporary[32]; /* empty when writing in place */
};

/*
 * "-" is standard output. A device, a pipe or an open descriptor such as /dev/fd/3 is written in
 * place, and a symbolic link stays one. A new file has mode 0666 & ~umask. @path must outlive @output.
 */
int output_open(struct output *output, const char *path, struct failure *why);

/* Replaces the file with what was written. After a failure, the old one is intact. */
int output_commit(struct output *output, struct failure *why);
void output_discard(struct output *output);

/* Refuses to write @output over @input, which may be NULL. */
int check_distinct(const char *output, const char *input, struct failure *why);

/* Flushes standard output, and reports if anything written to it was lost. */
int flush_stdout(struct failure *why);

#endif

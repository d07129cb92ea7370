/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMCTL_DETACH_H
#define VRAMCTL_DETACH_H

#include <stdbool.h>

/*
 * Runs @job in a process called @name that is no child of this one, so that the
 * command has no child that it did not start. The job's standard input is a
 * pipe, whose other end is returned; otherwise a negative errno is. The job has
 * all signals blocked, and holds none of the caller's files but standard error,
 * and that only with @keep_stderr.
 */
int detach(const char *name, bool keep_stderr, void (*job)(void *context), void *context);

/* Points @fd at /dev/null. */
void detach_file(int fd);

#endif

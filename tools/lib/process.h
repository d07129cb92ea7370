/* SPDX-License-Identifier: GPL-2.0-only */
/* The processes in @proc, normally "/proc". Names are not escaped. Errors are negative errnos. */
#ifndef LIB_PROCESS_H
#define LIB_PROCESS_H

#include <limits.h>
#include <stdbool.h>
#include <sys/types.h>

struct process_name {
	char comm[16];
	/* The file name of the program, script or Windows program, which comm may cut or lack. */
	char program[NAME_MAX + 1];
};

/* Calls @visit for each process, until it returns something other than 0. */
int process_for_each(const char *proc, int (*visit)(pid_t pid, void *context), void *context);

int process_read_name(const char *proc, pid_t pid, struct process_name *name);

/* Whether @text is one of the names. Letter case and a final ".exe" do not matter. */
bool process_is_called(const struct process_name *name, const char *text);

/* Returns the parent's pid, or -ESRCH once the process has ended, even if it is not yet reaped. */
pid_t process_parent(const char *proc, pid_t pid);

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* Keeps track of a command's processes, whichever cgroups they move to. */
#ifndef VRAMCTL_DESCENDANTS_H
#define VRAMCTL_DESCENDANTS_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

struct known_process {
	pid_t pid;
	pid_t parent;
	bool ours;
};

struct descendants {
	const char *proc;
	pid_t command;
	const char *cgroup; /* the command's first: whatever starts in it is ours, orphans too */
	struct known_process *items; /* every process, sorted by pid */
	size_t count;
};

/* Reads only new processes and ours. Returns how many of ours live. */
size_t descendants_update(struct descendants *descendants);
void descendants_free(struct descendants *descendants);

/* NULL for a process that the last update did not see. */
const struct known_process *descendants_find(const struct descendants *descendants, pid_t pid);

#endif

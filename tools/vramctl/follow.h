/* SPDX-License-Identifier: GPL-2.0-only */
/* Carries a command's settings to the cgroups that its processes move to, and keeps them there. */
#ifndef VRAMCTL_FOLLOW_H
#define VRAMCTL_FOLLOW_H

#include "descendants.h"
#include "request.h"

/* A cgroup in which the command has processes. */
struct followed {
	struct followed *next;
	char cgroup[PATH_MAX];
	char dir[PATH_MAX];
	bool occupied;
	bool applied; /* it has the command's settings */
	/* If vramctl did not make it, its own settings come back afterwards, on so many GPUs. */
	size_t borrowed;
	uint64_t low_before[GPUS_MAX];
	uint64_t max_before[GPUS_MAX];
};

struct follower {
	const struct request *request;
	struct descendants processes;
	struct followed *cgroups;
	int changes; /* an inotify descriptor that is readable when an update is due, or -1 */
};

/* @cgroup is the one that `run` made and set up for process @command. */
void follower_open(struct follower *follower, const struct request *request, pid_t command,
		   const char *cgroup);

/* Says what it does on standard error. Returns false once the command's processes have ended. */
bool follower_update(struct follower *follower);

/* Between these two calls, a follower restores @cgroup's protection when something lowers it. */
void follower_keep(const char *cgroup);
bool follower_release(const char *cgroup); /* returns whether it was kept */

#endif

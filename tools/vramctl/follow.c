// SPDX-License-Identifier: GPL-2.0-only
#include "follow.h"

#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/inotify.h>
#include <sys/xattr.h>
#include <unistd.h>

#include "advice.h"
#include "controller.h"
#include "group.h"
#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/kernfile.h"
#include "lib/must.h"
#include "settings.h"

/* While a cgroup has this attribute, its protection is restored. */
#define KEEP_ATTRIBUTE "user.vramctl.keep"

static struct followed *add_cgroup(struct follower *follower, const char *cgroup)
{
	struct followed *followed = must(calloc(1, sizeof(*followed)));

	snprintf(followed->cgroup, sizeof(followed->cgroup), "%s", cgroup);
	cgroup_dir(followed->dir, CGROUP_MOUNT, cgroup);
	followed->next = follower->cgroups;
	follower->cgroups = followed;
	return followed;
}

static void watch_file(const struct follower *follower, const char *dir, const char *file)
{
	char path[PATH_MAX];

	if (!path_join(path, dir, file))
		inotify_add_watch(follower->changes, path, IN_MODIFY);
}

static void begin_keeping(const struct follower *follower, struct followed *followed)
{
	followed->applied = true;
	watch_file(follower, followed->dir, "cgroup.events");
	watch_file(follower, followed->dir, "dmem.low");
}

void follower_keep(const char *cgroup)
{
	char dir[PATH_MAX];

	if (!cgroup_dir(dir, CGROUP_MOUNT, cgroup))
		setxattr(dir, KEEP_ATTRIBUTE, "1", 1, 0);
}

bool follower_release(const char *cgroup)
{
	char dir[PATH_MAX];

	return !cgroup_dir(dir, CGROUP_MOUNT, cgroup) && !removexattr(dir, KEEP_ATTRIBUTE);
}

static bool is_kept(const struct followed *followed)
{
	return getxattr(followed->dir, KEEP_ATTRIBUTE, NULL, 0) >= 0;
}

/* A focus booster resets dmem.low when the focus leaves. What it raises stays raised. */
static void restore_protection(const struct request *request, const struct followed *followed)
{
	for (size_t i = 0; request->protect.given && i < request->gpus.count; i++) {
		const struct gpu *gpu = &request->gpus.items[i];
		uint64_t wanted = amount_on(&request->protect, gpu), low;

		if (!dmem_read(followed->dir, "dmem.low", gpu->address, &low) && low < wanted &&
		    is_kept(followed))
			dmem_write(followed->dir, "dmem.low", gpu->address, wanted);
	}
}

static int stop_at_stranger(const char *cgroup, const char *dir, void *context)
{
	char path[PATH_MAX], line[32];
	FILE *pids = path_join(path, dir, "cgroup.procs") ? NULL : fopen(path, "re");
	bool found = false;
	uint64_t pid;

	while (pids && !found && fgets(line, sizeof(line), pids) && scan_u64(line, &pid)) {
		const struct known_process *process = descendants_find(context, (pid_t)pid);

		/* One that is not known is brand new, or another user's and hidden. */
		found = process ? !process->ours : !pid || (kill((pid_t)pid, 0) && errno == EPERM);
	}
	if (pids)
		fclose(pids);
	return found ? -EBUSY : 0;
}

/* Never lowers protection or lifts a limit that the cgroup has of its own. */
static int apply(const struct request *request, struct followed *followed, struct failure *why)
{
	int err = 0;

	for (size_t i = 0; !err && i < request->gpus.count; i++) {
		const struct gpu *gpu = &request->gpus.items[i];
		struct request one = { request->protect, request->max,
				       .gpus = { .items = { *gpu }, .count = 1 } };
		uint64_t *low = &followed->low_before[i], *max = &followed->max_before[i];

		if (dmem_read(followed->dir, "dmem.low", gpu->address, low))
			*low = 0;
		if (dmem_read(followed->dir, "dmem.max", gpu->address, max))
			*max = BYTES_UNLIMITED;
		one.protect.given &= amount_on(&one.protect, gpu) > *low;
		one.max.given &= amount_on(&one.max, gpu) < *max;
		err = settings_apply(followed->cgroup, &one, why);
		followed->borrowed = i + 1;
	}
	return err;
}

static void give_back(const struct request *request, const struct followed *followed)
{
	for (size_t i = 0; i < followed->borrowed; i++) {
		const struct gpu *gpu = &request->gpus.items[i];
		uint64_t max;

		if (request->protect.given && is_kept(followed))
			dmem_write(followed->dir, "dmem.low", gpu->address,
				   followed->low_before[i]);
		if (request->max.given &&
		    !dmem_read(followed->dir, "dmem.max", gpu->address, &max) &&
		    max == amount_on(&request->max, gpu))
			dmem_write(followed->dir, "dmem.max", gpu->address,
				   followed->max_before[i]);
	}
	if (followed->borrowed)
		follower_release(followed->cgroup);
}

static void follow(struct follower *follower, struct followed *followed, pid_t pid)
{
	const char *cgroup = followed->cgroup;
	bool was_charged = controller_is_on_for(cgroup);
	struct failure why;
	int err;

	/* A nested `vramctl run` has settings of its own, and keeps the limit by itself. */
	if (line_after(strrchr(cgroup, '/') + 1, GROUP_PREFIX))
		return;

	if (cgroup_walk(CGROUP_MOUNT, cgroup, stop_at_stranger, &follower->processes))
		err = failure_set(&why, EBUSY, "other programs are in it too");
	else
		err = apply(follower->request, followed, &why);

	if (err) {
		/* The process may have ended meanwhile, and its cgroup with it. */
		if (!access(followed->dir, F_OK))
			complain("process %d has escaped to cgroup %s, where its settings do not "
				 "apply: %s",
				 pid, cgroup, why.text);
		return;
	}
	follower_keep(cgroup);
	begin_keeping(follower, followed);
	complain("process %d has moved to cgroup %s, which now has the same settings", pid, cgroup);
	if (!was_charged)
		advise_on_earlier_buffers(cgroup, follower->request);
}

static void locate(struct follower *follower, pid_t pid)
{
	struct followed *followed;
	char cgroup[PATH_MAX];

	if (cgroup_of_pid(follower->processes.proc, pid, cgroup))
		return;
	for (followed = follower->cgroups; followed; followed = followed->next)
		if (followed->applied ? cgroup_is_within(cgroup, followed->cgroup) :
					!strcmp(cgroup, followed->cgroup))
			break;
	if (!followed) {
		followed = add_cgroup(follower, cgroup);
		follow(follower, followed, pid);
	}
	followed->occupied = true;
}

static void drop_unoccupied(struct follower *follower)
{
	for (struct followed **link = &follower->cgroups; *link;) {
		struct followed *followed = *link;

		if (followed->occupied) {
			followed->occupied = false;
			link = &followed->next;
			continue;
		}
		give_back(follower->request, followed);
		*link = followed->next;
		free(followed);
	}
}

void follower_open(struct follower *follower, const struct request *request, pid_t command,
		   const char *cgroup)
{
	*follower = (struct follower){
		.request = request,
		.processes = { .proc = "/proc", .command = command, .cgroup = cgroup },
		.changes = inotify_init1(IN_NONBLOCK),
	};
	begin_keeping(follower, add_cgroup(follower, cgroup));
}

bool follower_update(struct follower *follower)
{
	struct descendants *processes = &follower->processes;
	char events[4096];
	size_t living;

	while (read(follower->changes, events, sizeof(events)) > 0)
		;
	/* A scan misses both a parent that ends during it and the child that it has just made. */
	living = descendants_update(processes) ?: descendants_update(processes);

	for (size_t i = 0; i < processes->count; i++)
		if (processes->items[i].ours)
			locate(follower, processes->items[i].pid);
	drop_unoccupied(follower);
	for (struct followed *followed = follower->cgroups; followed; followed = followed->next)
		if (followed->applied)
			restore_protection(follower->request, followed);
	return living;
}

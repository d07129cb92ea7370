// SPDX-License-Identifier: GPL-2.0-only
/*
 * The command replaces vramctl, so that nothing stands between it and its
 * caller. A detached janitor outside the cgroup removes it afterwards.
 */
#include "group.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "controller.h"
#include "detach.h"
#include "lib/cgroup.h"
#include "lib/kernfile.h"

/* Empty cgroups that the command made inside its own would keep it from going. */
static int remove_emptied(const char *path, const struct stat *status, int type, struct FTW *walk)
{
	if (type == FTW_DP)
		rmdir(path);
	return 0;
}

static void remove_tree(const char *dir)
{
	nftw(dir, remove_emptied, 16, FTW_DEPTH | FTW_PHYS);
}

static bool is_populated(int events)
{
	char text[256] = "";

	return pread(events, text, sizeof(text) - 1, 0) > 0 && line_after(text, "populated 1");
}

static int open_events(const char *dir)
{
	char path[PATH_MAX];

	return path_join(path, dir, "cgroup.events") ? -1 : open(path, O_RDONLY | O_CLOEXEC);
}

static bool is_abandoned(const char *name, const char *dir)
{
	const char *digits = line_after(name, GROUP_PREFIX);
	bool abandoned;
	uint64_t pid;
	int events;

	/* While its maker lives, a cgroup may be empty because it is new. */
	if (!digits || !scan_u64(digits, &pid) || pid > INT_MAX || !kill((pid_t)pid, 0) ||
	    errno != ESRCH)
		return false;

	events = open_events(dir);
	if (events < 0)
		return false;
	abandoned = !is_populated(events);
	close(events);
	return abandoned;
}

/* Removes the cgroups of earlier runs whose janitor was killed. */
static void sweep(const char *parent_dir)
{
	DIR *children = opendir(parent_dir);
	struct dirent *entry;
	char dir[PATH_MAX];

	if (!children)
		return;
	while ((entry = readdir(children)))
		if (!path_join(dir, parent_dir, entry->d_name) && is_abandoned(entry->d_name, dir))
			remove_tree(dir);
	closedir(children);
}

/* Standard input reads end-of-file once vramctl has entered the cgroup, given up or died. */
static void janitor(void *dir)
{
	struct pollfd events = { .events = POLLPRI };
	char byte;

	if (read(STDIN_FILENO, &byte, 1))
		return;

	events.fd = open_events(dir);
	while (events.fd >= 0 && is_populated(events.fd))
		poll(&events, 1, -1);
	remove_tree(dir);
}

static int create_and_enter(char *dir)
{
	int entered, err;

	if (mkdir(dir, 0755))
		return -errno;

	entered = detach("vramctl-janitor", false, janitor, dir);
	err = entered < 0 ? entered : kernfile_write(dir, "cgroup.procs", "0");
	if (err)
		rmdir(dir);
	if (entered >= 0)
		close(entered);
	return err;
}

int group_enter(const char *name, const char *origin, struct failure *why)
{
	char parent[PATH_MAX], parent_dir[PATH_MAX], dir[PATH_MAX];
	int err;

	/* Only the root may have both processes and controlled children, so go beside. */
	snprintf(parent, sizeof(parent), "%s", origin);
	cgroup_to_parent(parent);

	if (cgroup_dir(parent_dir, CGROUP_MOUNT, parent) || path_join(dir, parent_dir, name))
		err = -ENAMETOOLONG;
	else
		err = access(parent_dir, W_OK) ? -errno : 0;

	if (!err) {
		err = controller_enable_below(parent, why);
		if (err)
			return err;
		sweep(parent_dir);
		err = create_and_enter(dir);
	}
	if (!err)
		return 0;
	return failure_set(why, -err, "cannot create a cgroup in %s: %s%s", parent, strerror(-err),
			   err == -EACCES ? "; run this as root, or have that cgroup delegated" :
					    "");
}

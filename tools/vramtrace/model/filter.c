// SPDX-License-Identifier: GPL-2.0-only
#include "filter.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <strings.h>

#include "bpf/maps.h"
#include "lib/cgroup.h"
#include "lib/escape.h"
#include "lib/kernfile.h"

/* Returns 1 if @pid is in the list, 0 if not, or -EINVAL. */
static int find_pid(const char *list, uint64_t pid)
{
	bool found = false;
	uint64_t listed;

	do {
		list = scan_u64(list + strspn(list, " "), &listed);
		if (!list || !listed || listed >> PROCESS_PID_BITS ||
		    (*list && !strchr(", ", *list)))
			return -EINVAL;
		found |= listed == pid;
	} while (*list++);
	return found;
}

int filter_check_pids(const char *pids, struct failure *why)
{
	if (find_pid(pids, 0) < 0)
		return failure_set(why, EINVAL, "'%s' is not a process id, or a list such as 12,34",
				   pids);
	return 0;
}

bool filter_names_processes(const struct filter *filter)
{
	return filter->pids || filter->name || filter->cgroup;
}

static bool matches_name(const char *wanted, const char *name)
{
	char comm[COMM_SIZE], escaped[NAME_SIZE];

	/* The kernel keeps only the start of a name. */
	snprintf(comm, sizeof(comm), "%s", wanted);
	return !strcmp(escape_name(escaped, sizeof(escaped), comm), name) ||
	       !strcmp(escape_name(escaped, sizeof(escaped), wanted), name);
}

static bool matches_cgroup(const char *wanted, const char *cgroup)
{
	size_t length = strlen(CGROUP_MOUNT);
	char ancestor[PATH_MAX] = "/";

	if (!strncmp(wanted, CGROUP_MOUNT, length) && (!wanted[length] || wanted[length] == '/'))
		wanted += length;
	escape_text(ancestor + 1, sizeof(ancestor) - 1, wanted + strspn(wanted, "/"));
	for (length = strlen(ancestor); length > 1 && ancestor[length - 1] == '/'; length--)
		ancestor[length - 1] = '\0';
	return cgroup && cgroup_is_within(cgroup, ancestor);
}

bool filter_matches_process(const struct filter *filter, int pid, const char *name,
			    const char *cgroup)
{
	return (!filter->pids || find_pid(filter->pids, pid) > 0) &&
	       (!filter->name || matches_name(filter->name, name)) &&
	       (!filter->cgroup || matches_cgroup(filter->cgroup, cgroup));
}

bool filter_matches_device(const struct filter *filter, int card, uint64_t render_minor,
			   const char *address)
{
	const char *without_domain = strchr(address, ':'), *wanted = filter->device;
	char name[16], render[32];

	if (!wanted)
		return true;
	if (!strncmp(wanted, "/dev/dri/", strlen("/dev/dri/")))
		wanted += strlen("/dev/dri/");
	snprintf(name, sizeof(name), "card%d", card);
	snprintf(render, sizeof(render), "renderD%" PRIu64, render_minor);
	return !strcasecmp(wanted, name) || !strcmp(wanted, name + strlen("card")) ||
	       (render_minor && !strcasecmp(wanted, render)) || !strcasecmp(wanted, address) ||
	       (without_domain && !strcasecmp(wanted, without_domain + 1));
}

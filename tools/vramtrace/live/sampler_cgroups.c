// SPDX-License-Identifier: GPL-2.0-only
/* The BPF programs know a cgroup by its id, which is the inode number of its directory. */
#include <errno.h>
#include <limits.h>
#include <string.h>
#include <sys/param.h>
#include <sys/stat.h>

#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "live.h"

struct ceiling {
	uint64_t limit;
	uint64_t room;
};

struct known_cgroup {
	uint64_t id;
	bool removed;
	bool yielded[GPUS_MAX];
	struct ceiling ceilings[GPUS_MAX];
	char name[];
};

struct search {
	uint64_t id;
	char name[PATH_MAX];
};

static bool has_id(const char *name, uint64_t id)
{
	char dir[PATH_MAX];
	struct stat status;

	return !cgroup_dir(dir, CGROUP_MOUNT, name) && !stat(dir, &status) && status.st_ino == id;
}

static int stop_at_match(const char *name, const char *dir, void *context)
{
	struct search *search = context;

	if (!has_id(name, search->id))
		return 0;
	snprintf(search->name, sizeof(search->name), "%s", name);
	return -EEXIST;
}

static bool find_name(struct search *search, pid_t pid)
{
	/* The process may have gone or moved on, and may be in another pid namespace. */
	if (!cgroup_of_pid("/proc", pid, search->name) && has_id(search->name, search->id))
		return true;
	return cgroup_walk(CGROUP_MOUNT, "/", stop_at_match, search) == -EEXIST;
}

static struct ceiling read_ceiling(const char *cgroup, const char *device)
{
	struct ceiling ceiling = { BYTES_UNKNOWN, BYTES_UNKNOWN };
	char name[PATH_MAX], dir[PATH_MAX];
	uint64_t max, current;

	snprintf(name, sizeof(name), "%s", cgroup);
	do {
		if (cgroup_dir(dir, CGROUP_MOUNT, name) || dmem_read(dir, "dmem.max", device, &max))
			continue;
		ceiling.limit = MIN(ceiling.limit, max);
		if (max != BYTES_UNLIMITED && !dmem_read(dir, "dmem.current", device, &current))
			ceiling.room = MIN(ceiling.room, max - MIN(current, max));
	} while (cgroup_to_parent(name));
	return ceiling;
}

static int sample_limits(struct live *live, struct known_cgroup *cgroup)
{
	const struct gpus *gpus = &live->sampler.gpus;
	int err = 0;

	for (size_t i = 0; i < gpus->count && !err; i++) {
		struct ceiling now = read_ceiling(cgroup->name, gpus->items[i].address);
		struct event event = {
			.kind = EVENT_LIMIT,
			.id = cgroup->id,
			.device = gpus->items[i].card,
			.bytes = now.limit,
			.value = now.room,
		};

		if (cgroup->yielded[i] && !memcmp(&now, &cgroup->ceilings[i], sizeof(now)))
			continue;
		cgroup->yielded[i] = true;
		cgroup->ceilings[i] = now;
		err = live_yield(live, event, NULL);
	}
	return err;
}

int sampler_meet(struct live *live, const struct event *event)
{
	struct event found = { .kind = EVENT_CGROUP, .id = event->id };
	struct search search = { .id = event->id };
	struct known_cgroup *cgroup;
	size_t size;

	if (hash_table_find(&live->sampler.cgroups, event->id) ||
	    !find_name(&search, event->owner & ((1U << PROCESS_PID_BITS) - 1)))
		return 0;
	size = strlen(search.name) + 1;
	cgroup = hash_table_add(&live->sampler.cgroups, event->id, sizeof(*cgroup) + size);
	if (!cgroup)
		return failure_set(live->pipeline->why, ENOMEM, "out of memory");
	cgroup->id = event->id;
	memcpy(cgroup->name, search.name, size);
	return live_yield(live, found, cgroup->name) ?: sample_limits(live, cgroup);
}

static bool is_removed(void *cgroup, void *context)
{
	return ((struct known_cgroup *)cgroup)->removed;
}

int sample_cgroups(struct live *live)
{
	struct known_cgroup *cgroup;

	hash_table_for_each(cgroup, &live->sampler.cgroups) {
		struct event removal = { .kind = EVENT_CGROUP, .id = cgroup->id };
		int err;

		cgroup->removed = !has_id(cgroup->name, cgroup->id);
		err = cgroup->removed ? live_yield(live, removal, NULL) :
					sample_limits(live, cgroup);
		if (err)
			return err;
	}
	hash_table_sweep(&live->sampler.cgroups, is_removed, NULL);
	return 0;
}

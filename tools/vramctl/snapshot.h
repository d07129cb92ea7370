/* SPDX-License-Identifier: GPL-2.0-only */
/* Joins the dmem files and the clients' fdinfo into one GPU's figures. */
#ifndef VRAMCTL_SNAPSHOT_H
#define VRAMCTL_SNAPSHOT_H

#include "fdinfo.h"
#include "lib/gpu.h"

/* In bytes, or BYTES_UNKNOWN. Only a limit can be BYTES_UNLIMITED. */
struct figures {
	uint64_t resident;
	uint64_t evicted;
	uint64_t budget;
	uint64_t peak;
	uint64_t protection;
	uint64_t limit;
};

struct cgroup_row {
	char *name;
	bool charged; /* it has dmem files, and resident is dmem.current */
	struct figures figures; /* with the cgroup's own protection and limit */
	uint64_t effective_protection;
	uint64_t effective_limit;
};

struct process_row {
	const struct drm_client *client; /* its first, for the pid, name and cgroup */
	size_t clients;
	uint64_t shared; /* in buffers that others hold too, whoever they count for */
	enum client_activity activity;
	struct figures figures; /* with its cgroup's effective protection and limit */
};

struct snapshot {
	const struct gpu *gpu;
	struct cgroup_row *cgroups; /* parents first */
	size_t cgroup_count;
	struct process_row *processes; /* largest first */
	size_t process_count;
};

/*
 * @mount is the cgroup tree, or NULL if there is none. The snapshot points into
 * @gpu and @clients. Returns 0 or -ENOMEM; free it either way.
 */
int snapshot_take(struct snapshot *snapshot, const char *mount, const struct gpu *gpu,
		  const struct drm_clients *clients);
void snapshot_free(struct snapshot *snapshot);

#endif

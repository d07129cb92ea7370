/* SPDX-License-Identifier: GPL-2.0-only */
/* A cgroup's limit and protection, once its ancestors' settings are taken into account. */
#ifndef VRAMCTL_EFFECTIVE_H
#define VRAMCTL_EFFECTIVE_H

#include <limits.h>
#include <stdint.h>

#include "lib/dmem.h"

struct effective {
	uint64_t limit; /* the tightest on the way up, or BYTES_UNLIMITED */
	uint64_t protection; /* how much of it goes ahead of its nearest neighbours */
	char weakest[PATH_MAX]; /* the highest cgroup that holds the protection to that */
};

/* Looks at @cgroup and its ancestors, leaving out those that contain @other if it is given. */
void effective_read(const char *mount, const char *cgroup, const char *other, const char *device,
		    struct effective *effective);

/* The protection that is set on @cgroup itself. */
uint64_t own_protection(const char *mount, const char *cgroup, const char *device);

#endif

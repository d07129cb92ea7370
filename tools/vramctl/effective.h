/* SPDX-License-Identifier: GPL-2.0-only */
/* A cgroup's limit and protection, once its ancestors' settings are taken into account. */
#ifndef VRAMCTL_EFFECTIVE_H
#define VRAMCTL_EFFECTIVE_H

#include <limits.h>
#include <stdint.h>

#include "lib/dmem.h"

struct effective {
	uint64_t limit; /* the tightest on the way up, or BYTES_UNLIMITED */
	uint64_t protection; /* the weakest on the way up */
	char weakest[PATH_MAX]; /* the highest cgroup that has that protection */
};

/* Looks at @cgroup and its ancestors, leaving out those that contain @other if it is given. */
void effective_read(const char *mount, const char *cgroup, const char *other, const char *device,
		    struct effective *effective);

#endif

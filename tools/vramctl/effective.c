// SPDX-License-Identifier: GPL-2.0-only
#include "effective.h"

#include <stdio.h>
#include <string.h>

#include "lib/cgroup.h"

void effective_read(const char *mount, const char *cgroup, const char *other, const char *device,
		    struct effective *effective)
{
	char name[PATH_MAX], dir[PATH_MAX];

	effective->limit = BYTES_UNLIMITED;
	effective->protection = 0;
	effective->weakest[0] = '\0';
	snprintf(name, sizeof(name), "%s", cgroup);

	do {
		struct dmem_state state;

		if (other && cgroup_is_within(other, name))
			break;
		/* A cgroup without the files is charged to its parent, and the root has none. */
		if (cgroup_dir(dir, mount, name) || dmem_read_state(dir, device, &state) ||
		    state.max == BYTES_UNKNOWN)
			continue;

		if (state.max < effective->limit)
			effective->limit = state.max;
		if (!effective->weakest[0] || dmem_protection(&state) <= effective->protection) {
			effective->protection = dmem_protection(&state);
			memcpy(effective->weakest, name, sizeof(name));
		}
	} while (cgroup_to_parent(name));
}

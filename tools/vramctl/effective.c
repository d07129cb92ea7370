// SPDX-License-Identifier: GPL-2.0-only
/*
 * The kernel compares two programs where their paths in the tree part. So a
 * cgroup's protection counts against its siblings whatever its parent has, and
 * a parent's protection covers its children together, but none against another.
 */
#include "effective.h"

#include <stdio.h>
#include <string.h>

#include "lib/cgroup.h"
#include "slices.h"

/* A cgroup without the files is charged to its parent, and the root has none. */
static bool read_settings(const char *mount, const char *cgroup, const char *device,
			  struct dmem_state *state)
{
	char dir[PATH_MAX];

	return !cgroup_dir(dir, mount, cgroup) && !dmem_read_state(dir, device, state) &&
	       state->max != BYTES_UNKNOWN;
}

uint64_t own_protection(const char *mount, const char *cgroup, const char *device)
{
	struct dmem_state state;

	return read_settings(mount, cgroup, device, &state) ? dmem_protection(&state) : 0;
}

struct siblings {
	const char *mount;
	const char *device;
	const char *cgroup;
	char parent[PATH_MAX];
	bool any;
	bool any_protected;
};

static int note_sibling(const char *name, const char *dir, void *context)
{
	struct siblings *siblings = context;

	if (!strcmp(name, siblings->parent))
		return 0;
	if (strcmp(name, siblings->cgroup) != 0) {
		siblings->any = true;
		siblings->any_protected |= own_protection(siblings->mount, name, siblings->device) >
					   0;
	}
	return CGROUP_SKIP_CHILDREN;
}

/* Whether @cgroup's own setting decides how it stands, whatever its ancestors have. */
static bool meets_neighbours(const char *mount, const char *cgroup, const char *device,
			     bool is_protected)
{
	struct siblings siblings = { .mount = mount, .device = device, .cgroup = cgroup };

	snprintf(siblings.parent, sizeof(siblings.parent), "%s", cgroup);
	if (!cgroup_to_parent(siblings.parent) || !strcmp(siblings.parent, "/") ||
	    holds_all_programs(siblings.parent))
		return true;
	cgroup_walk(mount, siblings.parent, note_sibling, &siblings);
	return is_protected ? siblings.any : siblings.any_protected;
}

void effective_read(const char *mount, const char *cgroup, const char *other, const char *device,
		    struct effective *effective)
{
	bool settled = false;
	char name[PATH_MAX];

	effective->limit = BYTES_UNLIMITED;
	effective->protection = 0;
	effective->weakest[0] = '\0';
	snprintf(name, sizeof(name), "%s", cgroup);

	do {
		struct dmem_state state;
		uint64_t protection;

		if (other && cgroup_is_within(other, name))
			break;
		if (!read_settings(mount, name, device, &state))
			continue;
		if (state.max < effective->limit)
			effective->limit = state.max;

		protection = dmem_protection(&state);
		settled |= holds_all_programs(name) && strcmp(name, cgroup) != 0;
		if (settled)
			continue;
		/* Up to the first setting, a cgroup has what its ancestors hand down. */
		if (effective->weakest[0] ? protection <= effective->protection : protection > 0) {
			effective->protection = protection;
			memcpy(effective->weakest, name, sizeof(name));
		}
		settled = meets_neighbours(mount, name, device, effective->weakest[0]);
	} while (cgroup_to_parent(name));
}

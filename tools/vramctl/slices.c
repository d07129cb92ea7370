// SPDX-License-Identifier: GPL-2.0-only
#include "slices.h"

#include <fnmatch.h>
#include <stdio.h>
#include <string.h>

#include "lib/booster.h"
#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/kernfile.h"

#define USER_SLICE "/user.slice/user-*.slice"
#define USER_MANAGER USER_SLICE "/user@*.service"

static bool matches(const char *cgroup, const char *pattern)
{
	return !fnmatch(pattern, cgroup, FNM_PATHNAME);
}

static bool lies_in(const char *cgroup, const char *pattern)
{
	return !fnmatch(pattern, cgroup, FNM_PATHNAME | FNM_LEADING_DIR);
}

bool is_slice(const char *cgroup)
{
	return !strcmp(cgroup, "/") || matches(strrchr(cgroup, '/'), "/*.slice");
}

bool leads_to_user_manager(const char *cgroup)
{
	return matches(cgroup, "/user.slice") || matches(cgroup, USER_SLICE) ||
	       matches(cgroup, USER_MANAGER);
}

bool holds_all_programs(const char *cgroup)
{
	return leads_to_user_manager(cgroup) || matches(cgroup, USER_MANAGER "/app.slice") ||
	       matches(cgroup, "/system.slice");
}

bool may_hold_compositor(const char *cgroup)
{
	return leads_to_user_manager(cgroup) || lies_in(cgroup, USER_MANAGER "/session.slice") ||
	       lies_in(cgroup, USER_SLICE "/session-*.scope");
}

uid_t manager_of(const char *cgroup)
{
	uint64_t uid;

	if (!lies_in(cgroup, USER_MANAGER) ||
	    !scan_u64(line_after(cgroup, "/user.slice/user-"), &uid) || uid >= UINT32_MAX)
		return 0;
	return (uid_t)uid;
}

static bool is_protected(const char *mount, const char *cgroup, const struct gpus *gpus)
{
	struct dmem_state state;
	char dir[PATH_MAX];

	for (size_t i = 0; i < gpus->count && !cgroup_dir(dir, mount, cgroup); i++)
		if (!dmem_read_state(dir, gpus->items[i].address, &state) &&
		    dmem_protection(&state))
			return true;
	return false;
}

/* dmemcg-booster acts when units appear, so it may protect app.slice only later. */
static bool will_be_boosted(const char *proc)
{
	struct boosters boosters;

	boosters_find(proc, &boosters);
	return boosters.base_has_user;
}

/* Cuts @cgroup to the innermost protected slice of @manager that holds it, if there is one. */
static bool cut_to_protected_slice(const char *mount, char *cgroup, uid_t manager,
				   const struct gpus *gpus)
{
	do {
		if (manager_of(cgroup) == manager && is_slice(cgroup) &&
		    is_protected(mount, cgroup, gpus))
			return true;
	} while (cgroup_to_parent(cgroup));
	return false;
}

/*
 * The kernel compares two programs where their paths part. Beside a protected
 * slice, as boosters make app.slice, the command would only tie with all that
 * is in it, so it goes inside. An unprotected slice would hide the command's
 * protection from those outside, so otherwise it goes directly below the manager.
 */
void choose_protected_slice(const char *proc, const char *mount, const char *origin,
			    const struct gpus *gpus, struct scope_place *place)
{
	char cgroup[PATH_MAX];
	uid_t uid = place->manager;
	bool found;

	snprintf(cgroup, sizeof(cgroup), "%s", origin);
	found = cut_to_protected_slice(mount, cgroup, uid, gpus);
	if (!found && uid) {
		snprintf(cgroup, sizeof(cgroup),
			 "/user.slice/user-%u.slice/user@%u.service/app.slice", uid, uid);
		found = is_protected(mount, cgroup, gpus) || will_be_boosted(proc);
	}
	snprintf(place->slice, sizeof(place->slice), "%.*s", NAME_MAX,
		 found ? strrchr(cgroup, '/') + 1 : "-.slice");
}

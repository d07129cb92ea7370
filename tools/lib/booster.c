// SPDX-License-Identifier: GPL-2.0-only
#include "booster.h"

#include <fnmatch.h>
#include <string.h>

#include "cgroup.h"
#include "process.h"
#include "util.h"

#define BASE_BOOSTER "dmemcg-booster"

/* Each compositor has its own, such as KDE's foreground_booster or niri-focused-booster. */
static const char *const focus_patterns[] = {
	"*foreground[-_]booster*",
	"*-focused-booster",
	"*-vram-booster",
	"*-dmemcg-boost",
};

struct search {
	const char *proc;
	struct boosters *boosters;
};

static int examine(pid_t pid, void *context)
{
	const struct search *search = context;
	struct boosters *boosters = search->boosters;
	struct process_name name;
	char cgroup[PATH_MAX];

	if (process_read_name(search->proc, pid, &name))
		return 0;
	if (process_is_called(&name, BASE_BOOSTER)) {
		memcpy(boosters->base, BASE_BOOSTER, sizeof(BASE_BOOSTER));
		boosters->base_has_user |= !cgroup_of_pid(search->proc, pid, cgroup) &&
					   cgroup_is_within(cgroup, "/user.slice");
	}
	boosters->gamescope |= process_is_called(&name, "gamescope");
	for (size_t i = 0; i < ARRAY_SIZE(focus_patterns); i++)
		if (!fnmatch(focus_patterns[i], name.program, 0))
			memcpy(boosters->focus, name.program, sizeof(boosters->focus));
	return 0;
}

void boosters_find(const char *proc, struct boosters *boosters)
{
	struct search search = { .proc = proc, .boosters = boosters };

	*boosters = (struct boosters){ 0 };
	process_for_each(proc, examine, &search);
}

bool boosters_describe(const struct boosters *boosters, struct failure *finding)
{
	const char *base = boosters->base, *focus = boosters->focus;

	if (*base && *focus)
		failure_set(finding, 0, "%s and %s protect the program that has the focus", base,
			    focus);
	else if (*base && boosters->gamescope)
		failure_set(finding, 0,
			    "%s runs, and so does gamescope, whose newer versions protect the "
			    "program that has the focus",
			    base);
	else if (*base)
		failure_set(finding, 0,
			    "%s runs, but no known focus booster does, and alone it favours no "
			    "program",
			    base);
	else if (*focus)
		failure_set(finding, 0, "%s runs without dmemcg-booster, which it needs", focus);
	else
		failure_set(finding, 0, "none is running");
	return *base || *focus;
}

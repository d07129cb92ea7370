// SPDX-License-Identifier: GPL-2.0-only
/* A small tree of cgroups, whose limits change and whose leaves go and come back */
#include <errno.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "soak.h"

#define TOP "/sys/fs/cgroup"
#define INNER_GROUPS 2
#define RECLAIM_SECONDS 3

/* The inner groups come first; workers live in the rest. */
static const char *const groups[] = {
	TOP "/soak", TOP "/soak/a", TOP "/soak/a/x", TOP "/soak/a/y", TOP "/soak/b", TOP "/other",
};

static const char *random_leaf(void)
{
	return groups[INNER_GROUPS + random_below(ARRAY_SIZE(groups) - INNER_GROUPS)];
}

static void create(const char *group)
{
	if (mkdir(group, 0755) && errno != EEXIST)
		fail("cannot create %s: %m", group);
}

void cgroups_create(void)
{
	for (size_t i = 0; i < ARRAY_SIZE(groups); i++) {
		create(groups[i]);
		if (i < INNER_GROUPS)
			put("+dmem", "%s/cgroup.subtree_control", groups[i]);
	}
}

/* The leaf may be gone just now; the caller then stays in the root. */
void cgroups_join(void)
{
	try_put("0", "%s/cgroup.procs", random_leaf());
}

static void interrupt(int signal)
{
}

void cgroups_change_limit(void)
{
	static const char *const files[] = { "min", "low", "max" };
	const struct gpu *card = &board->cards[random_below(CARDS)];
	const char *file = files[random_below(ARRAY_SIZE(files))];
	bool is_max = !strcmp(file, "max");
	char size[32], text[64];

	if (random_below(2))
		snprintf(size, sizeof(size), "%s", is_max ? "max" : "0");
	else
		snprintf(size, sizeof(size), "%u",
			 random_below(card->vram_total / (is_max ? 1 : 3)));
	snprintf(text, sizeof(text), "drm/%s/vram %s", card->address, size);

	/* Lowering dmem.max evicts until the group fits, or a signal comes. Workers can outrun it. */
	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = interrupt }, NULL);
	alarm(RECLAIM_SECONDS);
	put(text, "%s/dmem.%s", groups[random_below(ARRAY_SIZE(groups))], file);
	alarm(0);
}

/* Its workers move on, and leave their buffers charged to a dead group. */
void cgroups_remove_one(void)
{
	const char *leaf = random_leaf();

	while (rmdir(leaf)) {
		if (errno != EBUSY)
			fail("cannot remove %s: %m", leaf);
		for (int i = 0; i < WORKERS; i++) {
			const char *member = get("/proc/%d/cgroup", workers_pid(i));
			char pid[16];

			snprintf(pid, sizeof(pid), "%d", workers_pid(i));
			if (member && strstr(member, leaf + strlen(TOP)))
				try_put(pid, "%s/cgroup.procs", random_leaf());
		}
		sleep_ms(5);
	}
	create(leaf);
}

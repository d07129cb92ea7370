// SPDX-License-Identifier: GPL-2.0-only
/*
 * radv-frames WORKLOAD [CGROUP]: plays a game on the timed lab, and prints its frame times.
 * The game, but not its neighbour, moves to the cgroup whose directory is given.
 */
#include <string.h>

#include "lib/kernfile.h"
#include "lib/util.h"
#include "neighbour.h"
#include "scene.h"

/* All sizes are percentages of VRAM. */
#define TARGETS 10

static const struct neighbour video = { 30, 300, 3 };
static const struct neighbour second_game = { 45, 10000, 30 };

static void targets_first(void)
{
	scene_load(RENDER_TARGET, TARGETS);
	scene_load(TEXTURE, 100);
}

static void targets_last(void)
{
	scene_load(TEXTURE, 100);
	scene_load(RENDER_TARGET, TARGETS);
}

static struct set play_first_level(void)
{
	struct set level;

	scene_load(RENDER_TARGET, TARGETS);
	level = scene_load(TEXTURE, 60);
	scene_play(1);
	return level;
}

static void next_level(void)
{
	scene_leave(play_first_level());
	scene_load(TEXTURE, 50);
}

static void start_beside_neighbour(void)
{
	neighbour_start();
	scene_load(RENDER_TARGET, TARGETS);
	scene_load(TEXTURE, 75);
}

static void next_level_beside_neighbour(void)
{
	struct set level = play_first_level();

	neighbour_start();
	scene_play(2);
	scene_leave(level);
	scene_load(TEXTURE, 30);
}

static const struct workload {
	const char *name;
	const struct allocator *allocator;
	void (*lead_in)(void);
	const struct neighbour *neighbour;
} workloads[] = {
	{ "vkd3d-targets-first", &vkd3d, targets_first, NULL },
	{ "vkd3d-targets-last", &vkd3d, targets_last, NULL },
	{ "vkd3d-next-level", &vkd3d, next_level, NULL },
	{ "vkd3d-video", &vkd3d, start_beside_neighbour, &video },
	{ "dxvk-next-level", &dxvk, next_level, NULL },
	{ "dxvk-video", &dxvk, start_beside_neighbour, &video },
	{ "dxvk-second-game", &dxvk, next_level_beside_neighbour, &second_game },
};

static const struct workload *find_workload(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(workloads); i++)
		if (!strcmp(workloads[i].name, name))
			return &workloads[i];
	errx(2, "no workload is called %s", name);
}

int main(int argc, char **argv)
{
	const struct workload *workload;

	if (argc < 2 || argc > 3)
		errx(2, "usage: radv-frames WORKLOAD [CGROUP]");
	workload = find_workload(argv[1]);
	if (workload->neighbour)
		neighbour_prepare(workload->neighbour);
	if (argc == 3 && kernfile_write(argv[2], "cgroup.procs", "0"))
		errx(1, "cannot join the cgroup %s", argv[2]);

	device_open(&(struct device_options){ .unvalidated = true });
	scene_init(workload->allocator);
	workload->lead_in();
	scene_measure();
	if (workload->neighbour)
		neighbour_stop();
	return 0;
}

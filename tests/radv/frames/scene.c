// SPDX-License-Identifier: GPL-2.0-only
#include "scene.h"

#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "lib/clock.h"
#include "lib/util.h"

#define FRAME_US 8000
#define LOADING_FRAME_US 1000
#define LOADING_PAUSE_US 15000
#define LOADED_IN_A_FRAME 4

#define MEASURED_SECONDS 12
#define SETTLED_SECONDS 2
#define MAX_FRAMES (MEASURED_SECONDS * 1000000 / FRAME_US + 1)

/* A frame samples a part of each texture, and both writes and reads each render target. */
static const unsigned int read_percent_of[] = { [TEXTURE] = 30, [RENDER_TARGET] = 200 };

static const struct allocator *allocator;
static unsigned int read_percents[MAX_RESOURCES];
static unsigned int resource_count;

void scene_init(const struct allocator *chosen)
{
	allocator = chosen;
}

static void finish_frame(unsigned int microseconds)
{
	if (allocator->prepare_frame)
		allocator->prepare_frame();
	frame_run(microseconds);
}

struct set scene_load(enum resource_kind kind, unsigned int percent_of_vram)
{
	struct set set = { resource_count,
			   device.vram_size * percent_of_vram / 100 / RESOURCE_SIZE };

	if (set.first + set.count > MAX_RESOURCES)
		errx(1, "more than %d resources", MAX_RESOURCES);
	for (unsigned int loaded = 1; loaded <= set.count; loaded++) {
		read_percents[resource_count] = read_percent_of[kind];
		allocator->create(resource_count, kind);
		allocator->use(resource_count++, 100);
		if (loaded % LOADED_IN_A_FRAME && loaded < set.count)
			continue;
		finish_frame(LOADING_FRAME_US);
		usleep(LOADING_PAUSE_US);
	}
	return set;
}

void scene_leave(struct set set)
{
	for (unsigned int i = set.first; i < set.first + set.count; i++) {
		read_percents[i] = 0;
		if (allocator->evict)
			allocator->evict(i);
	}
}

static uint64_t draw_frame(void)
{
	uint64_t start = now_ns();

	for (unsigned int i = 0; i < resource_count; i++)
		if (read_percents[i])
			allocator->use(i, read_percents[i]);
	finish_frame(FRAME_US);
	return now_ns() - start;
}

void scene_play(unsigned int seconds)
{
	for (uint64_t played = 0; played < seconds * NSEC_PER_SEC;)
		played += draw_frame();
}

static int compare_times(const void *a, const void *b)
{
	return ASCENDING(*(const uint64_t *)a, *(const uint64_t *)b);
}

static void print_ms(const char *name, uint64_t total, unsigned int frames)
{
	printf("%s %.1f\n", name, (double)total / NSEC_PER_MSEC / frames);
}

void scene_measure(void)
{
	static uint64_t times[MAX_FRAMES];
	unsigned int frames = 0, last_frames = 0;
	uint64_t total = 0, last_total = 0;

	while (total < MEASURED_SECONDS * NSEC_PER_SEC) {
		times[frames] = draw_frame();
		if (times[frames] < FRAME_US * NSEC_PER_USEC)
			errx(1, "a frame cost less than its work: this is not the timed lab");
		total += times[frames++];
	}
	while (last_total < SETTLED_SECONDS * NSEC_PER_SEC)
		last_total += times[frames - ++last_frames];
	qsort(times, frames, sizeof(*times), compare_times);

	print_ms("mean_ms", total, frames);
	print_ms("settled_ms", last_total, last_frames);
	print_ms("p99_ms", times[frames * 99 / 100], 1);
	print_ms("worst_ms", times[frames - 1], 1);
}

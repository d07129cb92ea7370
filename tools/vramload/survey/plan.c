// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "plan.h"
#include "lib/util.h"

#define OLDEST_GFX 6
#define NEWEST_GFX 12

/* Linux 7.3's. That of 6.12 is longer. */
#define DEFAULT_TIMEOUT (2 * NSEC_PER_SEC)
/* Leaves room for a link that drops to its lowest speed while moves share it. */
#define TIMEOUT_MARGIN 32

#define SMALLEST_ROOM (64 * MIB)
#define FIRST_TRIAL (2 * MIB)
#define LAST_TRIAL (128 * MIB)
#define TRIAL_GROWTH 4
/* Several times the largest cache, and few enough packets for one job on any card. */
#define LARGEST_FRAME GIB
/* DXVK's largest. */
#define LARGEST_CHUNK (256 * MIB)

#define SHORTEST_PHASE (3 * NSEC_PER_SEC)
#define LONGEST_PHASE (10 * NSEC_PER_SEC)
/* Bytes a second that a kernel can be expected to move, given a fast link. */
#define MOVE_SPEED GIB

uint64_t plan_shortest_timeout(const char *parameter)
{
	uint64_t shortest = DEFAULT_TIMEOUT;

	/* 0 stands for the default, and a negative number for no time-out. */
	for (const char *at = parameter; at; at = strchr(at, ',')) {
		long ms;

		at += *at == ',';
		ms = strtol(at, NULL, 0);
		if (ms > 0 && (uint64_t)ms < shortest / NSEC_PER_MSEC)
			shortest = ms * NSEC_PER_MSEC;
	}
	return shortest;
}

int plan_check_card(const struct card *card, struct failure *why)
{
	if (card->is_apu)
		return failure_set(why, ENODEV,
				   "this GPU is an APU: its VRAM is part of RAM, so there is "
				   "nothing to measure, and the series leaves it alone");
	if (!card->has_gfx_ring)
		return failure_set(why, ENODEV,
				   "the kernel offers no graphics ring on this card, as with a "
				   "compute card or amdgpu.user_queue=2");
	if (card->gfx_major < OLDEST_GFX || card->gfx_major > NEWEST_GFX)
		return failure_set(why, ENODEV,
				   "this card is of generation GFX%d, and the survey knows the "
				   "packets of GFX%d to GFX%d only",
				   card->gfx_major, OLDEST_GFX, NEWEST_GFX);
	return 0;
}

static uint64_t whole_mib(uint64_t bytes)
{
	return bytes / MIB * MIB;
}

/* VRAM is never quite full, and a buffer that moves is in both places for a moment. */
static uint64_t slack(uint64_t room)
{
	return room / 16;
}

static int lack_of(const char *what, uint64_t needed, uint64_t found, const char *advice,
		   struct failure *why)
{
	return failure_set(why, ENOMEM, "the survey needs %s of free %s, and there is %s; %s",
			   size_format(needed).text, what, size_format(found).text, advice);
}

int plan_sizes(struct plan *plan, const struct card *card, struct free_memory memory,
	       struct failure *why)
{
	uint64_t room = whole_mib(memory.vram);
	uint64_t least_room = max_u64(card->vram / 4, SMALLEST_ROOM);
	uint64_t least = room / 32 + slack(room);
	/* The kernel cannot reclaim these pages as it does a program's, so much stays free. */
	uint64_t in_ram = memory.ram / 2, in_gtt = memory.gtt / 4 * 3;
	uint64_t overcommit = min_u64(room / 5, excess(min_u64(in_ram, in_gtt), slack(room)));

	if (room < least_room)
		return lack_of("VRAM", least_room, room, "close games and other large programs",
			       why);
	if (in_ram < least)
		return lack_of("RAM", least * 2, memory.ram, "close some programs", why);
	if (in_gtt < least)
		return lack_of("GTT", least / 3 * 4, memory.gtt,
			       "close some programs, or raise ttm.pages_limit or amdgpu.gttsize",
			       why);

	*plan = (struct plan){
		.room = room,
		.overcommit = whole_mib(overcommit),
		.game = whole_mib(room / 10 * 9),
		.system_memory = overcommit + slack(room),
		.longest_job = card->timeout / TIMEOUT_MARGIN,
	};
	plan->other = room + plan->overcommit - plan->game;
	return 0;
}

uint64_t plan_next_trial(const struct plan *plan, uint64_t bytes, uint64_t time)
{
	uint64_t next = bytes * TRIAL_GROWTH;

	if (!bytes)
		return FIRST_TRIAL;
	if (next > min_u64(LAST_TRIAL, plan->system_memory) ||
	    time * TRIAL_GROWTH > plan->longest_job)
		return 0;
	return next;
}

int plan_pace(struct plan *plan, uint64_t bytes, uint64_t time, struct failure *why)
{
	uint64_t speed = bytes * NSEC_PER_SEC / max_u64(time, 1);
	uint64_t in_one_job = bytes * plan->longest_job / max_u64(time, 1);
	/* The kernel moves a buffer in one job, which has the same time-out as ours. */
	uint64_t largest = min_u64(min_u64(plan->room / 32, LARGEST_CHUNK), in_one_job);
	uint64_t exchange_ms;

	plan->link_speed = speed;
	if (in_one_job < FIRST_TRIAL)
		return failure_set(why, ETIME,
				   "reading %s of system memory took %s, and a job may take %s; "
				   "close programs that use the GPU",
				   size_format(bytes).text, duration_format(time).text,
				   duration_format(plan->longest_job).text);

	plan->frame_bytes = whole_mib(min_u64(min_u64(in_one_job, LARGEST_FRAME), plan->game));
	for (plan->chunk = MIB; 2 * plan->chunk <= largest;)
		plan->chunk *= 2;
	/* As much must leave VRAM as enters it, and frames need the link too. */
	exchange_ms = 2 * plan->overcommit * 1000 / min_u64(speed / 2, MOVE_SPEED);
	plan->phase = min_u64(SHORTEST_PHASE + exchange_ms * NSEC_PER_MSEC, LONGEST_PHASE);
	return 0;
}

int plan_check_memory(const struct plan *plan, struct free_memory memory, struct failure *why)
{
	uint64_t needed = excess(plan->room + plan->system_memory, memory.vram);

	if (needed > memory.gtt || needed > memory.ram / 4 * 3)
		return failure_set(why, ENOMEM,
				   "other programs have taken memory since the survey began");
	return 0;
}

// SPDX-License-Identifier: GPL-2.0-only
#include "byte_window.h"

#include <sys/param.h>

#define SLOTS (CREDIT_STEPS + 1)

static void drop_first(struct credit *credit)
{
	credit->first = (credit->first + 1) % SLOTS;
	credit->count--;
}

static void expire(struct credit *credit, uint64_t now, uint64_t window)
{
	while (credit->count && now - credit->slots[credit->first].time > window)
		drop_first(credit);
}

void credit_add(struct credit *credit, uint64_t now, uint64_t window, uint64_t bytes)
{
	unsigned int last;

	expire(credit, now, window);
	last = (credit->first + credit->count + SLOTS - 1) % SLOTS;
	if (!credit->count || now - credit->slots[last].time > window / CREDIT_STEPS) {
		last = (last + 1) % SLOTS;
		credit->count++;
		credit->slots[last].time = now;
		credit->slots[last].bytes = 0;
	}
	credit->slots[last].bytes += bytes;
}

uint64_t credit_take(struct credit *credit, uint64_t now, uint64_t window, uint64_t bytes)
{
	uint64_t taken = 0;

	expire(credit, now, window);
	while (credit->count && taken < bytes) {
		uint64_t *held = &credit->slots[credit->first].bytes;
		uint64_t part = MIN(*held, bytes - taken);

		taken += part;
		*held -= part;
		if (!*held)
			drop_first(credit);
	}
	return taken;
}

// SPDX-License-Identifier: GPL-2.0-only
#include "byte_window.h"

#include <sys/param.h>

#define SLOTS (BYTE_WINDOW_STEPS + 1)

static void drop_first(struct byte_window *store)
{
	store->first = (store->first + 1) % SLOTS;
	store->count--;
}

static void expire(struct byte_window *store, uint64_t now, uint64_t window)
{
	while (store->count && now - store->slots[store->first].time > window)
		drop_first(store);
}

void byte_window_add(struct byte_window *store, uint64_t now, uint64_t window, uint64_t bytes)
{
	unsigned int last;

	expire(store, now, window);
	last = (store->first + store->count + SLOTS - 1) % SLOTS;
	if (!store->count || now - store->slots[last].time > window / BYTE_WINDOW_STEPS) {
		last = (last + 1) % SLOTS;
		store->count++;
		store->slots[last].time = now;
		store->slots[last].bytes = 0;
	}
	store->slots[last].bytes += bytes;
}

uint64_t byte_window_take(struct byte_window *store, uint64_t now, uint64_t window, uint64_t bytes)
{
	uint64_t taken = 0;

	expire(store, now, window);
	while (store->count && taken < bytes) {
		uint64_t *held = &store->slots[store->first].bytes;
		uint64_t part = MIN(*held, bytes - taken);

		taken += part;
		*held -= part;
		if (!*held)
			drop_first(store);
	}
	return taken;
}

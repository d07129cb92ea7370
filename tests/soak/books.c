// SPDX-License-Identifier: GPL-2.0-only
/* Checkpoints: the series' counters against the software GPU's census, and leaks */
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "soak.h"

/* The files are read one after another, and background work may fall between them. */
#define SETTLE_SECONDS 30

unsigned long checkpoints, checkpoints_with_evicted;

struct books {
	uint64_t counted_buffers, counted_evicted; /* by the census */
	uint64_t device_evicted, listed_evicted; /* by the series */
	uint64_t charged;
};

static uint64_t sum_of_evicted_rows(const char *table)
{
	uint64_t sum = 0;

	for (const char *row = strchr(table, '\n'); row; row = strchr(row + 1, '\n')) {
		char size[24], wanted[16], actual[16], state[16];

		if (sscanf(row, "%*s %*s %23s %*s %15s %15s %15s", size, wanted, actual, state) ==
			    4 &&
		    !strcasecmp(wanted, "vram") && strcasecmp(actual, "vram") != 0 &&
		    strcasecmp(actual, "none") != 0 && strcmp(state, "pinned") != 0)
			sum += strtoull(size, NULL, 10);
	}
	return sum;
}

static struct books read_books(const struct gpu *card)
{
	const char *text = get(CARD_DEBUGFS "/softgpu/census", card->address);
	struct books books = {
		.counted_buffers = number_after(text, "buffers: ") + number_after(text, "dying: "),
		.counted_evicted = number_after(text, "evicted_bytes: "),
	};
	char region[64];

	snprintf(region, sizeof(region), "drm/%s/vram ", card->address);
	books.charged = number_after(get("/sys/fs/cgroup/soak/dmem.current"), region);
	if (!board->has_series)
		return books;

	if (gpu_query_evicted(card, &books.device_evicted))
		books.device_evicted = UINT64_MAX;
	text = get(CARD_DEBUGFS "/amdgpu_vram_buffers", card->address);
	books.listed_evicted = text ? sum_of_evicted_rows(text) : UINT64_MAX;
	return books;
}

static bool agree(const struct books *books)
{
	return !board->has_series || (books->device_evicted == books->counted_evicted &&
				      books->listed_evicted == books->counted_evicted);
}

static bool are_empty(const struct books *books)
{
	return agree(books) && !books->counted_buffers && !books->charged;
}

static struct books settle(const struct gpu *card, bool (*holds)(const struct books *books),
			   const char *complaint)
{
	double start = seconds_now();
	struct books books;

	while (books = read_books(card), !holds(&books)) {
		if (seconds_now() - start > SETTLE_SECONDS)
			fail("%s on %s: the census has %" PRIu64 " buffers and %" PRIu64
			     " bytes evicted, AMDGPU_INFO_EVICTED_VRAM %" PRIu64
			     ", the list of buffers %" PRIu64 "; dmem charges %" PRIu64 "\n%s",
			     complaint, card->address, books.counted_buffers, books.counted_evicted,
			     books.device_evicted, books.listed_evicted, books.charged,
			     get(CARD_DEBUGFS "/amdgpu_vram_policy", card->address) ?: "");
		sleep_ms(50);
	}
	return books;
}

void books_check(void)
{
	uint64_t evicted = 0;

	crew_pause();
	for (int i = 0; i < CARDS; i++)
		evicted +=
			settle(&board->cards[i], agree, "the counters are wrong").counted_evicted;
	crew_resume();
	checkpoints++;
	checkpoints_with_evicted += !!evicted;
}

void books_check_empty(void)
{
	for (int i = 0; i < CARDS; i++)
		settle(&board->cards[i], are_empty, "something outlives all clients");
}

/* Returns false if the kernel has no kmemleak. */
bool books_check_kmemleak(void)
{
	const char *report;

	if (access(DEBUGFS "/kmemleak", F_OK))
		return false;
	/* It reports what is 5 s old and unchanged between scans. */
	for (int i = 0; i < 3; i++) {
		put("scan", DEBUGFS "/kmemleak");
		sleep_ms(3000);
	}
	report = get(DEBUGFS "/kmemleak");
	if (!report || *report)
		fail("kmemleak reports:\n%s", report ?: "more than can be shown");
	return true;
}

// SPDX-License-Identifier: GPL-2.0-only
/* Checkpoints: the series' counters against the software GPU's census, and leaks */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "soak.h"

/* The files are read one after another, and background work may fall between them. */
#define SETTLE_SECONDS 30

unsigned long checkpoints, checkpoints_with_evicted;

struct counters {
	uint64_t buffers, resident, evicted; /* by the census */
	uint64_t device_evicted, clients_resident, clients_evicted; /* by the series */
	uint64_t charged; /* by dmem */
};

static uint64_t sum_after(const char *text, const char *key)
{
	uint64_t sum = 0;

	if (!text)
		return UINT64_MAX;
	while ((text = strstr(text, key))) {
		text += strlen(key);
		sum += strtoull(text, NULL, 10);
	}
	return sum;
}

static struct counters read_counters(const struct gpu *card)
{
	const char *text = get(CARD_DEBUGFS "/softgpu/census", card->address);
	struct counters counters = {
		.buffers = number_after(text, "buffers: ") + number_after(text, "dying: "),
		.resident = number_after(text, "resident_bytes: "),
		.evicted = number_after(text, "evicted_bytes: "),
	};
	char region[64];

	snprintf(region, sizeof(region), "drm/%s/vram ", card->address);
	counters.charged = number_after(get("/sys/fs/cgroup/soak/dmem.current"), region);
	if (!board->has_series)
		return counters;

	if (gpu_query_evicted(card, &counters.device_evicted))
		counters.device_evicted = UINT64_MAX;
	text = get(CARD_DEBUGFS "/amdgpu_vram_policy", card->address);
	counters.clients_resident = sum_after(text, " resident=");
	counters.clients_evicted = sum_after(text, " evicted=");
	return counters;
}

static bool agree(const struct counters *counters)
{
	return !board->has_series || (counters->device_evicted == counters->evicted &&
				      counters->clients_evicted == counters->evicted &&
				      counters->clients_resident == counters->resident);
}

static bool are_empty(const struct counters *counters)
{
	return agree(counters) && !counters->buffers && !counters->charged;
}

static struct counters settle(const struct gpu *card,
			      bool (*holds)(const struct counters *counters), const char *complaint)
{
	double start = seconds_now();
	struct counters counters;

	while (counters = read_counters(card), !holds(&counters)) {
		if (seconds_now() - start > SETTLE_SECONDS)
			fail("%s on %s\ncensus: %lu buffers, %lu resident, %lu evicted\n"
			     "AMDGPU_INFO_EVICTED_VRAM: %lu\ndmem.current: %lu\n%s",
			     complaint, card->address, counters.buffers, counters.resident,
			     counters.evicted, counters.device_evicted, counters.charged,
			     get(CARD_DEBUGFS "/amdgpu_vram_policy", card->address) ?: "");
		sleep_ms(50);
	}
	return counters;
}

void counters_check(void)
{
	uint64_t evicted = 0;

	workers_pause();
	for (int i = 0; i < CARDS; i++)
		evicted += settle(&board->cards[i], agree, "the counters are wrong").evicted;
	workers_resume();
	checkpoints++;
	checkpoints_with_evicted += !!evicted;
}

void counters_check_empty(void)
{
	for (int i = 0; i < CARDS; i++)
		settle(&board->cards[i], are_empty, "something outlives all clients");
}

/* Returns false if the kernel has no kmemleak. */
bool counters_check_kmemleak(void)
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
	if (!report || *report) {
		puts(report ?: "more than can be shown");
		fail("kmemleak reports the above");
	}
	return true;
}

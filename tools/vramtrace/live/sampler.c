// SPDX-License-Identifier: GPL-2.0-only
#include "sampler.h"

#include "lib/clock.h"
#include "live.h"

#include <sys/param.h>

/* Cgroups and budgets cost more the more clients there are, so they get 1% of a CPU at most. */
#define SURVEY_REST 100
/* Looking for new cards takes longer than all the rest of a sample. */
#define LISTING_PERIOD (2 * NSEC_PER_SEC)

static bool has_card(const struct gpu *gpu)
{
	return gpu->card >= 0 && gpu->card < TRACED_DEVICES_MAX;
}

static void list_cards(struct gpus *gpus)
{
	size_t kept = 0;

	if (gpus_list("/sys", gpus))
		gpus->count = 0;
	for (size_t i = 0; i < gpus->count; i++)
		if (has_card(&gpus->items[i]))
			gpus->items[kept++] = gpus->items[i];
	gpus->count = kept;
}

static void refresh_cards(struct sampler *sampler, uint64_t now)
{
	bool current = sampler->gpus.count && now < sampler->next_listing;

	for (size_t i = 0; current && i < sampler->gpus.count; i++)
		current = gpu_refresh("/sys", &sampler->gpus.items[i]);
	if (current)
		return;
	list_cards(&sampler->gpus);
	sampler->next_listing = now + LISTING_PERIOD;
}

void sampler_open(struct sampler *sampler, bool patched)
{
	list_cards(&sampler->gpus);
	for (size_t i = 0; patched && i < sampler->gpus.count; i++) {
		int card = sampler->gpus.items[i].card;
		char path[64];

		snprintf(path, sizeof(path), "/sys/kernel/debug/dri/%d/amdgpu_vram_policy", card);
		sampler->policies[card] = fopen(path, "re");
	}
}

void sampler_close(struct sampler *sampler)
{
	for (size_t i = 0; i < TRACED_DEVICES_MAX; i++)
		if (sampler->policies[i])
			fclose(sampler->policies[i]);
	hash_table_free(&sampler->cgroups);
	hash_table_free(&sampler->budgets);
}

int sampler_sample_cards(struct live *live)
{
	const struct gpus *gpus = &live->sampler.gpus;
	int err = 0;

	for (const struct gpu *gpu = gpus->items; gpu < gpus->items + gpus->count && !err; gpu++) {
		struct event event = {
			.kind = EVENT_DEVICE,
			.id = MAX(gpu->render_minor, 0),
			.device = gpu->card,
			.flags = probes_found_apu(&live->probes, gpu->card) ? FLAG_APU : 0,
			.bytes = gpu->vram_total,
			/* A sleeping GPU's VRAM is empty, but not free. */
			.value = gpu->suspended ? BYTES_UNKNOWN : gpu->vram_used,
		};

		err = live_yield(live, event, gpu->address);
	}
	return err;
}

int sampler_sample(struct live *live)
{
	struct sampler *sampler = &live->sampler;
	uint64_t now = live_now(live), before;
	int err = 0;

	refresh_cards(sampler, now);
	if (now >= sampler->next_survey) {
		before = clock_ns(CLOCK_THREAD_CPUTIME_ID);
		err = sample_cgroups(live) ?: sample_budgets(live);
		sampler->next_survey =
			now + SURVEY_REST * (clock_ns(CLOCK_THREAD_CPUTIME_ID) - before);
	}
	return err ?: sampler_sample_cards(live);
}

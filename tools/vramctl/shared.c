// SPDX-License-Identifier: GPL-2.0-only
/*
 * A stock kernel's fdinfo counts a shared buffer for each client that holds it,
 * and does not say which buffers those are. But dmem charges each buffer once.
 * So what a cgroup holds beyond its clients' private buffers is their part of
 * the shared ones. The same goes for the whole card, which needs no dmem.
 */
#include "shared.h"

#include <string.h>

#include "charges.h"
#include "lib/must.h"
#include "lib/util.h"

struct part {
	struct drm_client *client;
	const struct charge *charge;
	uint64_t private;
	uint64_t shared;
};

/* Shrinks the shared bytes of the parts under @charge, or of all, to fit into @total. */
static void fit(struct part *parts, size_t count, const struct charge *charge, uint64_t total)
{
	uint64_t shared = 0;

	for (size_t i = 0; i < count; i++) {
		if (charge && parts[i].charge != charge)
			continue;
		total = excess(total, parts[i].private);
		shared += parts[i].shared;
	}
	for (size_t i = 0; shared > total && i < count; i++)
		if (!charge || parts[i].charge == charge)
			parts[i].shared = parts[i].shared / KIB * (total / KIB) /
					  max_u64(shared / KIB, 1) * KIB;
}

void count_shared_once(const char *mount, const struct gpu *gpu, struct drm_clients *clients)
{
	struct part *parts = must(calloc(clients->count + 1, sizeof(*parts)));
	struct charges charges = { 0 };
	size_t count = 0;

	if (mount)
		charges_read(mount, gpu->address, &charges);
	for (size_t i = 0; i < clients->count; i++) {
		struct drm_client *client = &clients->items[i];
		struct part *part = &parts[count];

		if (strcmp(client->device, gpu->address) != 0 ||
		    client->resident != BYTES_UNKNOWN || client->vram == BYTES_UNKNOWN)
			continue;
		part->client = client;
		part->charge = client->cgroup ? charges_find(&charges, client->cgroup) : NULL;
		if (client->shared != BYTES_UNKNOWN)
			part->shared = min_u64(client->shared, client->vram);
		part->private = client->vram - part->shared;
		count++;
	}

	for (size_t i = 0; i < charges.count; i++)
		fit(parts, count, &charges.items[i], charges.items[i].bytes);
	fit(parts, count, NULL, gpu->vram_used);
	for (size_t i = 0; i < count; i++)
		parts[i].client->resident = parts[i].private + parts[i].shared;

	charges_free(&charges);
	free(parts);
}

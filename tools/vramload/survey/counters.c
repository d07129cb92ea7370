// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "counters.h"
#include "lib/kernfile.h"

static uint64_t find_size(const char *fdinfo, const char *prefix, const char *name)
{
	char key[48], value[32];
	const char *rest;
	struct size size;

	snprintf(key, sizeof(key), "%s%s:", prefix, name);
	rest = line_after(fdinfo, key);
	if (!rest)
		return BYTES_UNKNOWN;
	snprintf(value, sizeof(value), "%.*s", (int)strcspn(rest, "\n"), rest);
	return size_parse(value, &size, NULL) || size.relative ? BYTES_UNKNOWN : size.value;
}

/* Linux 6.12 has only the second key. */
static uint64_t find_region(const char *fdinfo, const char *region)
{
	uint64_t bytes = find_size(fdinfo, "drm-resident-", region);

	return bytes == BYTES_UNKNOWN ? find_size(fdinfo, "drm-memory-", region) : bytes;
}

struct counters counters_parse(const char *fdinfo)
{
	uint64_t gtt = find_region(fdinfo, "gtt"), cpu = find_region(fdinfo, "cpu");

	return (struct counters){
		.in_vram = find_region(fdinfo, "vram"),
		.elsewhere = gtt == BYTES_UNKNOWN || cpu == BYTES_UNKNOWN ? BYTES_UNKNOWN :
									    gtt + cpu,
		.resident = find_size(fdinfo, "amd-vram-", "resident"),
		.evicted = find_size(fdinfo, "amd-vram-", "evicted"),
	};
}

static bool within(const char *what, uint64_t found, uint64_t least, uint64_t margin,
		   struct failure *difference)
{
	if (found >= least && found - least <= margin)
		return true;
	failure_set(difference, 0, "%s is %" PRIu64 " bytes, not %" PRIu64, what, found, least);
	return false;
}

bool counters_agree(struct counters c, uint64_t allocated, uint64_t device_evicted,
		    struct failure *difference)
{
	bool series = device_evicted != BYTES_UNKNOWN;
	/* Page tables take up to 1/512 of what they map. */
	uint64_t margin = allocated / 256 + 4 * MIB;

	if (c.in_vram == BYTES_UNKNOWN || c.elsewhere == BYTES_UNKNOWN ||
	    (series && (c.resident == BYTES_UNKNOWN || c.evicted == BYTES_UNKNOWN))) {
		failure_set(difference, 0, "fdinfo lacks a figure");
		return false;
	}
	if (!within("the sum of fdinfo's regions", c.in_vram + c.elsewhere, allocated, margin,
		    difference))
		return false;
	return !series ||
	       (within("resident plus evicted", c.resident + c.evicted, allocated, 0, difference) &&
		within("amdgpu's figure for VRAM", c.in_vram, c.resident, margin, difference) &&
		/* Other programs add to this one. */
		within("the device's evicted total", device_evicted, c.evicted, UINT64_MAX,
		       difference));
}

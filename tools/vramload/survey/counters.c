// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>

#include "counters.h"
#include "lib/fdinfo_keys.h"
#include "lib/units.h"

struct counters counters_parse(const char *fdinfo)
{
	/* Linux 6.12 has only the second keys. */
	uint64_t gtt = fdinfo_either(fdinfo, "drm-resident-gtt:", "drm-memory-gtt:");
	uint64_t cpu = fdinfo_either(fdinfo, "drm-resident-cpu:", "drm-memory-cpu:");

	return (struct counters){
		.in_vram = fdinfo_either(fdinfo, "drm-resident-vram:", "drm-memory-vram:"),
		.elsewhere = gtt == BYTES_UNKNOWN || cpu == BYTES_UNKNOWN ? BYTES_UNKNOWN :
									    gtt + cpu,
		.resident = fdinfo_number(fdinfo, "amd-vram-resident:"),
		.evicted = fdinfo_number(fdinfo, "amd-vram-evicted:"),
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

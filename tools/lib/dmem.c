// SPDX-License-Identifier: GPL-2.0-only
#include "dmem.h"

#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

#include "kernfile.h"

#define REGION "drm/%s/vram "

static int dmem_parse(const char *text, const char *device, uint64_t *bytes)
{
	const char *value, *end;
	char region[64];

	*bytes = BYTES_UNKNOWN;
	snprintf(region, sizeof(region), REGION, device);
	value = line_after(text, region);
	if (!value)
		return -ENODEV;

	if (!strncmp(value, "max", strlen("max"))) {
		*bytes = BYTES_UNLIMITED;
		end = value + strlen("max");
	} else {
		end = scan_u64(value, bytes);
	}
	if (end && (!*end || *end == '\n'))
		return 0;

	*bytes = BYTES_UNKNOWN;
	return -EINVAL;
}

int dmem_read(const char *dir, const char *file, const char *device, uint64_t *bytes)
{
	char text[8192];
	int err = kernfile_read(dir, file, text, sizeof(text));

	*bytes = BYTES_UNKNOWN;
	return err ? err : dmem_parse(text, device, bytes);
}

int dmem_write(const char *dir, const char *file, const char *device, uint64_t bytes)
{
	char line[96];

	if (bytes == BYTES_UNLIMITED)
		snprintf(line, sizeof(line), REGION "max\n", device);
	else
		snprintf(line, sizeof(line), REGION "%" PRIu64 "\n", device, bytes);
	return kernfile_write(dir, file, line);
}

int dmem_read_state(const char *dir, const char *device, struct dmem_state *state)
{
	int err = dmem_read(dir, "dmem.current", device, &state->current);

	dmem_read(dir, "dmem.peak", device, &state->peak);
	dmem_read(dir, "dmem.min", device, &state->min);
	dmem_read(dir, "dmem.low", device, &state->low);
	dmem_read(dir, "dmem.max", device, &state->max);
	return err;
}

uint64_t dmem_protection(const struct dmem_state *state)
{
	if (state->min == BYTES_UNKNOWN || state->low == BYTES_UNKNOWN)
		return 0;
	return state->min > state->low ? state->min : state->low;
}

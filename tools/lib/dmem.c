// SPDX-License-Identifier: GPL-2.0-only
#include "dmem.h"

#include <errno.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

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

static bool lists_dmem(char *list, const char *separators)
{
	while (list)
		if (!strcmp(strsep(&list, separators), "dmem"))
			return true;
	return false;
}

bool dmem_is_on_below(const char *dir)
{
	char controllers[512];

	kernfile_read(dir, "cgroup.subtree_control", controllers, sizeof(controllers));
	return lists_dmem(controllers, " ");
}

static bool is_disabled_at_boot(const char *proc)
{
	static const char option[] = "cgroup_disable=";
	char text[8192], *rest = text;

	kernfile_read(proc, "cmdline", text, sizeof(text));
	while (rest) {
		char *word = strsep(&rest, " ");

		if (line_after(word, option) && lists_dmem(word + strlen(option), ","))
			return true;
	}
	return false;
}

static const char *explain_absence(const char *mount, const char *proc, const struct kernel *kernel)
{
	char path[PATH_MAX];

	/* The real root has no cgroup.type; the root of a container's namespace does. */
	if (!path_join(path, mount, "cgroup.type") && !access(path, F_OK))
		return "this container has no dmem controller: use vramctl on its host";
	if (kernel->debian)
		return "this kernel has no dmem controller, because Debian builds its kernels "
		       "without CONFIG_CGROUP_DMEM: build one with it, as 'make kernel' does";
	if (kernel_is_before(kernel, 6, 14))
		return "this kernel is too old for the dmem controller: use Linux 7.3, built with "
		       "CONFIG_CGROUP_DMEM";
	if (is_disabled_at_boot(proc))
		return "the dmem controller was disabled at boot: remove it from cgroup_disable= "
		       "on the kernel's command line";
	return "the kernel has no dmem controller: use one built with CONFIG_CGROUP_DMEM";
}

int dmem_check(const char *mount, const char *proc, const struct kernel *kernel, const char *device,
	       struct failure *why)
{
	char controllers[512];
	uint64_t bytes;

	if (kernfile_read(mount, "cgroup.controllers", controllers, sizeof(controllers)))
		return failure_set(why, ENOENT, "%s is not a cgroup v2 mount: %s", mount,
				   access("/run/systemd/system", F_OK) ?
					   "mount cgroup2 there, or run this outside the sandbox" :
					   "boot with systemd.unified_cgroup_hierarchy=1");
	if (!lists_dmem(controllers, " "))
		return failure_set(why, ENOENT, "%s", explain_absence(mount, proc, kernel));
	if (device && dmem_read(mount, "dmem.current", device, &bytes) == -ENODEV)
		return failure_set(
			why, ENODEV,
			"this kernel's amdgpu does not charge %s to dmem: use a newer kernel",
			device);
	return 0;
}

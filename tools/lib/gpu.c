// SPDX-License-Identifier: GPL-2.0-only
#include "gpu.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "kernfile.h"
#include "uapi.h"

/* Returns the N of a name that is @prefix and N, or -1. */
static int number_after(const char *name, const char *prefix)
{
	size_t length = strlen(prefix);
	const char *end;
	uint64_t number;

	if (strncasecmp(name, prefix, length) != 0)
		return -1;
	end = scan_u64(name + length, &number);
	return end && !*end && number <= INT_MAX ? (int)number : -1;
}

static int find_card(const char *device_dir)
{
	char path[PATH_MAX];
	DIR *nodes = path_join(path, device_dir, "drm") ? NULL : opendir(path);
	struct dirent *entry;
	int card = -1;

	if (!nodes)
		return -1;
	while (card < 0 && (entry = readdir(nodes)))
		card = number_after(entry->d_name, "card");
	closedir(nodes);
	return card;
}

static void read_state(const char *dir, struct gpu *gpu)
{
	char power[32];

	kernfile_read(dir, "power/runtime_status", power, sizeof(power));
	gpu->suspended = !strcmp(power, "suspended");
	if (kernfile_read_u64(dir, "mem_info_vram_used", &gpu->vram_used))
		gpu->vram_used = BYTES_UNKNOWN;
}

bool gpu_refresh(const char *sysfs, struct gpu *gpu)
{
	char dir[PATH_MAX];

	if (snprintf(dir, sizeof(dir), "%s/bus/pci/devices/%s", sysfs, gpu->address) >= PATH_MAX)
		return false;
	read_state(dir, gpu);
	return gpu->vram_used != BYTES_UNKNOWN;
}

static bool read_gpu(const char *class_dir, int minor, struct gpu *gpu)
{
	char dir[PATH_MAX], uevent[1024];
	const char *driver, *address;

	if (snprintf(dir, sizeof(dir), "%s/renderD%d/device", class_dir, minor) >= PATH_MAX ||
	    kernfile_read(dir, "uevent", uevent, sizeof(uevent)))
		return false;
	driver = line_after(uevent, "DRIVER=amdgpu");
	address = line_after(uevent, "PCI_SLOT_NAME=");
	if (!driver || (*driver && *driver != '\n') || !address)
		return false;

	*gpu = (struct gpu){ .card = find_card(dir), .render_minor = minor };
	snprintf(gpu->address, sizeof(gpu->address), "%.*s", (int)strcspn(address, "\n"), address);
	snprintf(gpu->render_node, sizeof(gpu->render_node), "/dev/dri/renderD%d", minor);
	if (kernfile_read_u64(dir, "mem_info_vram_total", &gpu->vram_total))
		gpu->vram_total = BYTES_UNKNOWN;
	read_state(dir, gpu);
	return true;
}

static int by_address(const void *a, const void *b)
{
	return strcmp(((const struct gpu *)a)->address, ((const struct gpu *)b)->address);
}

int gpus_list(const char *sysfs, struct gpus *gpus)
{
	char class_dir[PATH_MAX];
	struct dirent *entry;
	DIR *nodes;

	gpus->count = 0;
	if (path_join(class_dir, sysfs, "class/drm"))
		return -ENAMETOOLONG;
	nodes = opendir(class_dir);
	if (!nodes)
		return errno == ENOENT ? 0 : -errno;

	while (gpus->count < GPUS_MAX && (entry = readdir(nodes))) {
		int minor = number_after(entry->d_name, "renderD");

		if (minor >= 0 && read_gpu(class_dir, minor, &gpus->items[gpus->count]))
			gpus->count++;
	}
	closedir(nodes);
	qsort(gpus->items, gpus->count, sizeof(gpus->items[0]), by_address);
	return 0;
}

static bool answers_to(const struct gpu *gpu, const char *name)
{
	const char *domain = "0000:";

	if (gpu->card >= 0 &&
	    (number_after(name, "card") == gpu->card || number_after(name, "") == gpu->card))
		return true;
	if (!strncmp(gpu->address, domain, strlen(domain)) &&
	    !strcasecmp(name, gpu->address + strlen(domain)))
		return true;
	return number_after(name, "renderD") == gpu->render_minor ||
	       !strcasecmp(name, gpu->address);
}

const struct gpu *gpus_find(const struct gpus *gpus, const char *name, struct failure *why)
{
	char resolved[PATH_MAX], choices[sizeof(why->text)] = "";
	const char *node = name;
	size_t used = 0;

	/* The links in /dev/dri/by-path lead to a node. */
	if (!strncmp(name, "/dev/", strlen("/dev/")))
		node = strrchr(realpath(name, resolved) ? resolved : name, '/') + 1;

	for (size_t i = 0; i < gpus->count; i++) {
		const struct gpu *gpu = &gpus->items[i];

		if (answers_to(gpu, node))
			return gpu;
		if (used < sizeof(choices))
			used += snprintf(choices + used, sizeof(choices) - used,
					 "%s%s (card%d, renderD%d)", i ? ", " : "", gpu->address,
					 gpu->card, gpu->render_minor);
	}

	failure_set(why, ENODEV, "no amdgpu device is called '%.64s'; this machine has %s", name,
		    gpus->count ? choices : "none");
	return NULL;
}

int gpu_query_evicted(const struct gpu *gpu, uint64_t *bytes)
{
	struct drm_amdgpu_info request = {
		.return_pointer = (uintptr_t)bytes,
		.return_size = sizeof(*bytes),
		.query = AMDGPU_INFO_EVICTED_VRAM,
	};
	int fd = open(gpu->render_node, O_RDWR | O_CLOEXEC), err;

	*bytes = BYTES_UNKNOWN;
	if (fd < 0)
		return -errno;
	err = ioctl(fd, DRM_IOCTL_AMDGPU_INFO, &request) ? -errno : 0;
	close(fd);
	return err;
}

// SPDX-License-Identifier: GPL-2.0-only
#include <amdgpu.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "machine.h"
#include "amdgpu/query.h"
#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/escape.h"
#include "lib/kernfile.h"
#include "lib/util.h"
#include "privacy.h"

/* Returns 0 if the kernel does not say. */
static uint64_t meminfo(const char *key)
{
	char text[8 * KIB];
	const char *value;

	kernfile_read("/proc", "meminfo", text, sizeof(text));
	value = line_after(text, key);
	return value ? strtoull(value, NULL, 10) * KIB : 0;
}

struct free_memory machine_free_memory(const struct device *device)
{
	return (struct free_memory){
		.vram = device_free(device),
		.gtt = excess(device->gtt, query_bytes(device->fd, AMDGPU_INFO_GTT_USAGE)),
		.ram = meminfo("MemAvailable:"),
	};
}

static int open_card(struct machine *machine, struct device *device, const char *name,
		     struct failure *why)
{
	struct drm_amdgpu_info_device info = { 0 };
	struct drm_amdgpu_info_hw_ip gfx = { 0 };
	char timeouts[256];
	int err = device_open(device, name, why);

	if (err)
		return err;
	/* If one of these fails, the card has no ring and is refused. */
	if (!query_info(device->fd, AMDGPU_INFO_DEV_INFO, &info, sizeof(info)))
		query_info(device->fd, AMDGPU_INFO_HW_IP_INFO, &gfx, sizeof(gfx));
	kernfile_read("/sys/module/amdgpu/parameters", "lockup_timeout", timeouts,
		      sizeof(timeouts));
	machine->pci_device = info.device_id;
	machine->pci_revision = info.pci_rev;
	machine->card = (struct card){
		.vram = device->total,
		.visible = device->visible,
		.gtt = device->gtt,
		.gfx_major = device->gfx_major,
		.is_apu = info.ids_flags & AMDGPU_IDS_FLAGS_FUSION,
		.has_gfx_ring = gfx.available_rings,
		.timeout = plan_shortest_timeout(timeouts),
	};
	err = plan_check_card(&machine->card, why);
	if (err)
		close(device->fd);
	return err;
}

/* Many desktops have an APU beside the card. @why is the largest one's, if none will do. */
static int open_largest_card(struct machine *machine, struct device *device, struct gpus *gpus,
			     struct failure *why)
{
	for (size_t left = gpus->count; left; left--) {
		struct gpu *largest = gpus->items;

		for (struct gpu *gpu = gpus->items; gpu < gpus->items + left; gpu++)
			if (gpu->vram_total > largest->vram_total)
				largest = gpu;
		if (!open_card(machine, device, largest->address, left == gpus->count ? why : NULL))
			return 0;
		*largest = gpus->items[left - 1];
	}
	return -ENODEV;
}

/* libdrm must have forgotten the device before a client is forked, or they would share it. */
static void name_card(struct machine *machine, const struct device *device)
{
	const char *unknown = "AMD card";
	amdgpu_device_handle handle = NULL;
	uint32_t major, minor;
	bool opened = !amdgpu_device_initialize(device->fd, &major, &minor, &handle);

	escape_text(machine->card_name, sizeof(machine->card_name),
		    opened ? amdgpu_get_marketing_name(handle) ?: unknown : unknown);
	if (opened)
		amdgpu_device_deinitialize(handle);
}

/* Under a limit, all that exceeds it would go to RAM, which the plan does not allow for. */
static int inspect_dmem(struct machine *machine, const struct device *device, struct failure *why)
{
	char name[PATH_MAX], dir[PATH_MAX];
	struct dmem_state state;
	uint64_t capacity;

	if (dmem_read(CGROUP_MOUNT, "dmem.capacity", device->gpu.address, &capacity))
		machine->dmem = DMEM_ABSENT;
	else
		machine->dmem = DMEM_UNPROTECTED;
	if (cgroup_of_pid("/proc", getpid(), name))
		return 0;
	for (bool own = true, more = true; more; more = cgroup_to_parent(name)) {
		if (cgroup_dir(dir, CGROUP_MOUNT, name) ||
		    dmem_read_state(dir, device->gpu.address, &state))
			continue;
		if (state.max < device->usable)
			return failure_set(why, EDQUOT,
					   "dmem.max limits %s to %s; start the survey outside it",
					   name, size_format(state.max).text);
		if (own)
			machine->dmem = dmem_protection(&state) ? DMEM_PROTECTED : DMEM_UNPROTECTED;
		own = false;
	}
	return 0;
}

int machine_open(struct machine *machine, struct device *device, const char *name,
		 struct failure *why)
{
	struct utsname system = { 0 };
	struct gpus gpus;
	int err;

	gpus_list("/sys", &gpus);
	err = name || !gpus.count ? open_card(machine, device, name, why) :
				    open_largest_card(machine, device, &gpus, why);
	if (err)
		return err;
	name_card(machine, device);
	uname(&system);
	privacy_kernel_name(machine->kernel, sizeof(machine->kernel), system.release);
	machine->cards = gpus.count;
	machine->ram = (meminfo("MemTotal:") + GIB - 1) / GIB * GIB;
	machine->policy = device->policy;
	machine->simulated = device->in_lab;
	return inspect_dmem(machine, device, why);
}

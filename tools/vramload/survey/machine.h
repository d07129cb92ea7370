/* SPDX-License-Identifier: GPL-2.0-only */
/* The card that the survey uses, and the system round it. */
#ifndef VRAMLOAD_MACHINE_H
#define VRAMLOAD_MACHINE_H

#include "plan.h"
#include "vramload/run/device.h"

enum dmem_use {
	DMEM_ABSENT,
	DMEM_UNPROTECTED,
	DMEM_PROTECTED /* the survey's own cgroup, as by a booster */
};

/* Reports print all of this, so nothing in it may tell whose machine it is. */
struct machine {
	struct card card;
	char card_name[80];
	uint32_t pci_device, pci_revision;
	int cards;
	uint64_t ram; /* to the next GiB */
	char kernel[48];
	enum policy policy; /* as it was found */
	enum dmem_use dmem;
	bool simulated;
};

/* Opens the card called @name, or else the largest that the survey can use. */
int machine_open(struct machine *machine, struct device *device, const char *name,
		 struct failure *why);

struct free_memory machine_free_memory(const struct device *device);

#endif

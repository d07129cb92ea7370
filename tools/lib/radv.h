/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds the installed copies of RADV as the Vulkan loader would, without running them. */
#ifndef LIB_RADV_H
#define LIB_RADV_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>

#define RADV_DRIVERS_MAX 8

struct radv_driver {
	char library[PATH_MAX];
	bool patched; /* it has the unevict patches */
};

struct radv_drivers {
	struct radv_driver items[RADV_DRIVERS_MAX];
	size_t count;
};

/* Obeys VK_DRIVER_FILES and the loader's other variables. A 32-bit copy is listed too. */
void radv_find(struct radv_drivers *drivers);

#endif

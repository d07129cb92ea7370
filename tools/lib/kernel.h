/* SPDX-License-Identifier: GPL-2.0-only */
/* What the running kernel is, found without privileges and without waking a GPU. */
#ifndef LIB_KERNEL_H
#define LIB_KERNEL_H

#include <stdbool.h>

struct kernel {
	char release[65];
	bool debian;
	bool series; /* TTM is loaded, and has the unevict patches */
	bool policy; /* and ttm.residency_policy is on */
};

/* Reads @sysfs, normally "/sys". */
void kernel_read(const char *sysfs, struct kernel *kernel);

/* Distributions backport, so use this to explain what was seen, and not to predict it. */
bool kernel_is_before(const struct kernel *kernel, unsigned int major, unsigned int minor);

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* Which cgroups hold one GPU's VRAM. Unlike fdinfo, this shows other users' programs too. */
#ifndef VRAMCTL_CHARGES_H
#define VRAMCTL_CHARGES_H

#include <stddef.h>
#include <stdint.h>

struct charge {
	char *cgroup;
	uint64_t bytes; /* its dmem.current, less that of its children */
};

struct charges {
	struct charge *items; /* parents first; a cgroup with nothing in or below it is left out */
	size_t count;
};

/* Running out of memory ends the program. */
void charges_read(const char *mount, const char *device, struct charges *charges);
void charges_free(struct charges *charges);

/* The entry of @cgroup or of its nearest ancestor that has one, or NULL. */
struct charge *charges_find(const struct charges *charges, const char *cgroup);

#endif

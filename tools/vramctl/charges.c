// SPDX-License-Identifier: GPL-2.0-only
#include "charges.h"

#include <string.h>

#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/must.h"
#include "lib/util.h"

struct walk {
	const char *device;
	struct charges *charges;
};

struct charge *charges_find(const struct charges *charges, const char *cgroup)
{
	for (size_t i = charges->count; i--;)
		if (cgroup_is_within(cgroup, charges->items[i].cgroup))
			return &charges->items[i];
	return NULL;
}

static int add_charge(const char *cgroup, const char *dir, void *context)
{
	const struct walk *walk = context;
	struct charges *charges = walk->charges;
	struct charge *parent = charges_find(charges, cgroup);
	uint64_t bytes;

	if (dmem_read(dir, "dmem.current", walk->device, &bytes) || !bytes)
		return CGROUP_SKIP_CHILDREN;
	if (parent)
		parent->bytes = excess(parent->bytes, bytes);

	charges->items =
		must(reallocarray(charges->items, charges->count + 1, sizeof(*charges->items)));
	charges->items[charges->count++] = (struct charge){ must(strdup(cgroup)), bytes };
	return 0;
}

void charges_read(const char *mount, const char *device, struct charges *charges)
{
	struct walk walk = { .device = device, .charges = charges };

	*charges = (struct charges){ 0 };
	need_memory(cgroup_walk(mount, "/", add_charge, &walk));
}

void charges_free(struct charges *charges)
{
	for (size_t i = 0; i < charges->count; i++)
		free(charges->items[i].cgroup);
	free(charges->items);
	*charges = (struct charges){ 0 };
}

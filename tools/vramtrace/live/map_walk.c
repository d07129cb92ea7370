// SPDX-License-Identifier: GPL-2.0-only
#include "map_walk.h"

#include <bpf/bpf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define BATCH 256

int map_for_each(const struct bpf_map *map, map_visitor *visit, void *context, struct failure *why)
{
	bool per_cpu = bpf_map__type(map) == BPF_MAP_TYPE_PERCPU_HASH;
	size_t value_size = bpf_map__value_size(map) * (per_cpu ? libbpf_num_possible_cpus() : 1);
	size_t key_size = bpf_map__key_size(map);
	char *keys = calloc(BATCH, key_size + value_size);
	__u32 bucket, *from = NULL;
	int err = 0, end = 0;

	if (!keys)
		return failure_set(why, ENOMEM, "out of memory");
	for (; !err && !end; from = &bucket) {
		char *values = keys + BATCH * key_size;
		__u32 count = BATCH;

		end = bpf_map_lookup_batch(bpf_map__fd(map), from, &bucket, keys, values, &count,
					   NULL);
		if (end && end != -ENOENT)
			err = failure_set(why, -end, "cannot read the BPF map %s: %s",
					  bpf_map__name(map), strerror(-end));
		for (__u32 i = 0; i < count && !err; i++)
			err = visit(context, keys + i * key_size, values + i * value_size);
	}
	free(keys);
	return err;
}

/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMTRACE_MAP_WALK_H
#define VRAMTRACE_MAP_WALK_H

#include "lib/failure.h"

struct bpf_map;

/*
 * Calls @visit for each entry of a hash map, until it returns other than 0. An
 * entry that is there throughout is visited once, whatever else changes. For a
 * per-CPU map, @value is the array for all possible CPUs.
 */
typedef int map_visitor(void *context, const void *key, const void *value);
int map_for_each(const struct bpf_map *map, map_visitor *visit, void *context, struct failure *why);

#endif

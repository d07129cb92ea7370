/* SPDX-License-Identifier: GPL-2.0-only */
/* A hash table from 64-bit keys to pointers. All zeros is an empty one. */
#ifndef VRAMTRACE_HASH_TABLE_H
#define VRAMTRACE_HASH_TABLE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct hash_table {
	struct hash_table_slot *slots;
	size_t capacity;
	size_t count;
};

void *hash_table_find(const struct hash_table *table, uint64_t key);

/* Stores @size zeroed bytes under @key, which must be new. NULL if memory ran out. */
void *hash_table_add(struct hash_table *table, uint64_t key, size_t size);

/* Frees the value of @key, if there is one. */
void hash_table_remove(struct hash_table *table, uint64_t key);

/* Frees each value for which @is_done is true. It may be asked twice about one that stays. */
void hash_table_sweep(struct hash_table *table, bool (*is_done)(void *value, void *context),
		      void *context);

/* Frees the table and its values. */
void hash_table_free(struct hash_table *table);

/* The order is arbitrary, and the table must not change meanwhile. */
void *hash_table_next(const struct hash_table *table, size_t *cursor);
#define hash_table_for_each(value, table) \
	for (size_t value##_at = 0; ((value) = hash_table_next(table, &value##_at));)

#endif

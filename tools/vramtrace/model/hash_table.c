// SPDX-License-Identifier: GPL-2.0-only
#include "hash_table.h"

#include <stdlib.h>

/* Open addressing with linear probing, at most half full. */
struct hash_table_slot {
	uint64_t key;
	void *value;
};

static size_t home_of(const struct hash_table *table, uint64_t key)
{
	key = (key ^ key >> 32) * 0x9e3779b97f4a7c15;
	return (key ^ key >> 32) & (table->capacity - 1);
}

static size_t slot_of(const struct hash_table *table, uint64_t key)
{
	size_t at = home_of(table, key);

	while (table->slots[at].value && table->slots[at].key != key)
		at = (at + 1) & (table->capacity - 1);
	return at;
}

static bool grow(struct hash_table *table)
{
	struct hash_table bigger = { .capacity = table->capacity ? 2 * table->capacity : 16,
				     .count = table->count };

	bigger.slots = calloc(bigger.capacity, sizeof(*bigger.slots));
	if (!bigger.slots)
		return false;
	for (size_t i = 0; i < table->capacity; i++)
		if (table->slots[i].value)
			bigger.slots[slot_of(&bigger, table->slots[i].key)] = table->slots[i];
	free(table->slots);
	*table = bigger;
	return true;
}

/* Moves later entries up into the gap, so that no search stops short of them. */
static void vacate(struct hash_table *table, size_t gap)
{
	size_t mask = table->capacity - 1;
	void *value = table->slots[gap].value;

	for (size_t at = (gap + 1) & mask; table->slots[at].value; at = (at + 1) & mask) {
		if (((at - home_of(table, table->slots[at].key)) & mask) >= ((at - gap) & mask)) {
			table->slots[gap] = table->slots[at];
			gap = at;
		}
	}
	table->slots[gap].value = NULL;
	table->count--;
	free(value);
}

void *hash_table_find(const struct hash_table *table, uint64_t key)
{
	return table->count ? table->slots[slot_of(table, key)].value : NULL;
}

void *hash_table_add(struct hash_table *table, uint64_t key, size_t size)
{
	void *value;

	if (table->count >= table->capacity / 2 && !grow(table))
		return NULL;
	value = calloc(1, size);
	if (value) {
		table->slots[slot_of(table, key)] = (struct hash_table_slot){ key, value };
		table->count++;
	}
	return value;
}

void hash_table_remove(struct hash_table *table, uint64_t key)
{
	if (hash_table_find(table, key))
		vacate(table, slot_of(table, key));
}

void hash_table_sweep(struct hash_table *table, bool (*is_done)(void *value, void *context),
		      void *context)
{
	for (size_t at = 0; at < table->capacity; at++)
		while (table->slots[at].value && is_done(table->slots[at].value, context))
			vacate(table, at);
}

void hash_table_free(struct hash_table *table)
{
	for (size_t i = 0; i < table->capacity; i++)
		free(table->slots[i].value);
	free(table->slots);
	*table = (struct hash_table){};
}

void *hash_table_next(const struct hash_table *table, size_t *cursor)
{
	while (*cursor < table->capacity)
		if (table->slots[(*cursor)++].value)
			return table->slots[*cursor - 1].value;
	return NULL;
}

/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The latest events, in bounded memory. Those that fall out leave the state that they led to, so
 * that what is saved is a recording like any other.
 */
#ifndef VRAMTRACE_HISTORY_H
#define VRAMTRACE_HISTORY_H

#include "recording.h"

enum history_table {
	/* In the order in which a recording must announce them. */
	KNOWN_DEVICES,
	KNOWN_CGROUPS,
	KNOWN_LIMITS,
	KNOWN_PROCESSES,
	KNOWN_PROGRAMS,
	KNOWN_BUDGETS,
	KNOWN_BUFFERS,
	KNOWN_TABLES
};

struct kept_event {
	struct event event;
	char *text;
};

/* Set the first two, and zero the rest. */
struct history {
	uint64_t span;
	size_t capacity; /* in events; with more, it reaches back less far */
	struct kept_event *ring;
	size_t first;
	size_t count;
	uint64_t start; /* the time that the tables describe */
	struct hash_table known[KNOWN_TABLES];
};

void history_add(struct history *history, const struct event *event, const char *text);

/* Writes the new file @path, or leaves none. @info describes the whole session. */
int history_save(const struct history *history, const char *path, struct recording_info info,
		 struct failure *why);
void history_free(struct history *history);

#endif

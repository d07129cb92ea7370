/* SPDX-License-Identifier: GPL-2.0-only */
/* Bytes that can be spent until a window of time has passed, kept in constant space. */
#ifndef VRAMTRACE_BYTE_WINDOW_H
#define VRAMTRACE_BYTE_WINDOW_H

#include <stdint.h>

/* Deposits close in time share a slot, so one may expire up to a sixteenth of the window early. */
#define BYTE_WINDOW_STEPS 16

struct byte_window {
	struct {
		uint64_t time;
		uint64_t bytes;
	} slots[BYTE_WINDOW_STEPS + 1];
	unsigned int first;
	unsigned int count;
};

/* @now never decreases, and @window never changes. */
void byte_window_add(struct byte_window *store, uint64_t now, uint64_t window, uint64_t bytes);

/* Spends at most @bytes, oldest first, and returns how many. */
uint64_t byte_window_take(struct byte_window *store, uint64_t now, uint64_t window, uint64_t bytes);

#endif

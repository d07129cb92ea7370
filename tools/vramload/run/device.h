/* SPDX-License-Identifier: GPL-2.0-only */
/* The card as the runner sees it. The runner allocates nothing and never submits. */
#ifndef VRAMLOAD_DEVICE_H
#define VRAMLOAD_DEVICE_H

#include "lib/gpu.h"

enum policy {
	POLICY_ABSENT,
	POLICY_OFF,
	POLICY_ON
};

struct device {
	struct gpu gpu;
	int fd;
	char card_node[32];
	char debugfs[48]; /* or "" to do without */
	enum policy policy;
	uint64_t total, usable, visible, gtt;
	int gfx_major;
	bool in_lab;
	char timed_card[16]; /* the card whose time the lab keeps, or "" */
};

/* @name is NULL for the only card. */
int device_open(struct device *device, const char *name, struct failure *why);

/* The VRAM that user buffers could still take. */
uint64_t device_free(const struct device *device);
uint64_t device_moved(const struct device *device);

/* BYTES_UNKNOWN without the series. */
uint64_t device_evicted(const struct device *device);
uint64_t device_passes(const struct device *device);

/* Suspends and resumes all devices, without letting the machine sleep. */
int device_suspend(struct failure *why);

#endif

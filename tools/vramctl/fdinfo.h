/* SPDX-License-Identifier: GPL-2.0-only */
/* Finds amdgpu's clients, and their memory figures, in /proc/PID/fdinfo. */
#ifndef VRAMCTL_FDINFO_H
#define VRAMCTL_FDINFO_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <sys/types.h>

#include "lib/units.h"

enum client_activity {
	CLIENT_ACTIVITY_UNKNOWN,
	CLIENT_IDLE,
	CLIENT_ACTIVE
};

/* One open DRM file. Sizes are in bytes, or BYTES_UNKNOWN. Names are not escaped. */
struct drm_client {
	uint64_t id;
	char device[16]; /* PCI address */
	pid_t pid;
	char comm[16];
	char *cgroup; /* "/user.slice/...", or NULL if unknown */

	/* From every kernel. It includes page tables and imported buffers. */
	uint64_t vram;
	/* Its buffers that ask for VRAM, wherever they are, and the shared ones among them. */
	uint64_t requested;
	uint64_t shared;

	/* From the series only. */
	uint64_t budget;
	uint64_t resident;
	uint64_t evicted;
	enum client_activity activity;
};

struct drm_clients {
	struct drm_client *items; /* sorted by device and id, each client once */
	size_t count;
	size_t hidden; /* processes whose files the caller may not see */
};

/* Parses one fdinfo file, leaving pid, comm and cgroup empty. False if not amdgpu's. */
bool fdinfo_parse(const char *text, struct drm_client *client);

/* Scans @proc, normally "/proc". Returns 0 or a negative errno. */
int fdinfo_scan(const char *proc, struct drm_clients *clients);

/* Adds the files of one process to @clients, which starts as zeros. */
int fdinfo_add_process(const char *proc, pid_t pid, struct drm_clients *clients);
void drm_clients_free(struct drm_clients *clients);

#endif

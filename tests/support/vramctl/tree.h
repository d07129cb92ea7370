/* SPDX-License-Identifier: GPL-2.0-only */
/* Scratch trees that stand in for the cgroup tree and /proc in vramctl's unit tests. */
#ifndef TESTS_VRAMCTL_TREE_H
#define TESTS_VRAMCTL_TREE_H

#include "tests/support/lib/unit.h"

#include <inttypes.h>

#include "lib/gpu.h"

#define DEVICE "0000:03:00.0"
#define USER_SLICE "/user.slice/user-7.slice"
#define MANAGER USER_SLICE "/user@7.service"
#define APPS MANAGER "/app.slice"

static const struct gpu gpu = { .address = DEVICE, .vram_total = 8 * GIB, .vram_used = 8 * GIB };

static inline void put_bytes(const char *dir, const char *file, uint64_t bytes)
{
	char text[128];

	if (bytes == BYTES_UNLIMITED)
		snprintf(text, sizeof(text), "drm/" DEVICE "/vram max\n");
	else
		snprintf(text, sizeof(text), "drm/" DEVICE "/vram %" PRIu64 "\n", bytes);
	put_file(dir, file, text);
}

static inline void put_cgroup(const char *dir, uint64_t current, uint64_t low, uint64_t max)
{
	put_bytes(dir, "dmem.current", current);
	put_bytes(dir, "dmem.peak", current + 1);
	put_bytes(dir, "dmem.min", 0);
	put_bytes(dir, "dmem.low", low);
	put_bytes(dir, "dmem.max", max);
}

/* The tree as `vramctl enable` leaves it, with a user who holds @current. */
static inline void put_user(uint64_t current)
{
	put_bytes("cg", "dmem.current", current);
	put_cgroup("cg/user.slice", current, BYTES_UNLIMITED, BYTES_UNLIMITED);
	put_cgroup("cg" USER_SLICE, current, BYTES_UNLIMITED, BYTES_UNLIMITED);
	put_cgroup("cg" MANAGER, current, BYTES_UNLIMITED, BYTES_UNLIMITED);
}

static inline void put_task(pid_t pid, pid_t parent, const char *comm, const char *cgroup)
{
	char dir[32], text[PATH_MAX];

	snprintf(dir, sizeof(dir), "proc/%d", pid);
	put_file(dir, "comm", comm);
	snprintf(text, sizeof(text), "0::%s\n", cgroup);
	put_file(dir, "cgroup", text);
	snprintf(text, sizeof(text), "%d (%s) S %d 0 0\n", pid, comm, parent);
	put_file(dir, "stat", text);
}

#endif

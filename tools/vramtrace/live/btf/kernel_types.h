/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The BTF of the kernel, TTM, amdgpu and its scheduler. libbpf would parse every
 * module's, and searches them all for each probe and each struct, which would
 * be most of our start-up time.
 */
#ifndef VRAMTRACE_KERNEL_TYPES_H
#define VRAMTRACE_KERNEL_TYPES_H

#include <linux/types.h>
#include <stdbool.h>

struct btf;

enum type_source {
	TYPES_TTM,
	TYPES_AMDGPU,
	TYPES_SCHEDULER,
	TYPES_KERNEL,
	TYPE_SOURCES
};

struct kernel_types {
	struct btf *btfs[TYPE_SOURCES]; /* NULL for a module that is built in */
	int fds[TYPE_SOURCES];
};

/* What the kernel attaches a program to. fd is 0 for the kernel's own BTF. */
struct target {
	int fd;
	__u32 id;
};

/* Returns 0 or a negative errno. kernel_types_close() is due either way. */
int kernel_types_open(struct kernel_types *types);
void kernel_types_close(struct kernel_types *types);

bool kernel_types_find(const struct kernel_types *types, const char *name, int kind,
		       struct target *target);

/* The first id that @btf does not share with the kernel's. */
__u32 first_own_type(const struct btf *btf);

/* relocations.c: writes to @fd a BTF of only the structs and members that @ours names. */
int kernel_types_extract(const struct kernel_types *types, const struct btf *ours, int fd);

#endif

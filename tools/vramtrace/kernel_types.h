/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * libbpf searches all of the kernel's and its modules' types once for each
 * struct that the BPF programs read, which would be half of our start-up time.
 * This picks those structs out in one pass, for libbpf to search instead.
 */
#ifndef VRAMTRACE_KERNEL_TYPES_H
#define VRAMTRACE_KERNEL_TYPES_H

struct btf;

/* Writes to @fd the BTF of the kernel's structs and members that @ours names. Returns 0 or -1. */
int kernel_types_write(const struct btf *ours, int fd);

#endif

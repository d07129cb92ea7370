/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The cgroup v2 tree. A cgroup's name is its path as /proc/PID/cgroup gives it,
 * such as "/" or "/user.slice". Errors are negative errnos.
 */
#ifndef LIB_CGROUP_H
#define LIB_CGROUP_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

#define CGROUP_MOUNT "/sys/fs/cgroup"

/* Reads the cgroup of @pid from @proc into PATH_MAX bytes. -ENODATA without cgroup v2. */
int cgroup_of_pid(const char *proc, pid_t pid, char *name);

/* Writes the directory of cgroup @name under @mount into PATH_MAX bytes. */
int cgroup_dir(char *dir, const char *mount, const char *name);

/* Cuts @name to its parent's. False for the root. */
bool cgroup_to_parent(char *name);

/* Whether @name is @ancestor or lies below it. */
bool cgroup_is_within(const char *name, const char *ancestor);

/*
 * Calls @visit for @name and everything below it, parents first and siblings in
 * order. @visit returns 0, CGROUP_SKIP_CHILDREN, or an error that ends the walk.
 * Cgroups that vanish or may not be read are passed over.
 */
#define CGROUP_SKIP_CHILDREN 1
typedef int cgroup_visitor(const char *name, const char *dir, void *context);
int cgroup_walk(const char *mount, const char *name, cgroup_visitor *visit, void *context);

#endif

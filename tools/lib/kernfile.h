/* SPDX-License-Identifier: GPL-2.0-only */
/* The small text files of procfs, sysfs and cgroupfs. Errors are negative errnos. */
#ifndef LIB_KERNFILE_H
#define LIB_KERNFILE_H

#include <stddef.h>
#include <stdint.h>

/* Joins @dir and @name in a buffer of PATH_MAX bytes. */
int path_join(char *path, const char *dir, const char *name);

/* Reads @dir/@name without its last newline. -EFBIG if it does not fit. */
int kernfile_read(const char *dir, const char *name, char *text, size_t size);
int kernfile_read_u64(const char *dir, const char *name, uint64_t *value);

/* Writes @text to the existing @dir/@name in one call. */
int kernfile_write(const char *dir, const char *name, const char *text);

/* Reads a decimal number without a sign. Returns its end, or NULL. */
const char *scan_u64(const char *text, uint64_t *value);

/* Returns what follows @prefix on the first line of @text that starts with it, or NULL. */
const char *line_after(const char *text, const char *prefix);

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* Looks up keys in the text of a DRM file's fdinfo. A key includes its colon. */
#ifndef LIB_FDINFO_KEYS_H
#define LIB_FDINFO_KEYS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Reads that text for one of this process's files. Returns 0 or a negative errno. */
int fdinfo_read_own(int fd, char *text, size_t size);

/* Returns where the value starts, or NULL. */
const char *fdinfo_value(const char *text, const char *key);

bool fdinfo_equals(const char *text, const char *key, const char *expected);

/* Returns a plain number as it is, a size in bytes, or BYTES_UNKNOWN. */
uint64_t fdinfo_number(const char *text, const char *key);

/* The same, for a figure that older kernels give under another key. */
uint64_t fdinfo_either(const char *text, const char *key, const char *older_key);

#endif

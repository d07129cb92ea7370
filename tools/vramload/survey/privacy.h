/* SPDX-License-Identifier: GPL-2.0-only */
/* A report holds numbers and our own words. These two make the remaining texts fit for it. */
#ifndef VRAMLOAD_PRIVACY_H
#define VRAMLOAD_PRIVACY_H

#include <stddef.h>

#include "lib/failure.h"

/* "7.3.8-arch1-alice" becomes "7.3.8 arch": people name their kernels after themselves. */
void privacy_kernel_name(char *name, size_t size, const char *release);

/* Replaces each absolute path with "a file". */
struct failure privacy_without_paths(const struct failure *message);

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* For code that can do nothing useful without memory, and so exits. */
#ifndef LIB_MUST_H
#define LIB_MUST_H

#include <stdbool.h>
#include <stdlib.h>

#include "message.h"

static inline void need_memory(bool failed)
{
	if (failed) {
		complain("out of memory");
		exit(EXIT_FAILURE);
	}
}

static inline void *must(void *pointer)
{
	need_memory(!pointer);
	return pointer;
}

#endif

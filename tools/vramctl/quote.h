/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMCTL_QUOTE_H
#define VRAMCTL_QUOTE_H

#include <limits.h>

struct shell_word {
	char text[2 * PATH_MAX];
};

/*
 * A cgroup's name for a command that the user is to copy. Unit names are full
 * of backslashes. It adds no single quotes, because the command stands in them.
 */
struct shell_word shell_quote(const char *cgroup);

#endif

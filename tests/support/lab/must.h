/* SPDX-License-Identifier: GPL-2.0-only */
/* For the steps of a test that only prepare it: a failure ends the program. */
#ifndef LAB_MUST_H
#define LAB_MUST_H

#include <err.h>
#include <string.h>
#include <unistd.h>

#include "amdgpu/gem_client.h"

#define FIRST_ADDRESS (1024 * MIB)

static inline void must(int result, const char *what)
{
	if (result)
		errx(1, "cannot %s: %s", what, strerror(-result));
}

/* Each buffer is mapped after the last. */
static inline struct gem_buffer must_create(struct gem_client *client, uint64_t size,
					    uint32_t domains)
{
	static uint64_t address = FIRST_ADDRESS;
	struct gem_buffer buffer = { .size = size, .address = address };

	address += size;
	must(buffer_create(client, &buffer, domains), "create a buffer");
	return buffer;
}

static inline pid_t must_fork(void)
{
	pid_t child = fork();

	if (child < 0)
		err(1, "cannot fork");
	return child;
}

struct named_case {
	const char *name; /* NULL ends a list */
	void (*provoke)(void);
};

static inline const struct named_case *must_choose(const struct named_case *cases, int argc,
						   char **argv)
{
	for (; argc == 2 && cases->name; cases++)
		if (strcmp(argv[1], cases->name) == 0)
			return cases;
	errx(2, "usage: %s CASE", argv[0]);
}

#endif

// SPDX-License-Identifier: GPL-2.0-only
/* Under Wine, the kernel knows a game as GameThread. Its real name starts the command line. */
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "live.h"

#define SUFFIX ".exe"

int sample_program(struct live *live, const struct event *event)
{
	struct event found = { .kind = EVENT_PROGRAM, .owner = event->owner };
	char path[32], line[PATH_MAX], *name;
	ssize_t length;
	int fd;

	snprintf(path, sizeof(path), "/proc/%u/cmdline",
		 (unsigned int)(event->owner & ((1U << PROCESS_PID_BITS) - 1)));
	fd = open(path, O_RDONLY | O_CLOEXEC);
	if (fd < 0)
		return 0;
	length = read(fd, line, sizeof(line) - 1);
	close(fd);
	line[length > 0 ? length : 0] = '\0';
	name = line + strlen(line);
	while (name > line && !strchr("/\\", name[-1]))
		name--;
	if (strlen(name) <= strlen(SUFFIX) ||
	    strcasecmp(name + strlen(name) - strlen(SUFFIX), SUFFIX) != 0)
		return 0;
	return live_yield(live, found, name);
}

// SPDX-License-Identifier: GPL-2.0-only
/* Keeps vramtrace attached while the rest goes on. */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>

#include "soak.h"

const char *tracer_program;
static pid_t tracer;

bool tracer_is_attached(void)
{
	return tracer;
}

void tracer_start(void)
{
	int output = memfd_create("vramtrace", MFD_CLOEXEC), status;

	if (output < 0 || (tracer = fork()) < 0)
		fail("cannot start %s: %m", tracer_program);
	if (!tracer) {
		dup2(output, STDOUT_FILENO);
		signal(SIGINT, SIG_DFL);
		execl(tracer_program, tracer_program, "stat", "--json", "2", NULL);
		fail("cannot run %s: %m", tracer_program);
	}

	/* Its first line shows that it is attached. Until then it gets the CPU. */
	workers_pause();
	while (!lseek(output, 0, SEEK_END)) {
		if (waitpid(tracer, &status, WNOHANG))
			fail("%s ended at once", tracer_program);
		sleep_ms(100);
	}
	workers_resume();
	close(output);
}

void tracer_stop(void)
{
	int status = 0;

	if (!tracer)
		return;
	kill(tracer, SIGINT);
	if (waitpid(tracer, &status, 0) < 0 || status)
		fail("%s ended with wait status %#x", tracer_program, status);
	tracer = 0;
}

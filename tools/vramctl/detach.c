// SPDX-License-Identifier: GPL-2.0-only
#include "detach.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

void detach_file(int fd)
{
	int null = open("/dev/null", O_RDWR);

	if (null == fd)
		return;
	if (null < 0 || dup2(null, fd) < 0)
		close(fd);
	if (null >= 0)
		close(null);
}

/* Holds none of the caller's pipes, locks or mounts. */
static void leave_caller(const char *name, bool keep_stderr, int input)
{
	sigset_t all;

	prctl(PR_SET_NAME, name);
	sigfillset(&all);
	sigprocmask(SIG_SETMASK, &all, NULL);

	if (dup2(input, STDIN_FILENO) < 0 || chdir("/"))
		_exit(1);
	detach_file(STDOUT_FILENO);
	if (!keep_stderr || fcntl(STDERR_FILENO, F_GETFD) < 0)
		detach_file(STDERR_FILENO);
	closefrom(STDERR_FILENO + 1);
}

/* If the caller has closed a standard file, the pipe must not take its place. */
static int open_pipe(int ends[2])
{
	if (pipe2(ends, O_CLOEXEC))
		return -errno;
	for (int i = 0; i < 2; i++) {
		int moved = fcntl(ends[i], F_DUPFD_CLOEXEC, STDERR_FILENO + 1);

		if (moved >= 0) {
			close(ends[i]);
			ends[i] = moved;
		}
	}
	return 0;
}

int detach(const char *name, bool keep_stderr, void (*job)(void *context), void *context)
{
	int ends[2], status = 0, err = open_pipe(ends);
	pid_t child;

	if (err)
		return err;

	child = fork();
	if (!child) {
		setsid();
		child = fork();
		if (!child) {
			leave_caller(name, keep_stderr, ends[0]);
			job(context);
		}
		_exit(child < 0);
	}
	close(ends[0]);

	if (child > 0)
		waitpid(child, &status, 0);
	if (child > 0 && !status)
		return ends[1];
	close(ends[1]);
	return -EAGAIN;
}

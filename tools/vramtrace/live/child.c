// SPDX-License-Identifier: GPL-2.0-only
#include "child.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "invoker.h"
#include "lib/message.h"

#define EXIT_CANNOT_RUN 126
#define EXIT_NOT_FOUND 127

static __attribute__((noreturn)) void run(char **command, int gate)
{
	struct invoker invoker;
	struct failure why;
	char go;
	int err;

	if (read(gate, &go, 1) != 1)
		_exit(EXIT_FAILURE);
	if (invoker_find(&invoker, &why) || invoker_resume(&invoker, &why)) {
		complain("%s", why.text);
		_exit(EXIT_CANNOT_RUN);
	}
	execvp(command[0], command);
	err = errno;
	complain("cannot run %s: %s", command[0], strerror(err));
	_exit(err == ENOENT ? EXIT_NOT_FOUND : EXIT_CANNOT_RUN);
}

int child_prepare(struct child *child, char **command, struct failure *why)
{
	int gate[2];
	pid_t pid;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, gate) || (pid = fork()) < 0)
		return failure_set(why, errno, "cannot start %s: %s", command[0], strerror(errno));
	close(gate[!pid]);
	if (!pid)
		run(command, gate[0]);
	*child = (struct child){ .pid = pid, .gate = gate[1] };
	return 0;
}

static void close_gate(struct child *child)
{
	if (child->gate >= 0)
		close(child->gate);
	child->gate = -1;
}

void child_release(struct child *child)
{
	if (child->pid) {
		send(child->gate, "", 1, MSG_NOSIGNAL);
		close_gate(child);
	}
}

bool child_reap(struct child *child, bool wait)
{
	int status;

	if (!child->pid)
		return true;
	close_gate(child);
	if (waitpid(child->pid, &status, wait ? 0 : WNOHANG) != child->pid)
		return false;
	child->pid = 0;
	child->status = WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
	return true;
}

// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "policy_switch.h"
#include "lib/cgroup.h"
#include "lib/kernfile.h"

#define PARAMETERS "/sys/module/ttm/parameters"
#define SWITCH "residency_policy"

/* Our end of the restorer's socket. It restores unless it reads a line before the end closes. */
static int restorer = -1;

static const char *value_of(enum policy policy)
{
	return policy == POLICY_ON ? "Y" : "N";
}

bool policy_switch_is_allowed(void)
{
	return !access(PARAMETERS "/" SWITCH, W_OK);
}

/* Also in each client, since one that hangs in the kernel would keep the socket open. */
static void close_socket(void)
{
	if (restorer >= 0)
		close(restorer);
	restorer = -1;
}

/*
 * Whatever kills the survey must miss this process. So it leaves our session and our cgroup, is
 * not our child, and as a shell it has neither our name nor our command line.
 */
static void become_restorer(enum policy original, int lock, int socket)
{
	static const char script[] = "trap '' HUP INT QUIT TERM PIPE; echo; "
				     "read -r dismissed || echo \"$1\" >\"$2\"";

	if (setsid() < 0 || fork())
		return;
	kernfile_write(CGROUP_MOUNT, "cgroup.procs", "0");
	/* A copy that survives the exec, and none of the three below can replace. */
	if (fcntl(lock, F_DUPFD, STDERR_FILENO + 1) < 0)
		return;
	for (int fd = 0; fd <= STDERR_FILENO; fd++)
		dup2(socket, fd);
	execle("/bin/sh", "sh", "-c", script, "restore-policy", value_of(original),
	       PARAMETERS "/" SWITCH, NULL, (char *[]){ NULL });
}

int policy_switch_begin(enum policy original, int lock, struct failure *why)
{
	int pair[2];
	char ready;
	pid_t pid;

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, pair))
		return failure_set(why, errno, "cannot create a socket: %s", strerror(errno));
	restorer = pair[0];
	pid = pthread_atfork(NULL, NULL, close_socket) ? -1 : fork();
	if (!pid) {
		become_restorer(original, lock, pair[1]);
		_exit(0);
	}
	close(pair[1]);
	if (pid > 0)
		waitpid(pid, NULL, 0);
	if (read(restorer, &ready, 1) == 1)
		return 0;
	close_socket();
	return failure_set(why, ECHILD, "cannot start the shell that would restore the policy");
}

int policy_switch_set(enum policy policy, struct failure *why)
{
	int err = kernfile_write(PARAMETERS, SWITCH, value_of(policy));

	if (err)
		return failure_set(why, -err, "cannot set ttm." SWITCH " to %s: %s",
				   value_of(policy), strerror(-err));
	return 0;
}

int policy_switch_end(enum policy original, struct failure *why)
{
	int err = policy_switch_set(original, why);
	char end;

	/* Once it has gone, the lock is free for the next survey. */
	if (!err && send(restorer, "\n", 1, MSG_NOSIGNAL) == 1)
		recv(restorer, &end, 1, 0);
	close_socket();
	return err;
}

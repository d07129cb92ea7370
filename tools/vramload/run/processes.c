// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "processes.h"
#include "vramload/client/client.h"

static int become_client(const struct cast *cast, int index, int socket)
{
	const struct client_spec *spec = process_client(cast->world, index);

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	prctl(PR_SET_NAME, spec->name);
	/* Ctrl-C is for the director, which cleans up. */
	signal(SIGINT, SIG_IGN);
	signal(SIGTERM, SIG_DFL);
	close(cast->device->fd);
	for (int i = 0; i < cast->world->process_count; i++)
		if (cast->world->processes[i].pid)
			close(cast->sockets[i]);

	if (cgroups_enter(cast->cgroups, spec->cgroup, &cast->world->processes[index].failure))
		return EXIT_FAILURE;
	return client_main(cast->world, index,
			   spec->displays ? cast->device->card_node : cast->device->gpu.render_node,
			   socket);
}

static int spawn(struct cast *cast, int index, struct failure *why)
{
	int pair[2], err;
	pid_t pid;

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair))
		return failure_set(why, errno, "cannot create a socket: %s", strerror(errno));
	pid = fork();
	if (!pid) {
		close(pair[0]);
		_exit(become_client(cast, index, pair[1]));
	}
	err = errno;
	close(pair[1]);
	if (pid < 0) {
		close(pair[0]);
		return failure_set(why, err, "cannot start a process: %s", strerror(err));
	}
	cast->sockets[index] = pair[0];
	cast->world->processes[index].pid = pid;
	return 0;
}

/* Returns the wait status. */
static int reap(struct cast *cast, int index)
{
	struct process *process = &cast->world->processes[index];
	int status = 0;

	while (waitpid(process->pid, &status, 0) < 0 && errno == EINTR)
		;
	close(cast->sockets[index]);
	process->pid = 0;
	world_bury(cast->world, index);
	return status;
}

static int explain_death(struct cast *cast, int index, struct failure *why)
{
	const char *name = process_client(cast->world, index)->name;
	int status = reap(cast, index);

	if (WIFSIGNALED(status))
		return failure_set(why, EIO, "'%s' was killed: %s", name,
				   strsignal(WTERMSIG(status)));
	return failure_set(why, EIO, "'%s': %s", name, cast->world->processes[index].failure.text);
}

/* Sends @fd with @order, and replaces both with the reply's. */
static int converse(struct cast *cast, int index, struct order *order, int *fd, struct failure *why)
{
	int err = order_send(cast->sockets[index], order, *fd);

	if (*fd >= 0)
		close(*fd);
	*fd = -1;
	err = err ?: order_receive(cast->sockets[index], order, fd);
	if (err == -EPIPE || err == -ECONNRESET)
		return explain_death(cast, index, why);
	return err ? failure_set(why, -err, "cannot reach a client: %s", strerror(-err)) : 0;
}

static int share(struct cast *cast, int owner, const struct action *action, struct failure *why)
{
	const struct world *world = cast->world;
	struct order order = { 0 };
	const struct group *group;
	int err = 0, dmabuf = -1;

	while (world->groups[order.group].set != action->set)
		order.group++;
	while (world->processes[order.importer].client != action->importer)
		order.importer++;
	group = &world->groups[order.group];

	for (; order.buffer < group->count && !err; order.buffer++) {
		if (!world->buffers[group->first + order.buffer].live)
			continue;
		order.kind = ORDER_EXPORT;
		err = converse(cast, owner, &order, &dmabuf, why);
		order.kind = ORDER_IMPORT;
		err = err ?: converse(cast, order.importer, &order, &dmabuf, why);
	}
	return err;
}

static void kill_process(struct cast *cast, int index)
{
	kill(cast->world->processes[index].pid, SIGKILL);
	reap(cast, index);
}

static int act(struct cast *cast, int index, const struct action *action, struct failure *why)
{
	struct order order = { .kind = ORDER_ACT, .action = *action };
	int err, fd = -1;

	if (action->verb == DO_SHARE)
		return share(cast, index, action, why);
	if (action->verb == DO_KILL) {
		kill_process(cast, index);
		return 0;
	}
	err = action->verb == DO_START ? spawn(cast, index, why) : 0;
	err = err ?: converse(cast, index, &order, &fd, why);
	if (!err && action->verb == DO_EXIT)
		reap(cast, index);
	return err;
}

int cast_act(struct cast *cast, const struct action *action, struct failure *why)
{
	int err = 0;

	for (int i = 0; i < cast->world->process_count && !err; i++)
		if (cast->world->processes[i].client == action->client)
			err = act(cast, i, action, why);
	return err;
}

int cast_ask_budget(struct cast *cast, int process, struct drm_amdgpu_info_vram_budget *budget,
		    struct failure *why)
{
	struct order order = { .kind = ORDER_BUDGET };
	int fd = -1;
	int err = converse(cast, process, &order, &fd, why);

	*budget = order.budget;
	return err;
}

int cast_check(struct cast *cast, struct failure *why)
{
	siginfo_t ended = { 0 };

	if (waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) || !ended.si_pid)
		return 0;
	for (int i = 0; i < cast->world->process_count; i++)
		if (cast->world->processes[i].pid == ended.si_pid)
			return explain_death(cast, i, why);
	return 0;
}

int cast_dismiss(struct cast *cast, struct failure *why)
{
	static const enum verb farewell[] = { DO_IDLE, DO_EXIT };
	int err = 0;

	/* All stop first, so that nobody's frames slow the others' checks. */
	for (int step = 0; step < 2; step++)
		for (int i = 0; i < cast->world->process_count && !err; i++)
			if (cast->world->processes[i].pid)
				err = act(cast, i, &(struct action){ .verb = farewell[step] }, why);
	return err;
}

void cast_kill(struct cast *cast)
{
	for (int i = 0; i < cast->world->process_count; i++)
		if (cast->world->processes[i].pid)
			kill_process(cast, i);
}

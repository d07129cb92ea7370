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

static int become_client(const struct process_pool *pool, int index, int socket)
{
	const struct client_spec *spec = process_client(pool->state, index);

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	prctl(PR_SET_NAME, spec->name);
	/* Ctrl-C is for the runner, which cleans up. */
	signal(SIGINT, SIG_IGN);
	signal(SIGTERM, SIG_DFL);
	close(pool->device->fd);
	for (int i = 0; i < pool->state->process_count; i++)
		if (pool->state->processes[i].pid)
			close(pool->sockets[i]);

	if (cgroups_enter(pool->cgroups, spec->cgroup, &pool->state->processes[index].failure))
		return EXIT_FAILURE;
	return client_main(pool->state, index,
			   spec->displays ? pool->device->card_node : pool->device->gpu.render_node,
			   socket);
}

static int spawn(struct process_pool *pool, int index, struct failure *why)
{
	int pair[2], err;
	pid_t pid;

	if (socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, pair))
		return failure_set(why, errno, "cannot create a socket: %s", strerror(errno));
	pid = fork();
	if (!pid) {
		close(pair[0]);
		_exit(become_client(pool, index, pair[1]));
	}
	err = errno;
	close(pair[1]);
	if (pid < 0) {
		close(pair[0]);
		return failure_set(why, err, "cannot start a process: %s", strerror(err));
	}
	pool->sockets[index] = pair[0];
	pool->state->processes[index].pid = pid;
	return 0;
}

/* Returns the wait status. */
static int reap(struct process_pool *pool, int index)
{
	struct process *process = &pool->state->processes[index];
	int status = 0;

	while (waitpid(process->pid, &status, 0) < 0 && errno == EINTR)
		;
	close(pool->sockets[index]);
	process->pid = 0;
	state_mark_exited(pool->state, index);
	return status;
}

static int explain_death(struct process_pool *pool, int index, struct failure *why)
{
	const char *name = process_client(pool->state, index)->name;
	int status = reap(pool, index);

	if (WIFSIGNALED(status))
		return failure_set(why, EIO, "'%s' was killed: %s", name,
				   strsignal(WTERMSIG(status)));
	return failure_set(why, EIO, "'%s': %s", name, pool->state->processes[index].failure.text);
}

/* Sends @fd with @request, and replaces both with the reply's. */
static int converse(struct process_pool *pool, int index, struct request *request, int *fd,
		    struct failure *why)
{
	int err = request_send(pool->sockets[index], request, *fd);

	if (*fd >= 0)
		close(*fd);
	*fd = -1;
	err = err ?: request_receive(pool->sockets[index], request, fd);
	if (err == -EPIPE || err == -ECONNRESET)
		return explain_death(pool, index, why);
	return err ? failure_set(why, -err, "cannot reach a client: %s", strerror(-err)) : 0;
}

static int share(struct process_pool *pool, int owner, const struct action *action,
		 struct failure *why)
{
	const struct state *state = pool->state;
	struct request request = { 0 };
	const struct group *group;
	int err = 0, dmabuf = -1;

	while (state->groups[request.group].set != action->set)
		request.group++;
	while (state->processes[request.importer].client != action->importer)
		request.importer++;
	group = &state->groups[request.group];

	for (; request.buffer < group->count && !err; request.buffer++) {
		if (!state->buffers[group->first + request.buffer].live)
			continue;
		request.kind = REQUEST_EXPORT;
		err = converse(pool, owner, &request, &dmabuf, why);
		request.kind = REQUEST_IMPORT;
		err = err ?: converse(pool, request.importer, &request, &dmabuf, why);
	}
	return err;
}

static void kill_process(struct process_pool *pool, int index)
{
	kill(pool->state->processes[index].pid, SIGKILL);
	reap(pool, index);
}

static int act(struct process_pool *pool, int index, const struct action *action,
	       struct failure *why)
{
	struct request request = { .kind = REQUEST_ACT, .action = *action };
	int err, fd = -1;

	if (action->verb == DO_SHARE)
		return share(pool, index, action, why);
	if (action->verb == DO_KILL) {
		kill_process(pool, index);
		return 0;
	}
	err = action->verb == DO_START ? spawn(pool, index, why) : 0;
	err = err ?: converse(pool, index, &request, &fd, why);
	if (!err && action->verb == DO_EXIT)
		reap(pool, index);
	return err;
}

int pool_act(struct process_pool *pool, const struct action *action, struct failure *why)
{
	int err = 0;

	for (int i = 0; i < pool->state->process_count && !err; i++)
		if (pool->state->processes[i].client == action->client)
			err = act(pool, i, action, why);
	return err;
}

int pool_ask_budget(struct process_pool *pool, int process,
		    struct drm_amdgpu_info_vram_budget *budget, struct failure *why)
{
	struct request request = { .kind = REQUEST_BUDGET };
	int fd = -1;
	int err = converse(pool, process, &request, &fd, why);

	*budget = request.budget;
	return err;
}

int pool_check(struct process_pool *pool, struct failure *why)
{
	siginfo_t ended = { 0 };

	if (waitid(P_ALL, 0, &ended, WEXITED | WNOHANG | WNOWAIT) || !ended.si_pid)
		return 0;
	for (int i = 0; i < pool->state->process_count; i++)
		if (pool->state->processes[i].pid == ended.si_pid)
			return explain_death(pool, i, why);
	return 0;
}

int pool_stop(struct process_pool *pool, struct failure *why)
{
	static const enum verb farewell[] = { DO_IDLE, DO_EXIT };
	int err = 0;

	/* All stop first, so that nobody's frames slow the others' checks. */
	for (int step = 0; step < 2; step++)
		for (int i = 0; i < pool->state->process_count && !err; i++)
			if (pool->state->processes[i].pid)
				err = act(pool, i, &(struct action){ .verb = farewell[step] }, why);
	return err;
}

void pool_kill(struct process_pool *pool)
{
	for (int i = 0; i < pool->state->process_count; i++)
		if (pool->state->processes[i].pid)
			kill_process(pool, i);
}

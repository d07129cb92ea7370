// SPDX-License-Identifier: GPL-2.0-only
/* Carries out the runner's requests, between the frames that pacing.c plays. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client.h"
#include "lib/clock.h"
#include "lib/fdinfo_keys.h"
#include "request.h"

int client_fail(struct client *client, int err, const char *what)
{
	return failure_set(client->why, -err, "cannot %s: %s", what, strerror(-err));
}

static int start(struct client *client)
{
	const struct state *state = client->state;
	int err = 0;

	for (int i = 0; i < state->group_count && !err; i++) {
		const struct group *group = &state->groups[i];

		if (group->process != client->index)
			continue;
		err = allocation_open(client, group);
		if (!err && state->scenario->sets[group->set].at_start)
			err = allocation_start(client, group);
	}
	return err ?: pacing_wake(client);
}

static int check_everything(struct client *client)
{
	const struct state *state = client->state;
	int err = 0;

	for (const struct group *group = state->groups; group < state->groups + state->group_count;
	     group++)
		for (int i = 0; allocation_of(client, group)->memory && i < group->count && !err;
		     i++)
			if (use_of(client, group, i).memory->bo)
				err = contents_check(client, use_of(client, group, i));
	return err;
}

static int act_on_group(struct client *client, const struct action *action)
{
	const struct group *group = client->state->groups;
	int err = 0;

	while (group->process != client->index || group->set != action->set)
		group++;
	switch (action->verb) {
	case DO_ALLOCATE:
		err = allocation_start(client, group);
		break;
	case DO_FREE:
	case DO_THIN:
		err = allocation_free(client, group, action->verb == DO_THIN ? 2 : 1);
		break;
	case DO_PRIORITY:
		err = allocation_rank(client, group, action);
		break;
	case DO_HOT:
		allocation_set_hot(client, group, state_bytes(client->state, action->size));
		break;
	default:
		err = display_show(client, group);
	}
	/* So that the phase's first sample already sees what is hot. */
	return !err && process_is_steady(client->process) ? pacing_resume(client) : err;
}

static int act(struct client *client, const struct action *action)
{
	switch (action->verb) {
	case DO_START:
		return start(client);
	case DO_WAKE:
		return pacing_wake(client);
	case DO_IDLE:
		pacing_idle(client);
		return 0;
	case DO_PERIOD:
		client->process->period = action->time;
		client->next_frame = now_ns();
		return 0;
	case DO_GPU_TIME:
		client->process->gpu_time = action->time;
		return 0;
	case DO_EXIT:
		return check_everything(client);
	default:
		return act_on_group(client, action);
	}
}

static int export_buffer(struct client *client, const struct request *request, int *dmabuf)
{
	struct use use = use_of(client, &client->state->groups[request->group], request->buffer);
	int err = amdgpu_bo_export(use.memory->bo, amdgpu_bo_handle_type_dma_buf_fd,
				   (uint32_t *)dmabuf);

	use.buffer->importer = request->importer;
	return err ? client_fail(client, err, "export a buffer") : 0;
}

static int import_buffer(struct client *client, const struct request *request, int dmabuf)
{
	const struct group *group = &client->state->groups[request->group];
	int err = allocation_of(client, group)->memory ? 0 : allocation_open(client, group);
	struct use use;

	if (err)
		return err;
	use = use_of(client, group, request->buffer);
	err = memory_import(&client->queue, use.memory, dmabuf);
	use.buffer->imported_handle = use.memory->handle;
	client->stale = true;
	return err ? client_fail(client, err, "import a buffer") : 0;
}

/* The first postings of the series count a client's bytes, but give it no budget yet. */
static void read_budget(const struct client *client, struct drm_amdgpu_info_vram_budget *budget)
{
	char fdinfo[8 * KIB];

	if (!query_budget(client->queue.fd, budget))
		return;
	if (fdinfo_read_own(client->queue.fd, fdinfo, sizeof(fdinfo)))
		*fdinfo = '\0';
	budget->budget = BYTES_UNKNOWN;
	budget->resident = fdinfo_number(fdinfo, "amd-vram-resident:");
	budget->evicted = fdinfo_number(fdinfo, "amd-vram-evicted:");
}

/* Returns 1 after the request to exit. */
static int obey(struct client *client, int socket)
{
	int received, exported = -1;
	struct request request;
	int err = request_receive(socket, &request, &received);

	if (err)
		return client_fail(client, err, "hear from the runner");
	err = request.kind == REQUEST_BUDGET ? 0 : pacing_drain(client);
	if (err)
		return err;
	switch (request.kind) {
	case REQUEST_ACT:
		err = act(client, &request.action);
		break;
	case REQUEST_EXPORT:
		err = export_buffer(client, &request, &exported);
		break;
	case REQUEST_IMPORT:
		err = import_buffer(client, &request, received);
		close(received);
		break;
	case REQUEST_BUDGET:
		read_budget(client, &request.budget);
	}
	err = err ?: request_send(socket, &request, exported);
	if (exported >= 0)
		close(exported);
	return err ?: request.kind == REQUEST_ACT && request.action.verb == DO_EXIT;
}

static int serve(struct client *client, int socket)
{
	int ret = 0;

	while (!ret) {
		uint64_t due = pacing_due(client);
		struct timespec left = time_until(due);
		struct pollfd orders = { .fd = socket, .events = POLLIN };

		if (ppoll(&orders, 1, due == UINT64_MAX ? NULL : &left, NULL) > 0)
			ret = obey(client, socket);
		else if (now_ns() >= due)
			ret = pacing_step(client);
	}
	return ret;
}

int client_main(struct state *state, int index, const char *node, int socket)
{
	/* Static, and never freed: the process ends as a game's does, by closing the device. */
	static struct client client;
	int err;

	client.state = state;
	client.index = index;
	client.spec = process_client(state, index);
	client.process = &state->processes[index];
	client.why = &client.process->failure;
	client.allocations = calloc(state->group_count + 1, sizeof(*client.allocations));

	err = client.allocations ? frames_open(&client, node) :
				   client_fail(&client, -ENOMEM, "start");
	client.process->device_fd = client.queue.fd;
	return err || serve(&client, socket) < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

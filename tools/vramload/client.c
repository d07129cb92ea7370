// SPDX-License-Identifier: GPL-2.0-only
/* Plays frames while the client is active, and carries out the director's orders between them. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "client.h"
#include "clock.h"
#include "order.h"

int client_fail(struct client *client, int err, const char *what)
{
	return failure_set(client->why, -err, "cannot %s: %s", what, strerror(-err));
}

static int play(struct client *client)
{
	uint64_t due = client->next_frame + client->process->period;
	int err = frame_play(client);
	uint64_t now = now_ns();

	/* A late frame is dropped, not made up for. */
	client->next_frame = due > now ? due : now + client->process->period;
	return err;
}

static int wake(struct client *client)
{
	int err;

	client->next_frame = now_ns();
	client->moved_before = BYTES_UNKNOWN;
	err = play(client);
	client->process->state = PROCESS_ACTIVE;
	return err;
}

static int start(struct client *client)
{
	const struct world *world = client->world;
	int err = 0;

	for (int i = 0; i < world->group_count && !err; i++) {
		const struct group *group = &world->groups[i];

		if (group->process != client->index)
			continue;
		err = holding_open(client, group);
		if (!err && world->scenario->sets[group->set].at_start)
			err = holding_allocate(client, group);
	}
	return err ?: wake(client);
}

static int check_everything(struct client *client)
{
	const struct world *world = client->world;
	int err = 0;

	for (const struct group *group = world->groups; group < world->groups + world->group_count;
	     group++)
		for (int i = 0; holding_of(client, group)->memory && i < group->count && !err; i++)
			if (use_of(client, group, i).memory->bo)
				err = contents_check(client, use_of(client, group, i));
	return err;
}

static int act_on_group(struct client *client, const struct action *action)
{
	const struct group *group = client->world->groups;
	int err = 0;

	while (group->process != client->index || group->set != action->set)
		group++;
	switch (action->verb) {
	case DO_ALLOCATE:
		err = holding_allocate(client, group);
		break;
	case DO_FREE:
	case DO_THIN:
		err = holding_free(client, group, action->verb == DO_THIN ? 2 : 1);
		break;
	case DO_PRIORITY:
		err = holding_rank(client, group, action);
		break;
	case DO_HOT:
		holding_set_hot(client, group, world_bytes(client->world, action->size));
		break;
	default:
		err = display_show(client, group);
	}
	/* So that the phase's first sample already sees what is hot. */
	return !err && process_is_steady(client->process) ? wake(client) : err;
}

static int act(struct client *client, const struct action *action)
{
	switch (action->verb) {
	case DO_START:
		return start(client);
	case DO_WAKE:
		return wake(client);
	case DO_IDLE:
		client->process->state = PROCESS_IDLE;
		return 0;
	case DO_PERIOD:
		client->process->period = action->period;
		client->next_frame = now_ns();
		return 0;
	case DO_EXIT:
		return check_everything(client);
	default:
		return act_on_group(client, action);
	}
}

static int export_buffer(struct client *client, const struct order *order, int *dmabuf)
{
	struct use use = use_of(client, &client->world->groups[order->group], order->buffer);
	int err = amdgpu_bo_export(use.memory->bo, amdgpu_bo_handle_type_dma_buf_fd,
				   (uint32_t *)dmabuf);

	use.buffer->importer = order->importer;
	return err ? client_fail(client, err, "export a buffer") : 0;
}

static int import_buffer(struct client *client, const struct order *order, int dmabuf)
{
	const struct group *group = &client->world->groups[order->group];
	int err = holding_of(client, group)->memory ? 0 : holding_open(client, group);
	struct use use;

	if (err)
		return err;
	use = use_of(client, group, order->buffer);
	err = memory_import(&client->queue, use.memory, dmabuf);
	use.buffer->imported_handle = use.memory->handle;
	client->stale = true;
	return err ? client_fail(client, err, "import a buffer") : 0;
}

/* Returns 1 after the order to exit. */
static int obey(struct client *client, int socket)
{
	int received, exported = -1;
	struct order order;
	int err = order_receive(socket, &order, &received);

	if (err)
		return client_fail(client, err, "hear from the director");
	switch (order.kind) {
	case ORDER_ACT:
		err = act(client, &order.action);
		break;
	case ORDER_EXPORT:
		err = export_buffer(client, &order, &exported);
		break;
	case ORDER_IMPORT:
		err = import_buffer(client, &order, received);
		close(received);
		break;
	case ORDER_BUDGET:
		if (query_budget(client->queue.fd, &order.budget))
			order.budget.budget = BYTES_UNKNOWN;
	}
	err = err ?: order_send(socket, &order, exported);
	if (exported >= 0)
		close(exported);
	return err ?: order.kind == ORDER_ACT && order.action.verb == DO_EXIT;
}

static int serve(struct client *client, int socket)
{
	int ret = 0;

	while (!ret) {
		bool active = client->process->state == PROCESS_ACTIVE;
		struct timespec left = time_until(client->next_frame);
		struct pollfd orders = { .fd = socket, .events = POLLIN };

		if (ppoll(&orders, 1, active ? &left : NULL, NULL) > 0)
			ret = obey(client, socket);
		else if (active && now_ns() >= client->next_frame)
			ret = play(client);
	}
	return ret;
}

int client_main(struct world *world, int index, const char *node, int socket)
{
	/* Static, and never freed: the process ends as a game's does, by closing the device. */
	static struct client client;
	int most = 1, err;

	client.world = world;
	client.index = index;
	client.process = &world->processes[index];
	client.why = &client.process->failure;

	/* Its own buffers, and those that it might import. */
	for (int i = 0; i < world->group_count; i++)
		if (world->groups[i].process == index ||
		    world->scenario->sets[world->groups[i].set].listed)
			most += world->groups[i].count;
	client.holdings = calloc(world->group_count + 1, sizeof(*client.holdings));
	client.uses = calloc(most, sizeof(*client.uses));
	client.list = calloc(most, sizeof(*client.list));

	err = client.holdings && client.uses && client.list ?
		      queue_open(&client.queue, node, most) :
		      -ENOMEM;
	if (err) {
		failure_set(client.why, -err, "cannot use %s: %s", node, strerror(-err));
		return EXIT_FAILURE;
	}
	return serve(&client, socket) < 0 ? EXIT_FAILURE : EXIT_SUCCESS;
}

// SPDX-License-Identifier: GPL-2.0-only
/* When a client submits its frames: its period, its frames in flight, and its bursts. */
#include <errno.h>

#include "client.h"
#include "lib/clock.h"

int pacing_drain(struct client *client)
{
	int err = 0;

	while (frames_in_flight(client) && !err)
		err = frame_complete(client, UINT64_MAX);
	return err;
}

static int play(struct client *client)
{
	uint64_t period = client->process->period;
	uint64_t due = client->next_frame + period, now;
	int err = frame_submit(client);

	if (!err && frames_in_flight(client) == client->spec->in_flight)
		err = frame_complete(client, UINT64_MAX);

	/*
	 * A late frame is never made up for. A client with load goes straight on, as a game does;
	 * one without drops the frame.
	 */
	now = now_ns();
	client->next_frame = due > now ? due : now + (client->spec->has_load ? 0 : period);
	return err;
}

int pacing_resume(struct client *client)
{
	int err;

	client->next_frame = now_ns();
	client->moved_before = BYTES_UNKNOWN;
	if (!client->process->frame_began) {
		client->process->frame_began = client->next_frame;
		client->resuming = true;
	}
	err = play(client) ?: pacing_drain(client);
	client->process->state = PROCESS_ACTIVE;
	return err;
}

int pacing_wake(struct client *client)
{
	client->woken_at = now_ns();
	return pacing_resume(client);
}

static void pause_frames(struct client *client)
{
	client->process->state = PROCESS_IDLE;
	client->process->frame_began = 0;
}

void pacing_idle(struct client *client)
{
	client->woken_at = 0;
	pause_frames(client);
}

/* Returns @time if that is within a burst, or else the start of the next. */
static uint64_t within_burst(const struct client *client, uint64_t time)
{
	uint64_t every = client->spec->burst_every;
	uint64_t into = every ? (time - client->woken_at) % every : 0;

	return into < client->spec->burst || !every ? time : time - into + every;
}

uint64_t pacing_due(const struct client *client)
{
	if (!client->woken_at)
		return UINT64_MAX;
	return frames_in_flight(client) ? 0 : client->next_frame;
}

int pacing_step(struct client *client)
{
	uint64_t now = now_ns(), next = within_burst(client, now);
	int err;

	if (now < client->next_frame) {
		err = frame_complete(client, client->next_frame);
		return err == -EBUSY ? 0 : err;
	}
	if (next > now) {
		err = pacing_drain(client);
		pause_frames(client);
		client->next_frame = next;
		return err;
	}
	return client->process->state == PROCESS_ACTIVE ? play(client) : pacing_resume(client);
}

// SPDX-License-Identifier: GPL-2.0-only
#include "neighbour.h"

#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/clock.h"
#include "lib/must.h"
#include "renderer.h"

#define BUFFER_SIZE (16 * MIB)
#define PERIOD (NSEC_PER_SEC / 30)

static pid_t child;
static int channel;

static bool channel_closes_before(uint64_t deadline)
{
	struct timespec timeout = time_until(deadline);

	return ppoll(&(struct pollfd){ .fd = channel, .events = POLLIN }, 1, &timeout, NULL);
}

static void play(const struct neighbour *neighbour)
{
	uint64_t start, frame_start, frames = 0;
	struct memory *buffers;
	unsigned int count;
	char turn;

	if (read(channel, &turn, 1) != 1)
		errx(1, "the game is gone");
	device_open(&(struct device_options){ .unvalidated = true });
	count = device.vram_size * neighbour->percent_of_vram / 100 / BUFFER_SIZE;
	buffers = must(calloc(count, sizeof(*buffers)));
	for (unsigned int i = 0; i < count; i++)
		buffers[i] = memory_create(BUFFER_SIZE, DEVICE_LOCAL, NO_PRIORITY);
	if (write(channel, "", 1) != 1)
		err(1, "writing to the game");

	start = now_ns();
	do {
		frame_start = now_ns();
		for (unsigned int i = 0; i < count; i++)
			frame_read(&buffers[i], 0, BUFFER_SIZE, neighbour->read_percent);
		frame_run(neighbour->microseconds);
		frames++;
	} while (!channel_closes_before(frame_start + PERIOD));
	printf("neighbour_mean_ms %.1f\n", (double)(now_ns() - start) / NSEC_PER_MSEC / frames);
	free(buffers);
}

void neighbour_prepare(const struct neighbour *neighbour)
{
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends) || (child = fork()) < 0)
		err(1, "starting the neighbour");
	channel = ends[!child];
	close(ends[!!child]);
	if (child)
		return;
	play(neighbour);
	exit(0);
}

void neighbour_start(void)
{
	char turn;

	if (write(channel, "", 1) != 1 || read(channel, &turn, 1) != 1)
		errx(1, "the neighbour did not start");
}

void neighbour_stop(void)
{
	int status = -1;

	close(channel);
	if (waitpid(child, &status, 0) < 0 || status)
		errx(1, "the neighbour failed with wait status %#x", status);
}

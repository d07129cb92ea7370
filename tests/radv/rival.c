// SPDX-License-Identifier: GPL-2.0-only
#include "rival.h"

#include <poll.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "game.h"

static pid_t rival;
static int channel;

static void send_turn(int fd)
{
	if (write(fd, "", 1) != 1)
		err(1, "writing to the other client");
}

static void receive_turn(int fd)
{
	char turn;

	if (read(fd, &turn, 1) != 1)
		errx(1, "the other client is gone");
}

static void play_until_readable(int fd)
{
	while (!poll(&(struct pollfd){ .fd = fd, .events = POLLIN }, 1, 0))
		play_frame();
}

void rival_start(void)
{
	char *argv[] = { "radv-test", "rival", NULL };
	posix_spawn_file_actions_t actions;
	int ends[2];

	if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends))
		err(1, "socketpair");
	posix_spawn_file_actions_init(&actions);
	posix_spawn_file_actions_adddup2(&actions, ends[1], STDIN_FILENO);
	posix_spawn_file_actions_adddup2(&actions, STDERR_FILENO, STDOUT_FILENO);
	if (posix_spawn(&rival, "/proc/self/exe", &actions, NULL, argv, environ))
		errx(1, "cannot start the rival");
	posix_spawn_file_actions_destroy(&actions);
	close(ends[1]);
	channel = ends[0];
	play_until_readable(channel);
	receive_turn(channel);
}

void rival_activate(void)
{
	send_turn(channel);
}

void rival_stop(void)
{
	int status = -1;

	close(channel);
	while (!waitpid(rival, &status, WNOHANG))
		play_frame();
	if (status)
		errx(1, "the rival failed with wait status %#x", status);
}

void rival_serve(void)
{
	group_grow(FIRST, CHUNKS_IN_VRAM, DEVICE_LOCAL, NO_PRIORITY);
	send_turn(STDIN_FILENO);
	receive_turn(STDIN_FILENO);
	play_until_readable(STDIN_FILENO);
}

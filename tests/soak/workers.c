// SPDX-License-Identifier: GPL-2.0-only
/* Starts, stops, kills and watches the workers. */
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "soak.h"

static pid_t workers[WORKERS];

int workers_pid(int index)
{
	return workers[index];
}

static _Noreturn void report_hang(const char *what)
{
	for (int i = 0; i < WORKERS; i++)
		if (workers[i])
			printf("worker %d:\n%s\n", i, get("/proc/%d/stack", workers[i]) ?: "");
	fail("hang: %s for %d s", what, HANG_SECONDS);
}

/* Returns whether the worker has ended or, with WUNTRACED, stopped. */
static bool collect(int index, int options)
{
	int status;

	if (!workers[index])
		return true;
	if (waitpid(workers[index], &status, options | WNOHANG) <= 0)
		return false;
	if (WIFSTOPPED(status))
		return true;

	workers[index] = 0;
	if (board->failed)
		exit(1);
	if (status && !(WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL))
		fail("worker %d ended with wait status %#x", index, status);
	return true;
}

static void await(int index, int options)
{
	double start = seconds_now();

	while (!collect(index, options)) {
		if (seconds_now() - start > HANG_SECONDS)
			report_hang("a worker ignored a signal");
		sleep_ms(5);
	}
}

static void send_to_all(int signal)
{
	for (int i = 0; i < WORKERS; i++)
		if (workers[i])
			kill(workers[i], signal);
}

static void start_worker(int index)
{
	uint32_t seed = random_below(INT32_MAX);

	workers[index] = fork();
	if (workers[index] < 0)
		fail("cannot start a worker: %m");
	if (!workers[index])
		run_worker(index, seed);
}

void workers_check(void)
{
	for (int i = 0; i < GRAPHICS_WORKERS; i++)
		if (collect(i, 0))
			start_worker(i);
}

/*
 * amdkfd does not survive a signal, a failed allocation or an eviction while a process acquires
 * the cards. So its workers start between events, alone, and stop once they have them all.
 */
void workers_check_kfd(void)
{
	bool paused = false;

	for (int i = GRAPHICS_WORKERS; board->with_rocm && i < WORKERS; i++) {
		if (!collect(i, 0))
			continue;
		if (!paused)
			workers_pause();
		paused = true;
		start_worker(i);
		await(i, WUNTRACED);
	}
	if (paused)
		workers_resume();
}

void workers_run(unsigned long count)
{
	unsigned long goal = operations_done() + count;
	double start = seconds_now();

	while (operations_done() < goal) {
		if (seconds_now() - start > HANG_SECONDS)
			report_hang("hardly any operation ended");
		workers_check();
		sleep_ms(40);
	}
}

void workers_kill(int index)
{
	if (workers[index])
		kill(workers[index], SIGKILL);
	await(index, 0);
}

void workers_stop(void)
{
	char letter;

	send_to_all(SIGKILL);
	for (int i = 0; i < WORKERS; i++)
		await(i, 0);
	/* Receiving without room for the descriptor closes it. */
	while (recv(board->mailbox[0], &letter, 1, MSG_DONTWAIT) >= 0)
		;
}

/* A process stops only outside the kernel, so none holds a lock afterwards. */
void workers_pause(void)
{
	send_to_all(SIGSTOP);
	for (int i = 0; i < WORKERS; i++)
		await(i, WUNTRACED);
}

void workers_pause_kfd(void)
{
	for (int i = GRAPHICS_WORKERS; i < WORKERS; i++) {
		if (workers[i])
			kill(workers[i], SIGSTOP);
		await(i, WUNTRACED);
	}
}

void workers_resume(void)
{
	send_to_all(SIGCONT);
}

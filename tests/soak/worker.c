// SPDX-License-Identifier: GPL-2.0-only
/* A worker's life, and its verdict on what the kernel answers */
#include "worker.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "amdgpu/kfd.h"

#define FIRST_ADDRESS (1024 * MIB)
#define OPERATIONS_AFTER_LOSS 20

struct worker self;

static bool overlapped(unsigned int at_start, unsigned int now)
{
	return at_start % 2 || at_start != now;
}

bool worker_is_lost(void)
{
	return overlapped(self.losses, board->losses);
}

static bool is_excused(void)
{
	return worker_is_lost() || overlapped(self.injections, board->injections);
}

bool succeeded(int err, const char *what)
{
	if (!err)
		return true;
	/* Limits and a full GTT come and go all the time. */
	if (err != -ENOMEM && err != -ENOSPC && !is_excused())
		fail("cannot %s: %s", what, strerror(-err));
	board->refusals++;
	return false;
}

void expect_error(int err, int wanted, const char *what)
{
	if (err != wanted && !(err && is_excused()))
		fail("%s gave '%s', not '%s'", what, strerror(-err), strerror(-wanted));
}

bool can_check(const struct slot *slot)
{
	return slot->tag || slot->is_new;
}

void expect_mark(uint32_t found, const struct mark *mark, const char *reader)
{
	const struct slot *slot = &mark->slot;
	uint32_t wanted = slot->tag ? slot->tag + mark->index : 0;

	if (worker_is_lost())
		return;
	if (slot->tag && slot->buffer.flags & AMDGPU_GEM_CREATE_DISCARDABLE) {
		if (found)
			board->words_kept++;
		else
			board->words_discarded++;
		wanted = found ? wanted : 0;
	}
	if (found != wanted)
		fail("data error in %sprocess %d on card %d: the %s read %#x, not %#x, at mark %d of a buffer "
		     "of %lu bytes at %#lx with flags %#lx%s%s",
		     self.is_rocm ? "ROCm " : "", getpid(), self.card, reader, found, wanted,
		     mark->index, slot->buffer.size, slot->buffer.address, slot->buffer.flags,
		     slot->imported ? ", imported" :
		     slot->shared   ? ", exported" :
				      "",
		     mark->now->buffer.handle ? "" : ", since freed");
	board->words_checked++;
	board->words_in_rocm += self.is_rocm;
}

void finish_job(void)
{
	if (!self.job_running)
		return;
	self.job_running = false;
	/* What a cancelled job has written is unknown. */
	if (!succeeded(self.is_rocm ? rocm_wait() : job_wait(&self.client), "wait for a job"))
		_exit(0);
	for (unsigned int i = 0; i < self.expected_count; i++)
		expect_mark(self.client.control.words[i], &self.expected[i], "GPU");
}

struct slot *random_slot(void)
{
	unsigned int first = random_below(SLOTS);

	for (unsigned int i = 0; i < SLOTS; i++)
		if (self.slots[(first + i) % SLOTS].buffer.handle)
			return &self.slots[(first + i) % SLOTS];
	return NULL;
}

struct slot *vacate_slot(void)
{
	struct slot *slot = &self.slots[random_below(SLOTS)];

	if (slot->buffer.handle && self.is_rocm)
		rocm_free(slot);
	else if (slot->buffer.handle)
		buffer_free(&self.client, &slot->buffer);
	*slot = (struct slot){
		.buffer.address = FIRST_ADDRESS + (slot - self.slots) * SLOT_SPAN,
		.priority = BUFFER_PRIORITY_DEFAULT,
	};
	return slot;
}

unsigned long operations_done(void)
{
	unsigned long sum = 0;

	for (int kind = 0; kind < MAX_KINDS; kind++)
		sum += board->operations[kind] + board->rocm_operations[kind];
	return sum;
}

/* amdgpu raises this when it cannot move a buffer to where the CPU reaches it. */
static void on_bus_error(int signal)
{
	board->refusals++;
	_exit(0);
}

static void run_one_operation(void)
{
	const struct action *table = self.is_rocm ? rocm_operations : operations;
	atomic_ulong *counts = self.is_rocm ? board->rocm_operations : board->operations;
	unsigned int total = 0, kind = 0, pick;

	for (const struct action *operation = table; operation->name; operation++)
		total += operation->weight;
	for (pick = random_below(total); pick >= table[kind].weight; kind++)
		pick -= table[kind].weight;
	table[kind].run();
	counts[kind]++;
}

/* It never uses KFD. The other card's file stays open until the process ends. */
static int open_with_kfd(const char *node)
{
	int other = open(board->cards[!self.card].render_node, O_RDWR | O_CLOEXEC);

	if (other < 0)
		return -errno;
	return client_open(&self.client, node) ?: kfd_acquire(self.client.fd) ?: kfd_acquire(other);
}

void run_worker(int index, uint64_t seed)
{
	char node[32];
	int err;

	/* The supervisor may have a card open. */
	close_range(board->mailbox[1] + 1, ~0U, 0);
	seed_random(seed);
	signal(SIGBUS, on_bus_error);
	self.losses = board->losses;
	self.injections = board->injections;
	/* Most crowd the first card. */
	self.card = index % 4 == 1;
	self.has_display = index < CARDS;
	self.is_heavy = index % 5 == 0;
	self.uses_kfd = index >= GRAPHICS_WORKERS;
	self.is_rocm = index > GRAPHICS_WORKERS;
	if (self.has_display)
		snprintf(node, sizeof(node), "/dev/dri/card%d", board->cards[self.card].card);
	else
		snprintf(node, sizeof(node), "%s", board->cards[self.card].render_node);

	if (!self.uses_kfd) {
		cgroups_join();
		err = client_open(&self.client, node);
	} else {
		/* No limit may disturb this either: see workers_check_kfd(). */
		err = self.is_rocm ? rocm_open(node) : open_with_kfd(node);
		cgroups_join();
		raise(SIGSTOP);
	}
	if (!succeeded(err, "open a card"))
		_exit(0);
	for (int left = OPERATIONS_AFTER_LOSS; left; left -= worker_is_lost())
		run_one_operation();
	_exit(0);
}

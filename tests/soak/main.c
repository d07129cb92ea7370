// SPDX-License-Identifier: GPL-2.0-only
/* The supervisor: deals events from a shuffled deck until enough operations are done. */
#include <argp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/socket.h>

#include "lib/kernfile.h"
#include "soak.h"

#define MAX_DECK 256
#define PROGRESS_SECONDS 30

struct board *board;
uint64_t event_gap = 300;

static uint64_t seed = 1, goal = 1000000;
static bool verbose, without_rocm, left_out[MAX_KINDS];
static unsigned long events_done[MAX_KINDS];

static const struct argp_option options[] = {
	{ "seed", 's', "N", 0, "of all choices; timing still varies (default 1)", 0 },
	{ "operations", 'n', "N", 0, "the least to do (default 1000000)", 0 },
	{ "gap", 'g', "N", 0, "mean operations between events (default 300)", 0 },
	{ "without", 'w', "EVENT,...", 0, "leave these events out, or the 'rocm' workers", 0 },
	{ "tracer", 't', "PATH", 0, "the vramtrace to attach", 0 },
	{ "verbose", 'v', NULL, 0, "name each event", 0 },
	{ 0 },
};

static void leave_out(struct argp_state *state, char *names)
{
	for (char *name; (name = strsep(&names, ","));) {
		int kind = 0;

		if (!strcmp(name, "rocm")) {
			without_rocm = true;
			continue;
		}
		while (events[kind].name && strcmp(events[kind].name, name) != 0)
			kind++;
		if (!events[kind].name)
			argp_error(state, "there is no event '%s'", name);
		left_out[kind] = true;
	}
}

static error_t parse_option(int key, char *value, struct argp_state *state)
{
	uint64_t *number = key == 's' ? &seed : key == 'n' ? &goal : &event_gap;
	const char *end;

	switch (key) {
	case 's':
	case 'n':
	case 'g':
		end = scan_u64(value, number);
		if (!end || *end || *number > INT32_MAX)
			argp_error(state, "'%s' is not a number from 0 to %d", value, INT32_MAX);
		return 0;
	case 'w':
		leave_out(state, value);
		return 0;
	case 't':
		tracer_program = value;
		return 0;
	case 'v':
		verbose = true;
		return 0;
	}
	return ARGP_ERR_UNKNOWN;
}

static void set_up(void)
{
	uint64_t evicted;

	board = mmap(NULL, sizeof(*board), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1,
		     0);
	if (board == MAP_FAILED ||
	    socketpair(AF_UNIX, SOCK_DGRAM | SOCK_CLOEXEC, 0, board->mailbox)) {
		perror("soak");
		exit(1);
	}
	setlinebuf(stdout);
	seed_random(seed);
	device_find_cards();
	board->has_series = !gpu_query_evicted(&board->cards[0], &evicted);
	board->with_rocm = !without_rocm;
	if (board->with_rocm && !get(CARD_DEBUGFS "/softgpu/kfd_buffers", board->cards[0].address))
		fail("the cards have no KFD: boot with 'vm --kfd', or pass '--without rocm'");
	cgroups_create();
}

static void leave_out_impossible(void)
{
	for (int kind = 0; events[kind].name; kind++) {
		const char *name = events[kind].name;

		left_out[kind] |= (!strcmp(name, "fail-kmalloc") && !can_fail_kmalloc()) ||
				  (!strcmp(name, "tunables") && !board->has_series) ||
				  (!strcmp(name, "vramtrace") && !tracer_program);
	}
}

static int shuffle(int *deck)
{
	int size = 0;

	for (int kind = 0; events[kind].name; kind++)
		for (unsigned int copy = 0; !left_out[kind] && copy < events[kind].weight; copy++) {
			int place = random_below(size + 1);

			deck[size++] = deck[place];
			deck[place] = kind;
		}
	return size;
}

/* The first deck is played to its end, so that even a short run has every event. */
static void play(void)
{
	double start = seconds_now(), shown = start;
	int deck[MAX_DECK] = { 0 }, left = shuffle(deck);
	bool first_deck = left;

	while (first_deck || operations_done() < goal) {
		workers_check_kfd();
		workers_run(1 + random_below(2 * event_gap + 1));
		left = left ?: shuffle(deck);
		if (left) {
			int kind = deck[--left];

			if (verbose)
				printf("%.1f s, %lu operations: %s\n", seconds_now() - start,
				       operations_done(), events[kind].name);
			events[kind].run();
			events_done[kind]++;
		}
		first_deck &= left > 0;
		if (seconds_now() - shown >= PROGRESS_SECONDS) {
			shown = seconds_now();
			printf("%.0f s: %lu of %lu operations\n", shown - start, operations_done(),
			       goal);
		}
	}
}

/* Lockdep stops checking when one of its tables is full: this shows how near a run came. */
static void show_lockdep_tables(void)
{
	FILE *stats = fopen("/proc/lockdep_stats", "re");
	char line[128];

	if (!stats)
		return;
	printf("lockdep's tables:\n");
	while (fgets(line, sizeof(line), stats))
		if (strstr(line, "[max:"))
			printf(" %s", line);
	fclose(stats);
}

static void summarise(bool scanned)
{
	printf("operations: %lu\n", operations_done());
	for (int kind = 0; operations[kind].name; kind++)
		printf("  %s: %lu\n", operations[kind].name, board->operations[kind]);
	for (int kind = 0; rocm_operations[kind].name; kind++)
		printf("  %s: %lu\n", rocm_operations[kind].name, board->rocm_operations[kind]);
	printf("events:\n");
	for (int kind = 0; events[kind].name; kind++)
		printf("  %s: %lu%s\n", events[kind].name, events_done[kind],
		       left_out[kind] ? " (left out)" : "");
	printf("words checked: %lu\nrequests refused: %lu\n", board->words_checked,
	       board->refusals);
	printf("words checked by ROCm workers: %lu\n", board->words_in_rocm);
	printf("discardable words kept: %lu\ndiscardable words lost: %lu\n", board->words_kept,
	       board->words_discarded);
	printf("moves failed: %lu\nallocations failed: %lu\n", failed_moves, failed_allocations);
	printf("kmallocs failed: %lu\n", failed_kmallocs);
	printf("buffers seen swapped: %lu\n", swapped_buffers);
	printf("checkpoints: %lu\ncheckpoints with evicted buffers: %lu\n", checkpoints,
	       checkpoints_with_evicted);
	printf("counters: %s\n", board->has_series ? "exact" : "none in this kernel");
	printf("kmemleak: %s\n", scanned ? "clean" : "not in this kernel");
	show_lockdep_tables();
}

int main(int argc, char **argv)
{
	const struct argp parser = {
		.options = options,
		.parser = parse_option,
		.doc = "Random load and injected faults. tests/soak/run starts this in the lab.",
	};

	argp_parse(&parser, argc, argv, 0, NULL, NULL);
	set_up();
	leave_out_impossible();
	printf("seed: %lu\n", seed);
	play();
	counters_check();
	workers_stop();
	counters_check_empty();
	tracer_stop();
	if (board->failed)
		return 1;
	summarise(counters_check_kmemleak());
	return 0;
}

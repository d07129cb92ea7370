// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>

#include "ideal_frame.h"

/* A buffer that frames read, and that could be in VRAM. */
struct candidate {
	int reader;
	uint64_t size;
	double saving; /* ns in each of its reader's frames, if it is resident */
	double worth; /* for each byte; the highest get VRAM first */
	bool resident;
};

struct placement {
	const struct state *state;
	struct candidate *candidates;
	int count;
	uint64_t room;
	struct {
		double cost; /* ns of GPU time for a frame, as placed so far */
		double least_cost;
		uint64_t wanted, held;
	} processes[MAX_PROCESSES];
};

static void gather(struct placement *p, const struct softgpu_card *card)
{
	const struct state *state = p->state;

	for (int i = 0; i < state->process_count; i++)
		p->processes[i].cost = p->processes[i].least_cost = state->processes[i].gpu_time;
	for (int i = 0; i < state->buffer_count; i++) {
		const struct buffer *buffer = &state->buffers[i];
		double bytes = buffer_bytes_read(state, buffer);
		double spilled = NSEC_PER_USEC * bytes / card->link_speed;
		double saving = spilled - NSEC_PER_USEC * bytes / card->vram_speed;
		int reader = buffer_reader(state, buffer);

		if (reader == NONE || !bytes)
			continue;
		p->processes[reader].cost += spilled;
		p->processes[reader].least_cost += spilled;
		if (!buffer_wants_vram(state, buffer))
			continue;
		p->processes[reader].least_cost -= saving;
		p->processes[reader].wanted += buffer->size;
		p->candidates[p->count++] = (struct candidate){ .reader = reader,
								.size = buffer->size,
								.saving = saving };
	}
}

static int compare_worth(const void *left, const void *right)
{
	const struct candidate *a = left, *b = right;

	/* Rounding makes buffers of one set differ a little. Among equals the largest pack best. */
	if (a->worth > 1.001 * b->worth || b->worth > 1.001 * a->worth)
		return a->worth < b->worth ? 1 : -1;
	return (a->size < b->size) - (a->size > b->size);
}

static void place(struct placement *p, struct candidate *candidate)
{
	if (candidate->resident || candidate->size > p->room)
		return;
	candidate->resident = true;
	p->room -= candidate->size;
	p->processes[candidate->reader].cost -= candidate->saving;
	p->processes[candidate->reader].held += candidate->size;
}

static bool can_hold_rate(const struct placement *p, int process)
{
	return p->processes[process].least_cost < p->state->processes[process].period &&
	       p->state->processes[process].period > SHORTEST_PERIOD;
}

/* The most that each may hold, when @subject and those who have no rate divide the room. */
static uint64_t equal_share(const struct placement *p, int subject)
{
	uint64_t low = 0, high = p->room;

	while (low < high) {
		uint64_t share = high - (high - low) / 2, sum = 0;

		for (int i = 0; i < p->state->process_count; i++)
			if (i == subject || !can_hold_rate(p, i))
				sum += min_u64(p->processes[i].wanted, share);
		if (sum <= p->room)
			low = share;
		else
			high = share - 1;
	}
	return low;
}

static void serve_others(struct placement *p, int subject)
{
	struct candidate *end = p->candidates + p->count;
	uint64_t share;

	for (struct candidate *c = p->candidates; c < end; c++)
		c->worth = c->saving / c->size;
	qsort(p->candidates, p->count, sizeof(*p->candidates), compare_worth);

	for (struct candidate *c = p->candidates; c < end; c++)
		if (c->reader != subject && can_hold_rate(p, c->reader) &&
		    p->processes[c->reader].cost > p->state->processes[c->reader].period)
			place(p, c);
	share = equal_share(p, subject);
	for (struct candidate *c = p->candidates; c < end; c++)
		if (c->reader != subject && !can_hold_rate(p, c->reader) &&
		    p->processes[c->reader].held + c->size <= share)
			place(p, c);
}

static bool shares_ring(const struct placement *p, int a, int b)
{
	enum ring ring = process_client(p->state, a)->ring;

	return p->state->processes[a].state == PROCESS_ACTIVE &&
	       (ring == RING_ROCM ? a == b : ring == process_client(p->state, b)->ring);
}

/* How many frames of @other the ring runs in one frame of @subject that takes @frame. */
static double frames_within(const struct placement *p, int other, int subject, double frame)
{
	if (other == subject)
		return 1;
	if (!shares_ring(p, other, subject))
		return 0;
	return can_hold_rate(p, other) ? frame / p->state->processes[other].period : 1;
}

/* Programs with a rate take their part of the ring's time. The others take turns in the rest. */
static double frame_time(const struct placement *p, int subject)
{
	double taken = 0, round = 0, all = 0, frame;

	for (int i = 0; i < p->state->process_count; i++) {
		if (!shares_ring(p, i, subject))
			continue;
		all += p->processes[i].cost;
		if (i != subject && can_hold_rate(p, i))
			taken += p->processes[i].cost / p->state->processes[i].period;
		else
			round += p->processes[i].cost;
	}
	/* If their rates are more than the ring can give, all take turns. */
	frame = taken < 1 ? round / (1 - taken) : all;
	return frame > p->state->processes[subject].period ? frame :
							     p->state->processes[subject].period;
}

static void serve_subject(struct placement *p, int subject)
{
	struct candidate *end = p->candidates + p->count;
	double frame = p->processes[subject].least_cost;

	for (struct candidate *c = p->candidates; c < end; c++)
		c->worth = c->saving / c->size * frames_within(p, c->reader, subject, frame);
	qsort(p->candidates, p->count, sizeof(*p->candidates), compare_worth);
	for (struct candidate *c = p->candidates; c < end; c++)
		place(p, c);
}

double ideal_frame(const struct state *state, int process, uint64_t capacity,
		   const struct softgpu_card *card)
{
	struct placement p = { .state = state, .room = capacity };

	if (state->processes[process].state != PROCESS_ACTIVE)
		return 0;
	p.candidates = calloc(state->buffer_count + 1, sizeof(*p.candidates));
	if (!p.candidates)
		return 0;
	gather(&p, card);
	serve_others(&p, process);
	serve_subject(&p, process);
	free(p.candidates);
	return frame_time(&p, process);
}

// SPDX-License-Identifier: GPL-2.0-only
#include "gpu_time.h"

#define FRAMES_PER_SECOND 60

const struct softgpu_card cards[] = SOFTGPU_CARDS;

static void add_read(struct reads *reads, bool in_vram, double bytes)
{
	*(in_vram ? &reads->vram : &reads->link) += bytes;
}

static double frames_due(const struct process *process, uint64_t duration)
{
	return (double)duration / max_u64(process->period, process->gpu_time);
}

void span_add_frames(struct span *span, const struct state *state,
		     const struct fair_placement *fair, uint64_t duration)
{
	span->duration += duration;
	for (int i = 0; i < state->process_count; i++) {
		const struct process *process = &state->processes[i];

		if (process->state == PROCESS_ACTIVE)
			span->frames[process->client] += frames_due(process, duration);
	}
	for (int i = 0; i < state->buffer_count; i++) {
		const struct buffer *buffer = &state->buffers[i];
		int reader = buffer_reader(state, buffer);
		const struct process *process;
		double bytes;

		if (reader == NONE)
			continue;
		process = &state->processes[reader];
		bytes = buffer->size * frames_due(process, duration);
		add_read(&span->reads[BY_KERNEL][process->client], buffer->in_vram, bytes);
		add_read(&span->reads[BY_FAIR_PLACEMENT][process->client], fair->buffers[i].in_vram,
			 bytes);
	}
}

void span_add(struct span *sum, const struct span *span)
{
	sum->duration += span->duration;
	for (int client = 0; client < MAX_CLIENTS; client++)
		sum->frames[client] += span->frames[client];
	for (int placer = 0; placer < PLACERS; placer++) {
		sum->moved[placer] += span->moved[placer];
		for (int client = 0; client < MAX_CLIENTS; client++) {
			sum->reads[placer][client].vram += span->reads[placer][client].vram;
			sum->reads[placer][client].link += span->reads[placer][client].link;
		}
	}
}

static double reading_ms(struct reads reads, const struct softgpu_card *card)
{
	return (reads.vram / card->vram_speed + reads.link / card->link_speed) / 1e3;
}

double span_client_ms(const struct span *span, enum placer placer, int client,
		      const struct softgpu_card *card)
{
	if (!span->frames[client])
		return 0;
	return reading_ms(span->reads[placer][client], card) / span->frames[client];
}

double span_ms(const struct span *span, enum placer placer, const struct softgpu_card *card)
{
	double ms = reading_ms((struct reads){ .link = span->moved[placer] }, card);

	for (int client = 0; client < MAX_CLIENTS; client++)
		ms += reading_ms(span->reads[placer][client], card);
	return span->duration ? ms * NSEC_PER_SEC / FRAMES_PER_SECOND / span->duration : 0;
}

// SPDX-License-Identifier: GPL-2.0-only
#include "play.h"

#include <sys/param.h>

#include "lib/must.h"

/* Arrays double whenever their count reaches a power of two. */
static void *with_room(void *items, size_t count, size_t size)
{
	return count & (count - 1) ? items : must(reallocarray(items, count ? 2 * count : 1, size));
}

static void take_frame(void *context, int64_t end, int64_t slowed_ns)
{
	struct play *play = context;
	struct frame_log *log = &play->log;
	int64_t length = play->last_end ? end - play->last_end : 0;

	play->last_end = end;
	play->cut_short |= log->count == PLAY_FRAMES_MAX;
	if (length <= 0 || log->count == PLAY_FRAMES_MAX)
		return;
	log->frames = with_room(log->frames, log->count, sizeof(*log->frames));
	play->slowed_us = with_room(play->slowed_us, log->count, sizeof(*play->slowed_us));
	play->slowed_us[log->count] = MIN(MAX(slowed_ns, 0), length) / NSEC_PER_USEC;
	log->frames[log->count++] = (struct frame){ end, length };
}

void play_start(struct play *play, const struct account *subject)
{
	struct slowdown slowdown = pace_slowdown(&subject->pace);

	*play = (struct play){ .subject = subject,
			       .knows_slowed = slowdown_is_known(&slowdown),
			       .rhythm = { .take_frame = take_frame, .context = play } };
}

static const struct account *account_on(const struct process *process, uint8_t card)
{
	const struct account *account = process->accounts;

	while (account && account->card->index != card)
		account = account->next;
	return account;
}

static bool is_rival(const struct play *play, uint64_t process)
{
	return process > PROCESS_EXITED && process != play->subject->process->id;
}

static struct rival *rival_of(struct play *play, uint64_t process)
{
	struct rival *rival = hash_table_find(&play->rivals, process);

	rival = rival ?: must(hash_table_add(&play->rivals, process, sizeof(*rival)));
	rival->process = process;
	return rival;
}

/* The series brings buffers back by itself, unless it has had the time and has not. */
static bool stays_stranded(const struct model *model, const struct account *account)
{
	return account->wait == WAIT_STRANDED &&
	       (!model->patched || model->now - account->wait_start >= WAIT_TOO_LONG);
}

static void add_job(struct play *play, const struct model *model, const struct account *account,
		    const struct event *event)
{
	const struct levels *now = &account->usage.now;
	unsigned int step = spill_step(now->resident, now->evicted);
	/* Before the job has anything to compare with, hindsight has. */
	const struct pace *pace = pace_can_compare(&account->pace, step) ? &account->pace :
									   &play->subject->pace;
	bool draws = play->subject->gfx_ns;

	play->unshared_ns += event->value * spill_suspicion(step);
	play->most_spilled = MAX(play->most_spilled, now->evicted);
	play->most_needed = MAX(play->most_needed, now->resident + now->evicted);
	play->ends_stranded = step && stays_stranded(model, account);
	if (event->cause == (draws ? ENGINE_GFX : ENGINE_COMPUTE))
		rhythm_add(&play->rhythm,
			   &(struct beat){ (int64_t)excess(event->time, event->bytes),
					   (int64_t)event->time, (int64_t)event->value,
					   pace_excess(pace, step, event->value) });
}

/* ROCm has no jobs by which to follow its spill. */
static void add_unseen_work(struct play *play, const struct model *model,
			    const struct account *account)
{
	const struct levels *now = &account->usage.now;

	play->unshared_ns += account->rocm.suspected_ns - play->suspected_ns;
	play->suspected_ns = account->rocm.suspected_ns;
	if (account->activity == ACTIVITY_IDLE)
		return;
	play->most_spilled = MAX(play->most_spilled, now->evicted);
	play->most_needed = MAX(play->most_needed, now->resident + now->evicted);
	if (now->resident + now->evicted)
		play->ends_stranded = stays_stranded(model, account);
}

static void share_stop(struct play *play, const struct event *stop, uint64_t ns)
{
	if (stop->from != PLACE_VRAM)
		return;
	if (stop->priority == CAUSE_CGROUP) {
		play->ns_by_wait[WAIT_LIMITED] += ns;
	} else if (is_rival(play, stop->actor)) {
		rival_of(play, stop->actor)->ns += ns;
		play->ns_by_wait[WAIT_FULL] += ns;
	} else {
		play->unshared_ns += ns;
	}
}

static void add_delay(struct play *play, const struct model *model, const struct event *event)
{
	const struct buffer *buffer = hash_table_find(&model->buffers, event->id);
	struct delay_record delay = { .span = delay_span(event),
				      .counted_ns = model->last_delay_ns,
				      .buffer = event->id,
				      .how = event->cause };
	size_t at = play->delay_count;

	if (buffer && buffer->moves) {
		delay.size = buffer->size;
		delay.owner = buffer->owner;
		delay.actor = delay_reason(event, buffer).actor;
		delay.cause = delay_reason(event, buffer).cause;
		delay.place = buffer->place;
	}
	if (event->cause == DELAY_STOPPED) {
		share_stop(play, event, model->last_delay_ns);
	} else if (is_rival(play, delay.actor) || is_rival(play, delay.owner)) {
		rival_of(play, is_rival(play, delay.actor) ? delay.actor : delay.owner)->ns +=
			model->last_delay_ns;
		play->ns_by_wait[WAIT_FULL] += model->last_delay_ns;
	} else {
		play->unshared_ns += model->last_delay_ns;
	}

	play->cut_short |= at == PLAY_DELAYS_MAX;
	if (at == PLAY_DELAYS_MAX || !model->last_delay_ns)
		return;
	play->delays = with_room(play->delays, play->delay_count++, sizeof(delay));
	/* A job tells of its wait only when it ends, so they come nearly in order. */
	for (int steps = 0; at && play->delays[at - 1].span.end > delay.span.end && steps < 64;
	     steps++, at--)
		play->delays[at] = play->delays[at - 1];
	play->delays[at] = delay;
}

static uint64_t resident_of_rival(const struct play *play, const struct process *process)
{
	const struct account *account = account_on(process, play->subject->card->index);

	return account && is_rival(play, process->id) ? account->usage.now.resident : 0;
}

/* Returns whether it can be forgotten. */
static bool age_rival(void *value, void *context)
{
	struct rival *rival = value;

	rival->weight = rival->resident;
	rival->resident = 0;
	return !rival->weight && !rival->ns;
}

/* A rival may have been pushed out since the last sample, so what it held then counts too. */
static void weigh_rivals(struct play *play, const struct model *model)
{
	const struct process *process;
	struct rival *rival;

	hash_table_sweep(&play->rivals, age_rival, NULL);
	hash_table_for_each(process, &model->processes) {
		uint64_t resident = resident_of_rival(play, process);

		if (resident) {
			rival = rival_of(play, process->id);
			rival->resident = resident;
			rival->weight = MAX(rival->weight, resident);
		}
	}
}

/*
 * The others share the blame as they share the VRAM. Where some of it is free, that explains only
 * the part of the spill for which it has room.
 */
static void share_out(struct play *play, const struct account *account)
{
	double full_ns = account->wait == WAIT_LIMITED ? 0 : play->unshared_ns;
	struct rival *rival;
	uint64_t held = 0;

	if (account->wait == WAIT_STRANDED)
		full_ns -= full_ns * account->wait_bytes / account->usage.now.evicted;
	play->ns_by_wait[WAIT_FULL] += full_ns;
	play->ns_by_wait[account->wait] += play->unshared_ns - full_ns;
	hash_table_for_each(rival, &play->rivals)
		held += rival->weight;
	hash_table_for_each(rival, &play->rivals) {
		if (full_ns && rival->weight) {
			rival->ns += full_ns * rival->weight / held;
			rival->most_resident = MAX(rival->most_resident, rival->weight);
		}
	}
	play->unshared_ns = 0;
}

void play_add(struct play *play, const struct model *model, const struct event *event)
{
	uint64_t id = play->subject->process->id;
	const struct account *account;

	if (event->device != play->subject->card->index ||
	    (event->owner != id && event->kind != EVENT_DEVICE))
		return;
	if (event->kind == EVENT_DEVICE)
		weigh_rivals(play, model);
	account = account_on(model_process(model, id), event->device);
	if (!account)
		return;
	if (has_unseen_work(play->subject))
		add_unseen_work(play, model, account);
	if (event->kind == EVENT_JOB && event->cause != ENGINE_OTHER)
		add_job(play, model, account, event);
	else if (event->kind == EVENT_DELAY)
		add_delay(play, model, event);
	else if (event->kind == EVENT_DEVICE && play->unshared_ns)
		share_out(play, account);
}

void play_finish(struct play *play)
{
	rhythm_finish(&play->rhythm);
	if (play->log.count)
		play->log.median = median_length(&play->log);
}

void play_free(struct play *play)
{
	free(play->log.frames);
	free(play->slowed_us);
	free(play->delays);
	hash_table_free(&play->rivals);
}

size_t first_frame_from(const struct frame_log *log, int64_t time)
{
	size_t low = 0;

	for (size_t high = log->count; low < high;) {
		size_t middle = (low + high) / 2;

		if (log->frames[middle].end < time)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

static size_t first_delay_after(const struct play *play, uint64_t time)
{
	size_t low = 0;

	for (size_t high = play->delay_count; low < high;) {
		size_t middle = (low + high) / 2;

		if (play->delays[middle].span.end <= time)
			low = middle + 1;
		else
			high = middle;
	}
	return low;
}

struct frame_loss play_loss(const struct play *play, const struct frame *frame)
{
	uint64_t start = MAX(frame->end - frame->length, 0), end = frame->end, left = frame->length;
	size_t at = first_delay_after(play, start);
	size_t own = first_frame_from(&play->log, frame->end - frame->length / 2);
	struct frame_loss loss = { .delays = play->delay_count ? &play->delays[at] : NULL };

	for (; at < play->delay_count && play->delays[at].span.start < end; at++, loss.count++) {
		const struct delay_record *delay = &play->delays[at];
		/* What was covered already is mostly its beginning. */
		uint64_t from = delay->span.end - delay->counted_ns;
		uint64_t ns = MIN(excess(MIN(delay->span.end, end), MAX(from, start)), left);

		loss.delay_ns[delay->how] += ns;
		left -= ns;
	}
	if (own < play->log.count)
		loss.slowed_ns = MIN(play->slowed_us[own] * NSEC_PER_USEC, left);
	return loss;
}

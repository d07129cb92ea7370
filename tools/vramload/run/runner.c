// SPDX-License-Identifier: GPL-2.0-only
/* Takes a scenario through its phases: acts, then samples until the phase is over. */
#include <errno.h>
#include <string.h>

#include "lib/clock.h"
#include "run.h"

#define MAX_TAIL (2 * NSEC_PER_SEC)

volatile sig_atomic_t run_interrupted;

/* The last sample. */
struct progress {
	uint64_t time;
	uint64_t moved[PLACERS];
};

static void interrupt(int number)
{
	run_interrupted = number;
}

void run_interrupt_on(int number)
{
	sigaction(number, &(struct sigaction){ .sa_handler = interrupt }, NULL);
}

static int check_card(const struct run *run, struct failure *why)
{
	const struct scenario *s = run->scenario;

	if (run->device.total < s->min_vram)
		return failure_set(why, ENOSPC, "%s needs a card of at least %s, not %s", s->path,
				   size_format(s->min_vram).text,
				   size_format(run->device.total).text);
	if (s->max_bar && run->device.visible > s->max_bar)
		return failure_set(why, EINVAL, "%s needs a BAR of at most %s, not %s", s->path,
				   size_format(s->max_bar).text,
				   size_format(run->device.visible).text);
	if (s->max_gtt && run->device.gtt > s->max_gtt)
		return failure_set(why, EINVAL, "%s needs a GTT of at most %s, not %s", s->path,
				   size_format(s->max_gtt).text, size_format(run->device.gtt).text);
	return 0;
}

/* The timed lab's own card, unless the user has named one. */
static void choose_card(struct run *run)
{
	for (const struct softgpu_card *card = cards; card->name && !run->card; card++)
		if (!strcmp(card->name, run->device.timed_card))
			run->card = card;
	run->card = run->card ?: cards;
}

static void describe_device(struct run *run)
{
	enum read_method method = run->read_method;

	if (method == READ_AUTO)
		method = run->device.in_lab ? READ_BY_WORK_PACKET : READ_BY_DMA;
	run->state->reader = (struct reader){ method, run->device.gfx_major };
	/* Without the series' fixes, they would write into other programs' memory. */
	run->state->may_discard = run->device.in_lab && run->device.policy != POLICY_ABSENT;
}

static int perform(struct run *run, const struct action *action, struct failure *why)
{
	int err;

	if (action->verb == DO_SUSPEND)
		err = device_suspend(why);
	else if (action->verb == DO_LIMIT)
		err = cgroups_set_limit(&run->cgroups, action->cgroup, action->limit,
					state_bytes(run->state, action->size), why);
	else
		err = pool_act(&run->pool, action, why);
	return err ? scenario_blame(run->scenario, action->line, why) : 0;
}

static void open_phase(struct run *run, const struct phase *phase, struct phase_result *result)
{
	struct state *state = run->state;

	state->pin_moved = 0;
	for (struct buffer *b = state->buffers; b < state->buffers + state->buffer_count; b++)
		b->began_in_vram = b->live && b->in_vram;
	for (int i = 0; i < phase->expectation_count; i++) {
		const struct expectation *e = &phase->expectations[i];

		verdict_open(&result->verdicts[i], e, state_bytes(state, e->value),
			     measure(run, e->metric, e->target, NULL));
	}
}

static void score(struct run *run, const struct phase *phase, struct phase_result *result,
		  struct progress *last, uint64_t time)
{
	struct progress now = { time, { device_moved(&run->device), run->fair.moved } };
	uint64_t tail_from = phase->duration - min_u64(phase->duration / 4, MAX_TAIL);
	struct span span = { 0 };

	span_add_frames(&span, run->state, &run->fair, time - last->time);
	for (int placer = 0; placer < PLACERS; placer++)
		span.moved[placer] = now.moved[placer] - last->moved[placer];
	span_add(&result->whole, &span);
	frame_times_sample(run, result, span.duration);
	if (last->time >= tail_from || (time >= phase->duration && !result->tail.duration))
		span_add(&result->tail, &span);
	if (span.moved[BY_KERNEL])
		result->last_move = time;
	result->stall = max_u64(result->stall, run->state->stall);
	*last = now;
}

static void judge(struct run *run, const struct phase *phase, struct phase_result *result,
		  uint64_t time)
{
	for (int i = 0; i < phase->expectation_count; i++) {
		const struct expectation *e = &phase->expectations[i];
		struct failure detail = { "" };

		if (verdict_add(&result->verdicts[i], time,
				measure(run, e->metric, e->target, &detail)))
			result->verdicts[i].detail = detail;
	}
}

static void close_phase(struct run *run, struct phase_result *result)
{
	for (int i = 0; i < run->scenario->client_count; i++) {
		struct client_result *client = &result->clients[i];

		client->allocated = measure(run, METRIC_ALLOCATED, client_target(i), NULL);
		client->resident = measure(run, METRIC_RESIDENT, client_target(i), NULL);
		client->spilled = measure(run, METRIC_SPILLED, client_target(i), NULL);
		client->hot_spilled = measure(run, METRIC_HOT_SPILLED, client_target(i), NULL);
	}
	for (int i = 0; i < run->state->process_count; i++) {
		struct process *process = &run->state->processes[i];

		result->clients[process->client].frames += atomic_exchange(&process->timed, 0);
		result->clients[process->client].submit_ns +=
			atomic_exchange(&process->submit_ns, 0);
	}
	result->created = atomic_exchange(&run->state->created, 0);
	span_add(&run->whole, &result->whole);
}

static int play_phase(struct run *run, int index, struct failure *why)
{
	const struct phase *phase = &run->scenario->phases[index];
	struct phase_result *result = &run->phases[index];
	struct progress last = { 0, { device_moved(&run->device), run->fair.moved } };
	uint64_t start;
	int err = 0;

	result->opened_at = index ? result[-1].closed_at : now_ns();
	open_phase(run, phase, result);
	for (int i = 0; i < phase->action_count && !err; i++)
		err = perform(run, &phase->actions[i], why);
	start = result->acted_at = now_ns();

	while (!err && last.time < phase->duration) {
		uint64_t sample = run->scenario->sample;
		uint64_t time = min_u64((last.time / sample + 1) * sample, phase->duration);
		struct timespec pause = time_until(start + time);

		nanosleep(&pause, NULL);
		if (run_interrupted)
			return -EINTR;
		err = pool_check(&run->pool, why);
		time = max_u64(time, now_ns() - start);
		measure_places(run);
		fair_placement_follow(&run->fair, run->state);
		score(run, phase, result, &last, time);
		judge(run, phase, result, time);
		run->state->stall = 0;
	}
	if (err)
		return err;
	result->closed_at = now_ns();
	frame_times_close(run, phase, result);
	close_phase(run, result);
	return audit(run, phase->name, why);
}

static void count_data_errors(struct run *run)
{
	for (int i = 0; i < run->state->process_count; i++) {
		const struct process *process = &run->state->processes[i];

		if (!run->data_errors)
			run->first_data_error = process->first_error;
		run->data_errors += process->data_errors;
	}
}

static int play_phases(struct run *run, struct failure *why)
{
	uint64_t moved_before = device_moved(&run->device);
	int err = cgroups_create(&run->cgroups, why);

	run->sees_places = *run->device.debugfs &&
			   !placements_read(&run->placements, &run->device, run->state);
	for (int i = 0; i < run->scenario->phase_count && !err; i++) {
		err = play_phase(run, i, why);
		if (!err && run->after_phase)
			run->after_phase(run, i);
	}
	err = err ?: pool_stop(&run->pool, why);
	err = err ?: audit(run, "the last exit", why);
	run->moved = device_moved(&run->device) - moved_before;
	count_data_errors(run);
	return err;
}

int run_play(struct run *run, struct failure *why)
{
	int err = check_card(run, why);

	if (err)
		return err;
	if (run->standard == EXPECT_AUTO)
		run->standard = run->device.policy == POLICY_ON ? EXPECT_SERIES : EXPECT_STOCK;
	run->state = state_create(run->scenario, run->device.usable, why);
	if (!run->state)
		return -ENOMEM;
	choose_card(run);
	describe_device(run);
	run->cgroups = (struct cgroups){ .state = run->state, .device = run->device.gpu.address };
	run->pool = (struct process_pool){ run->state, &run->device, &run->cgroups, { 0 } };

	if (fair_placement_init(&run->fair, run->state, device_free(&run->device)))
		err = failure_set(why, ENOMEM, "out of memory");
	err = err ?: play_phases(run, why);

	pool_kill(&run->pool);
	cgroups_remove(&run->cgroups);
	placements_release(&run->placements);
	fair_placement_release(&run->fair);
	return err;
}

void run_release(struct run *run)
{
	state_destroy(run->state);
	run->state = NULL;
}

bool run_applies(const struct run *run, const struct expectation *expectation)
{
	return run->standard == (expectation->of_stock ? EXPECT_STOCK : EXPECT_SERIES);
}

bool run_passed(const struct run *run)
{
	for (int i = 0; i < run->scenario->phase_count; i++) {
		for (int n = 0; n < run->scenario->phases[i].expectation_count; n++) {
			const struct verdict *verdict = &run->phases[i].verdicts[n];

			if (!verdict->met && run_applies(run, verdict->expectation))
				return false;
		}
	}
	return !run->data_errors && !run->counter_errors;
}

// SPDX-License-Identifier: GPL-2.0-only
#include "verdict.h"
#include "vramload/scenario/state.h"

static bool holds(const struct verdict *verdict, uint64_t value)
{
	if (value == BYTES_UNKNOWN)
		return false;
	switch (verdict->expectation->relation) {
	case AT_MOST:
		return value <= verdict->wanted;
	case AT_LEAST:
		return value >= verdict->wanted;
	case BELOW:
		return value < verdict->wanted;
	case ABOVE:
		return value > verdict->wanted;
	default:
		return value == verdict->wanted;
	}
}

void verdict_open(struct verdict *verdict, const struct expectation *expectation, uint64_t wanted,
		  uint64_t before)
{
	*verdict = (struct verdict){
		.expectation = expectation,
		.wanted = wanted,
		.found = BYTES_UNKNOWN,
		.true_since = NEVER,
		.counting = metric_info[expectation->metric].fold == FOLD_INCREASE &&
			    !expectation->from,
		.lowest = before,
		.highest = before,
	};
}

static bool add_each(struct verdict *verdict, uint64_t time, uint64_t value)
{
	bool failed_in_window = verdict->counting && !verdict->met;

	if (!holds(verdict, value))
		verdict->true_since = NEVER;
	else if (verdict->true_since == NEVER)
		verdict->true_since = time;
	if (failed_in_window)
		return false;
	verdict->counting = time >= verdict->expectation->from;
	verdict->met = holds(verdict, value);
	verdict->found = value;
	verdict->found_at = time;
	return true;
}

/* A counter only rises, so its increase is its swing. */
static bool add_to_swing(struct verdict *verdict, uint64_t time, uint64_t value)
{
	if (time < verdict->expectation->from)
		return false;
	verdict->lowest = verdict->counting ? min_u64(verdict->lowest, value) : value;
	verdict->highest = verdict->counting ? max_u64(verdict->highest, value) : value;
	verdict->counting = true;
	verdict->found = verdict->highest == BYTES_UNKNOWN ? BYTES_UNKNOWN :
							     verdict->highest - verdict->lowest;
	verdict->found_at = time;
	verdict->met = holds(verdict, verdict->found);
	return true;
}

void verdict_set(struct verdict *verdict, uint64_t wanted, uint64_t found)
{
	verdict->wanted = wanted;
	verdict->found = found;
	verdict->met = holds(verdict, found);
}

bool verdict_add(struct verdict *verdict, uint64_t time, uint64_t value)
{
	switch (metric_info[verdict->expectation->metric].fold) {
	case FOLD_EACH:
		return add_each(verdict, time, value);
	case FOLD_FRAMES:
		return false;
	default:
		return add_to_swing(verdict, time, value);
	}
}

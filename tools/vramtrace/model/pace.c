// SPDX-License-Identifier: GPL-2.0-only
#include "pace.h"

#include <string.h>
#include <sys/param.h>

#include "lib/units.h"
#include "lib/util.h"

#define NEGLIGIBLE_SHARE 256
#define JOBS_MIN 8 /* for a mean to compare with */
/*
 * Uploads are many and short, and would drag the mean down. So short jobs are left out, unless they
 * take a real share of the time: they are then part of each frame, and a spill may make them long.
 */
#define SHORT_JOB (200 * NSEC_PER_USEC)
#define SHORT_SHARE 32
#define SHORT_SUM_MIN (100 * NSEC_PER_MSEC) /* for a mean of short jobs alone */
#define SHORT_PAUSE NSEC_PER_MSEC /* a longer one before a short job lies between two frames */
#define LESS_SPILLED 4 /* by this factor */
#define FOOTPRINT_TOLERANCE 4 /* a quarter */
#define LINK_PENALTY 15 /* VRAM is about 16 times as fast as the link */
/* No link is slower, so a few spilled pages do not get the blame for a heavier scene. */
#define BYTES_PER_NS_MIN 1
/* A game that misses every other refresh still has a job pending for half of its time. */
#define HALF_RATE_SHARE 0.5
#define SATURATED_SHARE 0.98

unsigned int spill_step(uint64_t resident, uint64_t spilled)
{
	double share = spilled ? spilled / ((double)resident + spilled) : 0;

	return share * NEGLIGIBLE_SHARE < 1 ? 0 : 1 + (unsigned int)(share * (SPILL_STEPS - 2));
}

double spill_suspicion(unsigned int step)
{
	double penalty = step ? LINK_PENALTY * (step - 0.5) / (SPILL_STEPS - 2) : 0;

	return penalty / (2 + penalty);
}

static bool has_mean(const struct pace_step *step)
{
	return step->jobs - step->short_jobs >= JOBS_MIN || step->short_ns >= SHORT_SUM_MIN;
}

static bool skips_short(const struct pace_step *base)
{
	return base->short_ns * SHORT_SHARE < base->sum.gpu_ns;
}

/* The count and the times of those jobs of @step that are compared with @base. */
static uint64_t jobs_of(const struct pace_step *step, const struct pace_step *base)
{
	return step->jobs - (skips_short(base) ? step->short_jobs : 0);
}

static double time_of(const struct pace_step *step, const struct pace_step *base)
{
	return step->sum.gpu_ns - (skips_short(base) ? step->short_ns : 0);
}

static double intervals_of(const struct pace_step *step, const struct pace_step *base)
{
	return step->sum.interval_ns - (skips_short(base) ? step->short_interval_ns : 0);
}

static double mean_job(const struct pace_step *base)
{
	return time_of(base, base) / jobs_of(base, base);
}

/* SPILL_STEPS if no step has enough jobs. */
static unsigned int least_spilled(const struct pace *pace)
{
	unsigned int step = 0;

	while (step < SPILL_STEPS && !has_mean(&pace->steps[step]))
		step++;
	return step;
}

static bool is_comparable(unsigned int base, unsigned int step)
{
	return step && base * LESS_SPILLED <= step;
}

static uint64_t loss_at(const struct pace_step *step, const struct pace_step *base)
{
	const struct job_times *sum = &step->sum;
	double extra = time_of(step, base) - mean_job(base) * jobs_of(step, base);

	extra = MIN(extra, (double)step->jobs * step->most_spilled / BYTES_PER_NS_MIN);
	return extra > 0 ? extra * excess(sum->gpu_ns, sum->counted_ns) / sum->gpu_ns : 0;
}

static bool is_pending(const struct pace_step *step, double share)
{
	return step->sum.pending_ns >= share * step->sum.interval_ns;
}

/* Slower jobs cost a game with time to spare nothing, unless they also come less often. */
static void add_compared(struct slowdown *sum, const struct pace_step *step,
			 const struct pace_step *base)
{
	/* A program's first job has no interval before it. */
	uint64_t usual = intervals_of(base, base) / (jobs_of(base, base) - 1) * jobs_of(step, base);
	uint64_t loss = loss_at(step, base);

	sum->ns += loss;
	sum->compared_ns += step->sum.gpu_ns;
	if (!is_pending(step, SATURATED_SHARE))
		loss = min_u64(loss, excess(intervals_of(step, base), usual));
	sum->likely_ns += loss;
}

static void add_blind(struct slowdown *sum, const struct pace_step *step, unsigned int index)
{
	uint64_t guess = step->sum.gpu_ns * spill_suspicion(index);

	sum->blind_ns += step->sum.gpu_ns;
	if (is_pending(step, GPU_BOUND_SHARE))
		sum->likely_ns += guess;
	else if (is_pending(step, HALF_RATE_SHARE))
		sum->possible_ns += guess;
}

struct slowdown pace_slowdown(const struct pace *pace)
{
	struct slowdown sum = pace->earlier;
	unsigned int base = least_spilled(pace);

	for (unsigned int i = 1; i < SPILL_STEPS; i++) {
		if (is_comparable(base, i))
			add_compared(&sum, &pace->steps[i], &pace->steps[base]);
		else
			add_blind(&sum, &pace->steps[i], i);
	}
	return sum;
}

bool pace_can_compare(const struct pace *pace, unsigned int step)
{
	return pace->job_ns && is_comparable(pace->job_step, step);
}

int64_t pace_excess(const struct pace *pace, unsigned int step, uint64_t gpu_ns)
{
	if (!pace_can_compare(pace, step) || (pace->skips_short && gpu_ns < SHORT_JOB))
		return 0;
	return (int64_t)(gpu_ns - pace->job_ns);
}

void pace_add(struct pace *pace, uint64_t resident, uint64_t spilled, const struct job_times *job)
{
	uint64_t footprint = resident + spilled, gpu_ns = job->gpu_ns, counted_ns = job->counted_ns;
	unsigned int index = spill_step(resident, spilled);
	struct pace_step *step = &pace->steps[index];
	int64_t extra;

	if (excess(footprint, pace->footprint) + excess(pace->footprint, footprint) >
	    pace->footprint / FOOTPRINT_TOLERANCE) {
		pace->earlier = pace_slowdown(pace);
		pace->footprint = footprint;
		pace->job_ns = 0;
		memset(pace->steps, 0, sizeof(pace->steps));
	}
	step->jobs++;
	if (gpu_ns < SHORT_JOB) {
		step->short_jobs++;
		step->short_ns += gpu_ns;
		step->short_interval_ns += MIN(job->interval_ns, job->pending_ns + SHORT_PAUSE);
	}
	step->sum.gpu_ns += gpu_ns;
	step->sum.counted_ns += counted_ns;
	step->sum.interval_ns += job->interval_ns;
	step->sum.pending_ns += job->pending_ns;
	step->most_spilled = MAX(step->most_spilled, spilled);
	extra = MIN(pace_excess(pace, index, gpu_ns), (int64_t)(spilled / BYTES_PER_NS_MIN));
	pace->excess_ns += counted_ns ? (int64_t)((double)extra * (gpu_ns - counted_ns) / gpu_ns) :
					extra;
}

uint64_t pace_tick(struct pace *pace)
{
	unsigned int base = least_spilled(pace);
	uint64_t lost = MAX(pace->excess_ns, 0);

	pace->excess_ns = 0;
	pace->job_step = base;
	pace->job_ns = base < SPILL_STEPS ? mean_job(&pace->steps[base]) : 0;
	pace->skips_short = base < SPILL_STEPS && skips_short(&pace->steps[base]);
	return lost;
}

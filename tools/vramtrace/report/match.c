// SPDX-License-Identifier: GPL-2.0-only
/*
 * Both lists of frames become curves of frame time over time, which are correlated at each shift.
 * A spike, a change of pace and mere jitter all count. Hours would take too long at full detail, so
 * a coarse pass first narrows down the shifts.
 */
#include "match.h"

#include <math.h>
#include <stdlib.h>
#include <sys/param.h>

#include "lib/must.h"

#define PRODUCTS_MAX 1e8 /* in one pass */
#define CURVE_BINS_MAX (1 << 20)
#define OVERLAP_BINS_MIN 32
#define CORRELATION_MIN 0.5
/* A shift fits too if its misfit is above the best by at most this, over the root of the bins. */
#define NOISE_MARGIN 10
/* One frame of a loading screen must not outweigh the rest. */
#define LONGEST_FACTOR 4
#define UNCERTAINTY_MAX ((int64_t)NSEC_PER_SEC / 2)

/* In the first bin, the first frame ends. */
struct curve {
	float *bins;
	int64_t count;
};

/* From the end of the first frame that was found to that of the log's first. */
struct shifts {
	int64_t low, best, high;
};

static int64_t span_of(const struct frame_log *log)
{
	return log->frames[log->count - 1].end - log->frames[0].end;
}

static struct curve make_curve(const struct frame_log *log, int64_t median, int64_t width)
{
	struct curve curve = { .count = span_of(log) / width };
	int64_t at = 0;

	curve.bins = must(calloc(curve.count + 1, sizeof(*curve.bins)));
	for (size_t i = 1; i < log->count; i++) {
		double level = MIN((double)log->frames[i].length / median, LONGEST_FACTOR) - 1;

		for (int64_t end = log->frames[i].end - log->frames[0].end, step; at < end;
		     at += step) {
			step = MIN(end - at, width - at % width);
			curve.bins[at / width] += level * step / width;
		}
	}
	return curve;
}

/* Pearson's, where they overlap. 0 if one is flat there. */
static double correlate(const struct curve *log, const struct curve *found, int64_t shift)
{
	int64_t from = MAX(-shift, 0), to = MIN(log->count, found->count - shift), n = to - from;
	double x = 0, y = 0, xx = 0, yy = 0, xy = 0;

	if (n < OVERLAP_BINS_MIN)
		return 0;
	for (int64_t i = from; i < to; i++) {
		double a = log->bins[i], b = found->bins[i + shift];

		x += a;
		y += b;
		xx += a * a;
		yy += b * b;
		xy += a * b;
	}
	xx -= x * x / n;
	yy -= y * y / n;
	return MIN(xx, yy) > n * 1e-8 ? (xy - x * y / n) / sqrt(xx * yy) : 0;
}

/* Narrows @shifts to those that fit about as well as the best. False if none fits. */
static bool narrow(const struct curve *log, const struct curve *found, int64_t width,
		   struct shifts *shifts)
{
	int64_t first = shifts->low / width, last = shifts->high / width - first, best = 0, low = 0;
	double *fit = must(calloc(last + 1, sizeof(*fit))), least;
	bool fits;

	for (int64_t i = 0; i <= last; i++) {
		fit[i] = correlate(log, found, first + i);
		best = fit[i] > fit[best] ? i : best;
	}
	fits = fit[best] >= CORRELATION_MIN;
	least = fit[best] -
		fabs(1 - fit[best]) * NOISE_MARGIN / sqrt(MIN(log->count, found->count));
	/* Rounding must not choose between shifts that are as good. */
	least -= 1e-6;
	while (fits && fit[low] < least)
		low++;
	while (fits && fit[last] < least)
		last--;
	*shifts = (struct shifts){ (first + low - 1) * width, (first + best) * width,
				   (first + last + 1) * width };
	free(fit);
	return fits;
}

static int64_t finest_width(const struct frame_log *log, const struct frame_log *found,
			    const struct shifts *shifts)
{
	double overlap = MIN(span_of(log), span_of(found));
	int64_t width = sqrt(overlap * (shifts->high - shifts->low) / PRODUCTS_MAX);

	width = MAX(width, MAX(span_of(log), span_of(found)) / CURVE_BINS_MAX);
	return MAX(width, log->median / 2) + 1;
}

bool match_rhythm(const struct frame_log *log, const struct frame_log *found, struct match *match)
{
	int64_t overlap, width, before = INT64_MAX;
	struct shifts shifts;
	bool fits = true;

	if (!found->count)
		return false;
	/* A short overlap matches by chance, so it must be half of the shorter one. */
	overlap = MIN(span_of(log), span_of(found)) / 2;
	shifts = (struct shifts){ .low = overlap - span_of(log), .high = span_of(found) - overlap };
	for (; fits && (width = finest_width(log, found, &shifts)) < before - before / 4;
	     before = width) {
		struct curve logged = make_curve(log, log->median, width);
		struct curve seen = make_curve(found, log->median, width);

		fits = narrow(&logged, &seen, width, &shifts);
		free(logged.bins);
		free(seen.bins);
	}
	match->start = found->frames[0].end + shifts.best - log->frames[0].end;
	match->uncertainty = MAX(shifts.best - shifts.low, shifts.high - shifts.best);
	return fits && match->uncertainty < UNCERTAINTY_MAX;
}

// SPDX-License-Identifier: GPL-2.0-only
#include "match.h"

#include <stdlib.h>
#include <string.h>
#include <sys/param.h>

#include "play.h"

#define MARKS 32
#define ANCHORS 8
#define CANDIDATES 256
#define MATCHES_MIN 3

/* The longest frames that stand out, longest first. */
static size_t find_marks(const struct frame_log *log, struct frame *marks, size_t most)
{
	size_t count = 0;

	for (const struct frame *frame = log->frames; frame < log->frames + log->count; frame++) {
		size_t at = count;

		while (at && marks[at - 1].length < frame->length)
			at--;
		if (at == most || frame->length < log->median + log->median / 4)
			continue;
		count = MIN(count + 1, most);
		memmove(&marks[at + 1], &marks[at], (count - 1 - at) * sizeof(*marks));
		marks[at] = *frame;
	}
	return count;
}

static bool are_alike(int64_t a, int64_t b)
{
	return llabs(a - b) <= MAX(a, b) / 5;
}

/* The CPU runs ahead of the GPU by a frame or two, and not always by as much. */
static bool has_twin(const struct frame_log *found, int64_t end, int64_t length)
{
	int64_t slack = 2 * found->median;

	for (size_t i = first_frame_from(found, end - slack);
	     i < found->count && found->frames[i].end <= end + slack; i++)
		if (are_alike(found->frames[i].length, length))
			return true;
	return false;
}

/* How many marks have a twin. 0 unless most of those do that the recording covers. */
static size_t count_matches(const struct frame *marks, size_t count, const struct frame_log *found,
			    int64_t start)
{
	size_t covered = 0, matches = 0;

	for (size_t i = 0; i < count; i++) {
		int64_t end = marks[i].end + start;

		covered += end >= found->frames[0].end &&
			   end <= found->frames[found->count - 1].end;
		matches += has_twin(found, end, marks[i].length);
	}
	return 2 * matches > covered ? matches : 0;
}

bool match_rhythm(const struct frame_log *log, const struct frame_log *found, int64_t *start)
{
	struct frame marks[MARKS], candidates[CANDIDATES];
	size_t count = find_marks(log, marks, MARKS), best = 0;
	size_t choices = find_marks(found, candidates, CANDIDATES);
	bool tied = false;

	for (size_t anchor = 0; anchor < MIN(count, ANCHORS); anchor++) {
		for (size_t i = 0; i < choices; i++) {
			int64_t tried = candidates[i].end - marks[anchor].end;
			size_t matches = are_alike(candidates[i].length, marks[anchor].length) ?
						 count_matches(marks, count, found, tried) :
						 0;

			if (matches > best) {
				best = matches;
				*start = tried;
				tied = false;
			} else if (best && matches == best &&
				   llabs(tried - *start) > 4 * found->median) {
				tied = true;
			}
		}
	}
	return best >= MIN(count, MATCHES_MIN) && best && !tied;
}

// SPDX-License-Identifier: GPL-2.0-only
#include "mangohud.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <time.h>

#include "csv.h"
#include "lib/textfile.h"

#define HEADER_LINES_MAX 64
#define ABSENT CSV_FIELDS_MAX
#define NS_MAX 1e16

struct reader {
	const char *name;
	struct failure *why;
	char *rest;
	size_t line;
	char separator;
	size_t fps, frametime, elapsed; /* columns */
	size_t width;
	size_t capacity;
	double frametime_unit; /* in ns; 0 until the first frame shows it */
};

static char *next_line(struct reader *reader)
{
	reader->line++;
	return strsep(&reader->rest, "\n");
}

static size_t find_column(const struct csv_row *row, const char *title)
{
	for (size_t i = 0; i < row->count; i++)
		if (!strcasecmp(row->fields[i], title))
			return i;
	return ABSENT;
}

static int read_header(struct reader *reader)
{
	struct csv_row row;
	char *line;

	while (reader->line < HEADER_LINES_MAX && (line = next_line(reader))) {
		reader->separator = csv_separator(line);
		csv_split(line, reader->separator, &row);
		if (find_column(&row, "Average FPS") != ABSENT)
			return failure_set(
				reader->why, EINVAL,
				"%s is MangoHud's summary; give the log beside it, whose "
				"name lacks '_summary'",
				reader->name);
		reader->fps = find_column(&row, "fps");
		if (reader->fps == ABSENT)
			continue;
		reader->frametime = find_column(&row, "frametime");
		reader->elapsed = find_column(&row, "elapsed");
		reader->width = row.count;
		if (reader->elapsed == ABSENT)
			return failure_set(reader->why, EINVAL,
					   "%s:%zu: no column is called 'elapsed'", reader->name,
					   reader->line);
		return 0;
	}
	return failure_set(reader->why, EINVAL,
			   "%s is not a MangoHud log: no line names the columns fps and elapsed",
			   reader->name);
}

static int read_number(struct reader *reader, const struct csv_row *row, size_t column,
		       const char *title, double *number)
{
	const char *field = column < row->count ? row->fields[column] : "";

	if (column == reader->elapsed ? !csv_whole_number(field, number) :
					!csv_number(field, reader->separator, number))
		return failure_set(reader->why, EINVAL,
				   "%s:%zu: %s is '%.40s', which is not a plain number",
				   reader->name, reader->line, title, field);
	return 0;
}

/* Some versions write frametime in us and some in ms. Its product with fps tells which. */
static double frame_length(struct reader *reader, double fps, double frametime)
{
	if (reader->frametime == ABSENT)
		return fps ? NSEC_PER_SEC / fps : 0;
	if (!reader->frametime_unit && fps * frametime > 0)
		reader->frametime_unit = fps * frametime > 30000 ? NSEC_PER_USEC : NSEC_PER_MSEC;
	return frametime * (reader->frametime_unit ?: NSEC_PER_MSEC);
}

static int append(struct reader *reader, struct frame_log *log, struct frame frame)
{
	if (log->frames && frame.end < log->frames[log->count - 1].end)
		return failure_set(
			reader->why, EINVAL,
			"%s:%zu: elapsed goes backwards; was the log sorted, or joined to "
			"another?",
			reader->name, reader->line);
	if (!log->frames || log->count == reader->capacity) {
		size_t capacity = 2 * reader->capacity + 1024;
		struct frame *more = reallocarray(log->frames, capacity, sizeof(*more));

		if (!more)
			return failure_set(reader->why, ENOMEM, "out of memory");
		log->frames = more;
		reader->capacity = capacity;
	}
	log->frames[log->count++] = frame;
	return 0;
}

static int read_frame(struct reader *reader, const struct csv_row *row, struct frame_log *log)
{
	double fps = 0, frametime = 0, elapsed = 0, length;
	int err = read_number(reader, row, reader->elapsed, "elapsed", &elapsed);

	if (!err && reader->frametime != ABSENT)
		err = read_number(reader, row, reader->frametime, "frametime", &frametime);
	/* MangoHud divides by a frametime of 0 before it has timed a frame. */
	if (err || (reader->frametime != ABSENT && !frametime))
		return err;
	err = read_number(reader, row, reader->fps, "fps", &fps);
	if (err)
		return err;

	length = frame_length(reader, fps, frametime);
	/* The version that brought frametime also changed elapsed from us to ns. */
	if (reader->frametime == ABSENT)
		elapsed *= NSEC_PER_USEC;
	if (elapsed > NS_MAX || length > NS_MAX)
		return failure_set(reader->why, EINVAL, "%s:%zu: a time of over 100 days",
				   reader->name, reader->line);
	return length < 1 ?
		       0 :
		       append(reader, log, (struct frame){ llround(elapsed), llround(length) });
}

static int read_frames(struct reader *reader, struct frame_log *log)
{
	struct csv_row row;
	char *line;
	int err = 0;

	while (!err && (line = next_line(reader))) {
		csv_split(line, reader->separator, &row);
		/* A log that was copied from a bug report may end in its Markdown fence. */
		if (!row.count || !strcmp(row.fields[0], "```"))
			continue;
		if (row.count > reader->width)
			return failure_set(
				reader->why, EINVAL,
				"%s:%zu: %zu values under %zu columns; were numbers written "
				"with decimal commas?",
				reader->name, reader->line, row.count, reader->width);
		err = read_frame(reader, &row, log);
		/* A game that crashes stops in the middle of a line. */
		if (err == -EINVAL && !reader->rest) {
			log->cut_short = true;
			return 0;
		}
	}
	return err;
}

/* By bisection, as sorting hours of frames would double the memory. */
int64_t median_length(const struct frame_log *log)
{
	int64_t low = 0, high = INT64_MAX;

	while (low < high) {
		int64_t middle = low + (high - low) / 2;
		size_t within = 0;

		for (size_t i = 0; i < log->count; i++)
			within += log->frames[i].length <= middle;
		if (within > log->count / 2)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

static int summarise(struct reader *reader, struct frame_log *log)
{
	int64_t span;
	double sum = 0;

	if (!log->count)
		return failure_set(reader->why, EINVAL, "%s has no frames", reader->name);
	for (size_t i = 0; i < log->count; i++)
		sum += log->frames[i].length;
	log->median = median_length(log);

	span = log->frames[log->count - 1].end - log->frames[0].end;
	log->sampled = span > 1.5 * sum;
	return 0;
}

int mangohud_parse(char *text, const char *name, struct frame_log *log, struct failure *why)
{
	struct reader reader = { .name = name, .why = why, .rest = text };
	int err;

	*log = (struct frame_log){};
	err = read_header(&reader) ?: read_frames(&reader, log) ?: summarise(&reader, log);
	if (err) {
		free(log->frames);
		*log = (struct frame_log){};
	}
	return err;
}

int mangohud_read(const char *path, struct frame_log *log, struct failure *why)
{
	struct text text;
	int err = textfile_read(path, MANGOHUD_SIZE_MAX, &text, why);

	if (err)
		return err;
	err = mangohud_parse(text.data, path, log, why);
	free(text.data);
	return err;
}

bool mangohud_start_time(const char *path, int64_t *seconds)
{
	const char *name = basename(path);

	/* From the end, since the program's name may have a date in it too. */
	for (size_t at = strlen(name); at--;) {
		struct tm time = {};

		if (name[at] == '_' && strptime(name + at, "_%Y-%m-%d_%H-%M-%S", &time) &&
		    time.tm_year >= 70 && time.tm_year < 300) {
			*seconds = timegm(&time);
			return true;
		}
	}
	return false;
}

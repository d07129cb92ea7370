// SPDX-License-Identifier: GPL-2.0-only
/* Recordings come from strangers, so nothing in one is trusted: not even its schema. */
#include <endian.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "vramtrace/model/query.h"
#include "lib/must.h"
#include "recording.h"

#define EXITED_MAX 1024
#define READ_WAIT_MS 5000
#define UTC_OFFSET_MAX 86400
#define BATCH_ROWS 1024

/* Rows are copied out, so that a view that blocks on its output holds no lock on the file. */
struct batch {
	struct row {
		struct event event;
		bool valid;
		char *text;
		size_t packed; /* the size of text, if that holds jobs */
	} rows[BATCH_ROWS];
	size_t count;
	int64_t last_row;
};

/* The start of every SQLite file, in big-endian. */
struct sqlite_header {
	char magic[16];
	uint8_t unused[44];
	uint32_t user_version;
	uint32_t vacuum;
	uint32_t application_id;
};

static int damaged(const struct recording *recording, const char *detail, struct failure *why)
{
	return failure_set(why, EBADMSG, "%s is truncated or damaged (%s)", recording->path,
			   detail);
}

static int read_failed(const struct recording *recording, struct failure *why)
{
	switch (sqlite3_errcode(recording->db)) {
	case SQLITE_BUSY:
		return failure_set(why, EBUSY, "%s is locked by another program", recording->path);
	case SQLITE_READONLY:
		return failure_set(why, EACCES,
				   "%s was interrupted, and needs write access to recover: copy it "
				   "with its -journal file to a directory of your own",
				   recording->path);
	default:
		return damaged(recording, sqlite3_errmsg(recording->db), why);
	}
}

/* Read by hand, so that SQLite never touches a file that is not ours. */
static int check_header(const char *path, struct stat *status, struct failure *why)
{
	int fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	struct sqlite_header header = {};
	ssize_t size = -1;

	if (fd < 0)
		return failure_set(why, errno, "cannot open %s: %s", path, strerror(errno));
	if (!fstat(fd, status) && S_ISREG(status->st_mode))
		size = read(fd, &header, sizeof(header));
	close(fd);

	if (size < 0)
		return failure_set(why, EINVAL, "%s is not a regular file", path);
	if (!size)
		return failure_set(why, EBADMSG, "%s is empty", path);
	if (memcmp(header.magic, "SQLite format 3", sizeof(header.magic)) != 0)
		return failure_set(why, EBADMSG, "%s is not a vramtrace recording%s", path,
				   !memcmp(header.magic, "\x1f\x8b", 2) ? "; gunzip it first" : "");
	if (size < (ssize_t)sizeof(header))
		return failure_set(why, EBADMSG, "%s is truncated", path);
	if (be32toh(header.application_id) != RECORDING_APPLICATION_ID)
		return failure_set(why, EBADMSG,
				   "%s is a SQLite file, but not a vramtrace recording", path);
	if (be32toh(header.user_version) > RECORDING_VERSION)
		return failure_set(why, ENOTSUP,
				   "%s is from a newer vramtrace (format %" PRIu32
				   "; this one reads %d): upgrade to read it",
				   path, be32toh(header.user_version), RECORDING_VERSION);
	return 0;
}

static void keep_text(const char **setting, const char *text)
{
	if (!*setting && text)
		*setting = strdup(text);
}

static int take_info(void *context, int count, char **values, char **names)
{
	const char *key = values[0] ?: "", *text = values[1];
	int64_t number = text ? strtoll(text, NULL, 10) : 0;
	struct recording *recording = context;
	struct recording_info *info = &recording->info;

	if (!strcmp(key, "kernel"))
		escape_text(info->kernel, sizeof(info->kernel), text ?: "");
	else if (!strcmp(key, "patched"))
		info->patched = number;
	else if (!strcmp(key, "timed"))
		info->timed = number;
	else if (!strcmp(key, "sees_stops"))
		info->sees_stops = number;
	else if (!strcmp(key, "complete"))
		info->complete = number;
	else if (!strcmp(key, "started_ns"))
		info->started = number;
	else if (!strcmp(key, "utc_offset_s"))
		info->utc_offset = number;
	else if (!strcmp(key, "window_ns"))
		info->window = number;
	else if (!strcmp(key, "pid"))
		keep_text(&info->filter.pids, text);
	else if (!strcmp(key, "name"))
		keep_text(&info->filter.name, text);
	else if (!strcmp(key, "cgroup"))
		keep_text(&info->filter.cgroup, text);
	else if (!strcmp(key, "device"))
		keep_text(&info->filter.device, text);
	else if (!strcmp(key, "duration"))
		info->duration = number;
	else if (!strcmp(key, "last_row"))
		recording->last_row = number;
	return 0;
}

/* SQLite reads the missing end of a last page as zeros, and would not always notice. */
static bool has_whole_pages(const struct recording *recording)
{
	struct stat status;

	return !stat(recording->path, &status) && status.st_size % 512 == 0;
}

int recording_open(struct recording *recording, const char *path, struct failure *why)
{
	struct recording_info *info = &recording->info;
	struct stat checked = {};
	int err = check_header(path, &checked, why);

	*recording = (struct recording){};
	if (err)
		return err;
	/* Writable where possible, so that SQLite can undo a commit that was cut short. */
	if (recording_connect(recording, path, &checked))
		return failure_set(why, EIO, "cannot open %s: it was replaced or removed", path);
	sqlite3_db_config(recording->db, SQLITE_DBCONFIG_DEFENSIVE, 1, NULL);
	sqlite3_db_config(recording->db, SQLITE_DBCONFIG_ENABLE_VIEW, 0, NULL);
	sqlite3_db_config(recording->db, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, NULL);
	sqlite3_limit(recording->db, SQLITE_LIMIT_LENGTH, 4 * RECORDING_TEXT_MAX);
	sqlite3_busy_timeout(recording->db, READ_WAIT_MS);

	/* One transaction, as the recorder may still be at work. */
	if (sqlite3_exec(recording->db,
			 "PRAGMA query_only = ON; PRAGMA cell_size_check = ON; BEGIN;"
			 "SELECT key, value FROM info;"
			 "SELECT 'last_row', max(rowid) FROM events;"
			 "SELECT 'duration', time FROM events ORDER BY rowid DESC LIMIT 1",
			 take_info, recording, NULL))
		return read_failed(recording, why);
	if (!has_whole_pages(recording))
		return damaged(recording, "it ends within a page", why);
	if (!info->window || info->started < 0 || info->duration > TIME_MAX ||
	    info->utc_offset > UTC_OFFSET_MAX || info->utc_offset < -UTC_OFFSET_MAX)
		return damaged(recording, "its times make no sense", why);
	return sqlite3_exec(recording->db, "COMMIT", NULL, NULL, NULL) ?
		       read_failed(recording, why) :
		       0;
}

/* Twice the size of the BPF maps, since the model lags behind them. */
static bool is_overfull(const struct model *model)
{
	return model->buffers.count > 2 * TRACED_BUFFERS_MAX ||
	       model->processes.count + model->groups.count > 4 * TRACED_PROCESSES_MAX;
}

static bool read_event(sqlite3_stmt *row, struct event *event)
{
	uint64_t n[RECORDING_NUMBERS];

	for (int i = 0; i < RECORDING_NUMBERS; i++)
		n[i] = sqlite3_column_int64(row, i);
	*event = (struct event){
		.time = n[0],
		.id = n[1],
		.owner = n[2],
		.actor = n[3],
		.bytes = n[4],
		.value = n[5],
		.kind = n[6],
		.device = n[7],
		.from = n[8],
		.to = n[9],
		.wanted = n[10],
		.cause = n[11],
		.flags = n[12],
		.priority = n[13],
	};
	return (n[6] | n[7] | n[8] | n[9] | n[10] | n[11] | n[12]) <= UINT8_MAX &&
	       n[13] <= UINT16_MAX;
}

static void read_row(sqlite3_stmt *rows, struct row *row)
{
	const void *text = sqlite3_column_text(rows, RECORDING_NUMBERS);
	size_t size = sqlite3_column_bytes(rows, RECORDING_NUMBERS);

	row->valid = read_event(rows, &row->event);
	row->packed = row->event.kind == EVENT_JOB ? size : 0;
	row->text = text ? memcpy(must(malloc(size + 1)), text, size + 1) : NULL;
}

static int read_batch(struct recording *recording, sqlite3_stmt *rows, struct batch *batch,
		      struct failure *why)
{
	int err = 0;

	sqlite3_bind_int64(rows, 1, batch->last_row);
	sqlite3_bind_int64(rows, 2, recording->last_row);
	for (batch->count = 0; batch->count < BATCH_ROWS && sqlite3_step(rows) == SQLITE_ROW;) {
		read_row(rows, &batch->rows[batch->count++]);
		batch->last_row = sqlite3_column_int64(rows, RECORDING_NUMBERS + 1);
	}
	if (sqlite3_reset(rows))
		err = read_failed(recording, why);
	return err;
}

static int senseless(const struct pipeline *to)
{
	return failure_set(to->why, EINVAL, "event %" PRIu64 " makes no sense",
			   to->model->events + 1);
}

static int feed_event(const struct recording *recording, const struct event *event,
		      const char *text, const struct pipeline *to)
{
	int err;

	if (event->time < to->model->now || event->time > recording->info.duration)
		return senseless(to);
	err = pipeline_feed(to, event, text);
	if (!err && is_overfull(to->model))
		return failure_set(to->why, EINVAL,
				   "it has more buffers or processes than can be traced");
	return err;
}

static int feed_row(struct recording *recording, const struct row *row, const struct pipeline *to)
{
	struct job_pack *jobs = &recording->jobs;
	struct event job;
	int err = 0;

	if (!row->valid || !job_pack_reset(jobs, row->event.id, row->text, row->packed))
		return senseless(to);
	if (!row->packed)
		return feed_event(recording, &row->event, row->text, to);
	while (!err && jobs->read < jobs->size)
		err = job_pack_next(jobs, &job) ? feed_event(recording, &job, NULL, to) :
						  senseless(to);
	return err;
}

static int feed_rows(struct recording *recording, sqlite3_stmt *rows, const struct pipeline *to)
{
	struct batch *batch = must(calloc(1, sizeof(*batch)));
	int err;

	batch->last_row = INT64_MIN;
	do {
		err = read_batch(recording, rows, batch, to->why);
		for (size_t i = 0; i < batch->count; i++) {
			err = err ?: feed_row(recording, &batch->rows[i], to);
			free(batch->rows[i].text);
		}
	} while (!err && batch->count == BATCH_ROWS);
	free(batch);
	return err == -EINVAL ? damaged(recording, to->why->text, to->why) : err;
}

int recording_replay(struct recording *recording, const struct pipeline *pipeline)
{
	const struct recording_info *info = &recording->info;
	struct model *model = pipeline->model;
	sqlite3_stmt *rows;
	int err = 0;

	if (!filter_names_processes(&model->filter) && !model->filter.device)
		model->filter = info->filter;
	model->window = model->window ?: info->window;
	model->exited_max = EXITED_MAX;
	model->patched = info->patched;
	model->timed = info->timed;
	model->sees_stops = info->sees_stops;
	model->started = info->started;

	if (sqlite3_prepare_v2(recording->db,
			       "SELECT " RECORDING_COLUMNS
			       ", rowid FROM events WHERE rowid > ? AND rowid <= ? ORDER BY rowid",
			       -1, &rows, NULL))
		return read_failed(recording, pipeline->why);
	if (pipeline->view->start)
		err = pipeline->view->start(pipeline->self, model, pipeline->why);
	err = err ?: feed_rows(recording, rows, pipeline);
	sqlite3_finalize(rows);
	if (!err && model->filter.device && !model_next_card(model, NULL))
		return failure_set(pipeline->why, ENODEV,
				   "%s has no GPU '%s'; 'report' without --device lists its cards",
				   recording->path, model->filter.device);
	return err;
}

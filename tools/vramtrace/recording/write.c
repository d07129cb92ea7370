// SPDX-License-Identifier: GPL-2.0-only
/*
 * A rollback journal, not WAL: whatever was saved is then in the one file that
 * a user will attach to a bug report, even after a crash.
 */
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/utsname.h>
#include <time.h>
#include <unistd.h>

#include "vramtrace/model/names.h"
#include "recording.h"

#define FINISH_WAIT_MS 60000
/* Long enough for a vramtrace to read one batch, which is all that it locks the file for. */
#define SAVE_WAIT_MS 50

static const char schema[] =
	"CREATE TABLE info(key TEXT PRIMARY KEY, value);"
	"CREATE TABLE names(field TEXT, number INTEGER, name TEXT, PRIMARY KEY(field, number));"
	"CREATE TABLE events(time INTEGER, id INTEGER, owner INTEGER, actor INTEGER,"
	" bytes INTEGER, value INTEGER, kind INTEGER, device INTEGER, source INTEGER,"
	" target INTEGER, wanted INTEGER, cause INTEGER, flags INTEGER, priority INTEGER,"
	" text TEXT);";

static int write_failed(struct recording *recording, struct failure *why)
{
	int code = sqlite3_errcode(recording->db), system = sqlite3_system_errno(recording->db);
	const char *cause = code == SQLITE_FULL		   ? "the disk is full" :
			    code == SQLITE_IOERR && system ? strerror(system) :
			    code == SQLITE_BUSY		   ? "another program keeps it locked" :
							     sqlite3_errmsg(recording->db);

	if (!recording->saved)
		return failure_set(why, EIO, "cannot write %s: %s", recording->path, cause);
	return failure_set(why, EIO, "cannot write %s: %s; it holds the first %s", recording->path,
			   cause, duration_format(recording->saved).text);
}

/* @format is for sqlite3_mprintf(), whose %Q quotes a text. */
static int execute(struct recording *recording, const char *format, ...)
{
	va_list args;
	char *sql;
	int code;

	va_start(args, format);
	sql = sqlite3_vmprintf(format, args);
	va_end(args);
	code = sql ? sqlite3_exec(recording->db, sql, NULL, NULL, NULL) : SQLITE_NOMEM;
	sqlite3_free(sql);
	return code;
}

static int write_names(struct recording *recording, const char *field, const char *const *names,
		       int count)
{
	int code = SQLITE_OK;

	for (int i = 0; i < count && !code; i++)
		if (names[i])
			code = execute(recording, "INSERT INTO names VALUES(%Q, %d, %Q)", field, i,
				       names[i]);
	return code;
}

static int write_header(struct recording *recording, const struct recording_info *info)
{
	const struct filter *filter = &info->filter;

	return execute(recording,
		       "PRAGMA synchronous = NORMAL; PRAGMA cache_spill = OFF; BEGIN;"
		       "PRAGMA application_id = %d; PRAGMA user_version = %d; %s"
		       "INSERT INTO info VALUES ('vramtrace', %Q), ('kernel', %Q), ('patched', %d),"
		       " ('complete', 0), ('started_ns', %lld), ('utc_offset_s', %lld),"
		       " ('window_ns', %llu), ('pid', %Q), ('name', %Q), ('cgroup', %Q),"
		       " ('device', %Q), ('timed', %d), ('sees_stops', %d)",
		       RECORDING_APPLICATION_ID, RECORDING_VERSION, schema, UNEVICT_VERSION,
		       info->kernel, info->patched, (long long)info->started,
		       (long long)info->utc_offset, (unsigned long long)info->window, filter->pids,
		       filter->name, filter->cgroup, filter->device, info->timed,
		       info->sees_stops) ||
	       write_names(recording, "kind", kind_names, EVENT_KINDS) ||
	       write_names(recording, "place", place_names, PLACES) ||
	       write_names(recording, "cause", cause_names, CAUSES) ||
	       write_names(recording, "refusal", refusal_names, REFUSALS) ||
	       write_names(recording, "state", state_names, STATES) ||
	       write_names(recording, "activity", activity_names, ACTIVITIES) ||
	       write_names(recording, "engine", engine_names, ENGINES) ||
	       write_names(recording, "delay", delay_names, DELAYS) ||
	       write_names(recording, "call", call_names, CALLS) ||
	       execute(recording, "COMMIT; BEGIN");
}

struct recording_info recording_describe(const struct model *model)
{
	struct recording_info info = {
		.patched = model->patched,
		.timed = model->timed,
		.sees_stops = model->sees_stops,
		.window = model->window,
		.filter = model->filter,
		.started = model->started,
	};
	time_t started = model->started / NSEC_PER_SEC;
	struct utsname system;
	struct tm local;

	if (!uname(&system))
		snprintf(info.kernel, sizeof(info.kernel), "%s", system.release);
	if (localtime_r(&started, &local))
		info.utc_offset = local.tm_gmtoff;
	return info;
}

int recording_check_path(const char *path, bool force, struct failure *why)
{
	struct stat old;

	if (!strcmp(path, "-"))
		return failure_set(why, EINVAL, "a recording is a database, and needs a real file");
	if (lstat(path, &old))
		return 0;
	if (!S_ISREG(old.st_mode))
		return failure_set(why, EEXIST, "%s exists and is not a regular file", path);
	return force ? 0 : failure_set(why, EEXIST, "%s exists; --force replaces it", path);
}

int recording_create(struct recording *recording, const char *path, bool force,
		     const struct recording_info *info, struct failure *why)
{
	int fd, err = recording_check_path(path, force, why);
	struct stat created = {};

	*recording = (struct recording){};
	if (err)
		return err;
	if ((force && unlink(path) && errno != ENOENT) ||
	    (fd = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666)) < 0)
		return failure_set(why, errno, "cannot create %s: %s", path, strerror(errno));
	fstat(fd, &created);
	close(fd);
	if (recording_connect(recording, path, &created))
		return failure_set(why, EIO, "cannot open %s: it was replaced or removed", path);
	if (write_header(recording, info) ||
	    sqlite3_prepare_v2(recording->db,
			       "INSERT INTO events(" RECORDING_COLUMNS
			       ") VALUES(?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
			       -1, &recording->insert, NULL)) {
		err = write_failed(recording, why);
		recording_close(recording);
		unlink(path);
	}
	return err;
}

/* The caller has bound the last column. */
static int insert(struct recording *recording, const struct event *event, struct failure *why)
{
	const uint64_t numbers[RECORDING_NUMBERS] = {
		event->time,   event->id,    event->owner,  event->actor,    event->bytes,
		event->value,  event->kind,  event->device, event->from,     event->to,
		event->wanted, event->cause, event->flags,  event->priority,
	};

	for (int i = 0; i < RECORDING_NUMBERS; i++)
		sqlite3_bind_int64(recording->insert, i + 1, (int64_t)numbers[i]);
	sqlite3_step(recording->insert);
	return sqlite3_reset(recording->insert) ? write_failed(recording, why) : 0;
}

static int insert_jobs(struct recording *recording, struct failure *why)
{
	struct job_pack *jobs = &recording->jobs;
	const struct event row = { .time = recording->latest,
				   .kind = EVENT_JOB,
				   .id = jobs->start };
	int err;

	if (!jobs->size)
		return 0;
	sqlite3_bind_blob(recording->insert, RECORDING_NUMBERS + 1, jobs->bytes, (int)jobs->size,
			  SQLITE_STATIC);
	err = insert(recording, &row, why);
	job_pack_reset(jobs, 0, NULL, 0);
	return err;
}

int recording_add(struct recording *recording, const struct event *event, const char *text,
		  struct failure *why)
{
	bool is_job = event->kind == EVENT_JOB;
	int err = 0;

	if (!is_job || !job_pack_add(&recording->jobs, event)) {
		err = insert_jobs(recording, why);
		if (is_job)
			job_pack_add(&recording->jobs, event);
	}
	recording->latest = event->time;
	if (err || is_job)
		return err;
	sqlite3_bind_text(recording->insert, RECORDING_NUMBERS + 1, text, -1, SQLITE_STATIC);
	return insert(recording, event, why);
}

int recording_save(struct recording *recording, struct failure *why)
{
	int code, err = insert_jobs(recording, why);

	if (err)
		return err;

	sqlite3_busy_timeout(recording->db, SAVE_WAIT_MS);
	code = execute(recording, "COMMIT; BEGIN");

	/* Someone is reading the file. The events wait in memory for the next try. */
	recording->locked = code == SQLITE_BUSY;
	if (recording->locked)
		return 0;
	if (code)
		return write_failed(recording, why);
	recording->saved = recording->latest;
	return 0;
}

int recording_finish(struct recording *recording, struct failure *why)
{
	int err = insert_jobs(recording, why);

	if (err)
		return err;
	sqlite3_busy_timeout(recording->db, FINISH_WAIT_MS);
	if (execute(recording, "UPDATE info SET value = 1 WHERE key = 'complete'; COMMIT"))
		return write_failed(recording, why);
	return 0;
}

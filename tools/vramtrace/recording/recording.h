/* SPDX-License-Identifier: GPL-2.0-only */
/* A recording is a SQLite file of events. docs/vramtrace.md describes its tables. */
#ifndef VRAMTRACE_RECORDING_H
#define VRAMTRACE_RECORDING_H

#include <sqlite3.h>
#include <sys/stat.h>

#include "job_pack.h"
#include "vramtrace/model/view.h"

#define RECORDING_APPLICATION_ID 0x56524d54 /* "VRMT" */
#define RECORDING_VERSION 3
#define RECORDING_TEXT_MAX 4096

#define RECORDING_COLUMNS                                                                     \
	"time, id, owner, actor, bytes, value, kind, device, source, target, wanted, cause, " \
	"flags, priority, text"
#define RECORDING_NUMBERS 14

struct recording_info {
	char kernel[128]; /* its release */
	bool patched;
	bool timed;
	bool sees_stops;
	bool complete; /* the recorder ended in good order */
	int64_t started; /* ns since 1970 */
	int64_t utc_offset; /* seconds, where it was recorded */
	uint64_t window;
	struct filter filter;
	uint64_t duration; /* set by the reader */
};

struct recording {
	sqlite3 *db;
	const char *path;
	struct recording_info info;
	sqlite3_stmt *insert;
	struct job_pack jobs; /* not yet inserted */
	uint64_t latest;
	uint64_t saved; /* the time of the last event that is safe on disk */
	bool locked; /* another program kept the last save from happening */
	int64_t last_row; /* when it was opened: a reader goes no further */
};

/* Opens @path, even if it looks like one of SQLite's special names, if it is still @checked. */
int recording_connect(struct recording *recording, const char *path, const struct stat *checked);
void recording_close(struct recording *recording);

/* write.c */

/* Describes a recording of @model that is made on this machine now. */
struct recording_info recording_describe(const struct model *model);

/* Fails if @path is in the way, or cannot be replaced even with @force. Changes nothing. */
int recording_check_path(const char *path, bool force, struct failure *why);
int recording_create(struct recording *recording, const char *path, bool force,
		     const struct recording_info *info, struct failure *why);
int recording_add(struct recording *recording, const struct event *event, const char *text,
		  struct failure *why);
/* Makes what was added survive a crash. */
int recording_save(struct recording *recording, struct failure *why);
int recording_finish(struct recording *recording, struct failure *why);

/* read.c */

int recording_open(struct recording *recording, const char *path, struct failure *why);

/*
 * Feeds every event to the pipeline. Where its model has no filter or window,
 * it gets the recorder's, and must then not outlive @recording.
 */
int recording_replay(struct recording *recording, const struct pipeline *pipeline);

#endif

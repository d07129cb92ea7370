// SPDX-License-Identifier: GPL-2.0-only
#include "recording.h"

#include <stdlib.h>

int recording_connect(struct recording *recording, const char *path, const struct stat *checked)
{
	char *real = realpath(path, NULL);
	int code = SQLITE_CANTOPEN, moved = 1;
	struct stat found;

	recording->path = path;
	if (real)
		code = sqlite3_open_v2(
			real, &recording->db,
			SQLITE_OPEN_READWRITE | SQLITE_OPEN_NOMUTEX | SQLITE_OPEN_NOFOLLOW, NULL);
	/* SQLite opens by name. It has written nothing yet, so it is not too late to compare. */
	if (!code) {
		sqlite3_file_control(recording->db, "main", SQLITE_FCNTL_HAS_MOVED, &moved);
		if (moved || lstat(real, &found) || found.st_dev != checked->st_dev ||
		    found.st_ino != checked->st_ino)
			code = SQLITE_CANTOPEN;
	}
	free(real);
	return code;
}

void recording_close(struct recording *recording)
{
	const struct filter *filter = &recording->info.filter;

	free((char *)filter->pids);
	free((char *)filter->name);
	free((char *)filter->cgroup);
	free((char *)filter->device);
	sqlite3_finalize(recording->insert);
	sqlite3_close(recording->db);
	*recording = (struct recording){};
}

// SPDX-License-Identifier: GPL-2.0-only
#include "recording.h"

#include <stdlib.h>

int recording_connect(struct recording *recording, const char *path, int flags)
{
	char *plain = sqlite3_mprintf("%s%s", *path == '/' ? "" : "./", path);
	int code =
		plain ? sqlite3_open_v2(plain, &recording->db, flags | SQLITE_OPEN_NOMUTEX, NULL) :
			SQLITE_NOMEM;

	sqlite3_free(plain);
	recording->path = path;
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

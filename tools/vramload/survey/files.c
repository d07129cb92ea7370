// SPDX-License-Identifier: GPL-2.0-only
/* Saves the page and the JSON file. No existing file is changed, and no link is followed. */
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "results.h"

#define MAX_REPORTS 1000

static int save_one(const struct survey *survey, const char *path,
		    void (*print)(const struct survey *survey, FILE *out))
{
	FILE *file = fopen(path, "wxe");
	int err;

	if (!file)
		return -errno;
	/* Whoever ran sudo must be able to attach it, whatever root's umask is. */
	fchmod(fileno(file), 0644);
	print(survey, file);
	err = fflush(file) || ferror(file) ? -errno : 0;
	if (fclose(file) && !err)
		err = -errno;
	if (err)
		unlink(path);
	return err;
}

static int save_in(const struct survey *survey, const char *folder)
{
	char suffix[16] = "", page[64], json[64];
	int err = -EEXIST;

	for (int n = 1; n <= MAX_REPORTS && err == -EEXIST; n++) {
		if (n > 1)
			snprintf(suffix, sizeof(suffix), "-%d", n);
		snprintf(page, sizeof(page), "%svramload-survey%s.txt", folder, suffix);
		snprintf(json, sizeof(json), "%svramload-survey%s.json", folder, suffix);
		err = save_one(survey, page, survey_print_page);
		if (err)
			continue;
		err = save_one(survey, json, survey_print_json);
		if (err)
			unlink(page);
	}
	if (!err)
		fprintf(stderr, "Please attach %s and %s to a report.\n", page, json);
	return err;
}

int survey_save(const struct survey *survey, struct failure *why)
{
	int err = save_in(survey, "");

	if (err && save_in(survey, "/tmp/"))
		return failure_set(why, -err, "cannot save the report here or in /tmp: %s",
				   strerror(-err));
	return 0;
}

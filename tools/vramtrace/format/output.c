// SPDX-License-Identifier: GPL-2.0-only
#include "output.h"

#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static int cannot_write(const char *path, int err, struct failure *why)
{
	return failure_set(why, err ?: EIO, "cannot write %s: %s", path, strerror(err ?: EIO));
}

static FILE *open_temporary(struct output *output, mode_t mode)
{
	FILE *file;
	int fd;

	snprintf(output->temporary, sizeof(output->temporary), "%s.XXXXXX", output->path);
	fd = mkostemp(output->temporary, O_CLOEXEC);
	if (fd < 0)
		return NULL;
	/* Fails on file systems without modes, which is no reason to give up. */
	fchmod(fd, mode);
	file = fdopen(fd, "w");
	if (!file) {
		close(fd);
		unlink(output->temporary);
	}
	return file;
}

int output_open(struct output *output, const char *path, struct failure *why)
{
	mode_t mask = umask(0);
	struct stat old;

	umask(mask);
	*output = (struct output){};
	if (snprintf(output->path, sizeof(output->path), "%s", path) >= PATH_MAX)
		return cannot_write(path, ENAMETOOLONG, why);

	if (!strcmp(path, "-"))
		output->file = stdout;
	else if (stat(path, &old))
		output->file = open_temporary(output, 0666 & ~mask);
	else if (!S_ISREG(old.st_mode) || !strncmp(path, "/dev/std", strlen("/dev/std")))
		output->file = fopen(path, "we");
	else
		output->file = open_temporary(output, old.st_mode & 0777);
	return output->file ? 0 : cannot_write(path, errno, why);
}

int output_commit(struct output *output, struct failure *why)
{
	bool failed;
	int err;

	if (output->file == stdout)
		return flush_stdout(why);
	failed = ferror(output->file);
	failed |= fclose(output->file) != 0;
	output->file = NULL;
	if (!failed && (!*output->temporary || !rename(output->temporary, output->path)))
		return 0;
	err = cannot_write(output->path, errno, why);
	output_discard(output);
	return err;
}

void output_discard(struct output *output)
{
	if (output->file && output->file != stdout)
		fclose(output->file);
	output->file = NULL;
	if (*output->temporary)
		unlink(output->temporary);
}

int flush_stdout(struct failure *why)
{
	return fflush(stdout) || ferror(stdout) ? cannot_write("the output", errno, why) : 0;
}

int check_distinct(const char *output, const char *input, struct failure *why)
{
	struct stat a, b;

	if (input && !stat(output, &a) && !stat(input, &b) && S_ISREG(a.st_mode) &&
	    a.st_dev == b.st_dev && a.st_ino == b.st_ino)
		return failure_set(why, EINVAL, "%s is an input, and would be overwritten", output);
	return 0;
}

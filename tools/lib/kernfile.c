// SPDX-License-Identifier: GPL-2.0-only
#include "kernfile.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

int path_join(char *path, const char *dir, const char *name)
{
	return snprintf(path, PATH_MAX, "%s/%s", dir, name) < PATH_MAX ? 0 : -ENAMETOOLONG;
}

static int open_in(const char *dir, const char *name, int flags)
{
	char path[PATH_MAX];
	int fd;

	if (path_join(path, dir, name))
		return -ENAMETOOLONG;
	fd = open(path, flags | O_CLOEXEC);
	return fd < 0 ? -errno : fd;
}

int kernfile_read(const char *dir, const char *name, char *text, size_t size)
{
	int fd = open_in(dir, name, O_RDONLY), err = 0;
	size_t used = 0;
	ssize_t got;

	text[0] = '\0';
	if (fd < 0)
		return fd;

	while (used < size && (got = read(fd, text + used, size - used))) {
		if (got < 0) {
			err = -errno;
			break;
		}
		used += got;
	}
	close(fd);

	if (!err && used == size)
		err = -EFBIG;
	if (err)
		used = 0;
	text[used - (used && text[used - 1] == '\n')] = '\0';
	return err;
}

int kernfile_read_u64(const char *dir, const char *name, uint64_t *value)
{
	char text[32];
	const char *end;
	int err = kernfile_read(dir, name, text, sizeof(text));

	if (err)
		return err;
	end = scan_u64(text, value);
	return end && !*end ? 0 : -EINVAL;
}

int kernfile_write(const char *dir, const char *name, const char *text)
{
	int fd = open_in(dir, name, O_WRONLY), err;

	if (fd < 0)
		return fd;
	err = write(fd, text, strlen(text)) < 0 ? -errno : 0;
	close(fd);
	return err;
}

const char *scan_u64(const char *text, uint64_t *value)
{
	uint64_t number;
	char *end;

	if (*text < '0' || *text > '9')
		return NULL;
	errno = 0;
	number = strtoull(text, &end, 10);
	if (errno)
		return NULL;
	*value = number;
	return end;
}

const char *line_after(const char *text, const char *prefix)
{
	size_t length = strlen(prefix);

	while (strncmp(text, prefix, length) != 0) {
		text = strchr(text, '\n');
		if (!text)
			return NULL;
		text++;
	}
	return text + length;
}

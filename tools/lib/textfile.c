// SPDX-License-Identifier: GPL-2.0-only
#include "textfile.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "escape.h"
#include "units.h"
#include "lib/util.h"

#define BYTE_ORDER_MARK 0xfeff
#define REPLACEMENT "\xef\xbf\xbd"
#define SNIFF_BYTES 512

/* Unmarked UTF-16 shows by the zero half of its ASCII characters. */
static const char *sniff_utf16(const unsigned char *bytes, size_t size)
{
	size_t pairs = (size < SNIFF_BYTES ? size : SNIFF_BYTES) / 2;
	size_t little = 0, big = 0;

	for (size_t i = 0; i < pairs; i++) {
		little += bytes[2 * i] && !bytes[2 * i + 1];
		big += !bytes[2 * i] && bytes[2 * i + 1];
	}
	if (little > pairs / 2)
		return "UTF-16LE";
	return big > pairs / 2 ? "UTF-16BE" : NULL;
}

/* Returns NULL for UTF-8. */
static const char *detect_encoding(const unsigned char *bytes, size_t size)
{
	static const struct {
		const char *mark;
		size_t length;
		const char *encoding;
	} marks[] = {
		{ "\xff\xfe\0\0", 4, "UTF-32LE" },
		{ "\0\0\xfe\xff", 4, "UTF-32BE" },
		{ "\xff\xfe", 2, "UTF-16LE" },
		{ "\xfe\xff", 2, "UTF-16BE" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(marks); i++)
		if (size >= marks[i].length && !memcmp(bytes, marks[i].mark, marks[i].length))
			return marks[i].encoding;
	return sniff_utf16(bytes, size);
}

static int normalise(const char *in, size_t size, struct text *text, struct failure *why)
{
	char *out = malloc(size * strlen(REPLACEMENT) + 1);
	size_t used = 0, line = 1, bad_line = 0, length;

	if (!out)
		return failure_set(why, ENOMEM, "out of memory");

	for (size_t at = 0; at < size; at += length) {
		uint32_t code;

		length = utf8_decode(in + at, size - at, &code);
		if (!length) {
			used = stpcpy(out + used, REPLACEMENT) - out;
			bad_line = bad_line ? bad_line : line;
			length = 1;
		} else if (!code) {
			free(out);
			return failure_set(why, EILSEQ, "not a text file: line %zu has a NUL byte",
					   line);
		} else if (code == '\r' || code == '\n') {
			length += code == '\r' && at + 1 < size && in[at + 1] == '\n';
			out[used++] = '\n';
			line++;
		} else if (code != BYTE_ORDER_MARK) {
			/* Marks are dropped anywhere: files get concatenated. */
			memcpy(out + used, in + at, length);
			used += length;
		}
	}

	out[used] = '\0';
	*text = (struct text){ .data = out, .length = used, .first_bad_line = bad_line };
	return 0;
}

static int convert(const char *encoding, const void *bytes, size_t size, struct text *text,
		   struct failure *why)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	size_t in_left = size, out_left = 2 * size;
	char *in = (char *)bytes, *utf8, *out;
	int err;

	if ((intptr_t)converter == -1)
		return failure_set(why, EILSEQ, "this system cannot convert %s: save it as UTF-8",
				   encoding);

	utf8 = malloc(out_left);
	out = utf8;
	if (!utf8)
		err = failure_set(why, ENOMEM, "out of memory");
	else if (iconv(converter, &in, &in_left, &out, &out_left) == (size_t)-1)
		err = failure_set(why, EILSEQ, "damaged %s text at byte %zu", encoding,
				  size - in_left);
	else
		err = normalise(utf8, out - utf8, text, why);

	free(utf8);
	iconv_close(converter);
	return err;
}

int text_decode(const void *bytes, size_t size, struct text *text, struct failure *why)
{
	const char *encoding = detect_encoding(bytes, size);

	*text = (struct text){ 0 };
	if (encoding)
		return convert(encoding, bytes, size, text, why);
	return normalise(bytes, size, text, why);
}

/* The caller frees *@bytes, even after an error. */
static int read_all(int fd, size_t limit, char **bytes, size_t *size)
{
	size_t capacity = 0;
	struct stat status;

	if (!fstat(fd, &status) && S_ISREG(status.st_mode) && (uint64_t)status.st_size > limit)
		return -EFBIG;

	while (*size <= limit) {
		ssize_t got;

		if (*size == capacity) {
			char *larger;

			capacity = capacity ? 2 * capacity : 64 * KIB;
			larger = realloc(*bytes, capacity);
			if (!larger)
				return -ENOMEM;
			*bytes = larger;
		}

		got = read(fd, *bytes + *size, capacity - *size);
		if (got <= 0)
			return got ? -errno : 0;
		*size += got;
	}
	return -EFBIG;
}

int textfile_read(const char *path, size_t limit, struct text *text, struct failure *why)
{
	bool is_stdin = !strcmp(path, "-");
	const char *name = is_stdin ? "standard input" : path;
	int fd = is_stdin ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC);
	struct failure cause;
	char *bytes = NULL;
	size_t size = 0;
	int err;

	*text = (struct text){ 0 };
	if (fd < 0)
		return failure_set(why, errno, "%s: %s", name, strerror(errno));

	err = read_all(fd, limit, &bytes, &size);
	if (!is_stdin)
		close(fd);

	if (err == -EFBIG)
		failure_set(&cause, EFBIG, "larger than the limit of %s", size_format(limit).text);
	else if (err)
		failure_set(&cause, -err, "%s", strerror(-err));
	else
		err = text_decode(bytes ? bytes : "", size, text, &cause);

	free(bytes);
	return err ? failure_set(why, -err, "%s: %s", name, cause.text) : 0;
}

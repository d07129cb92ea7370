// SPDX-License-Identifier: GPL-2.0-only
#include "quote.h"

#include <ctype.h>
#include <string.h>

struct shell_word shell_quote(const char *cgroup)
{
	struct shell_word word;
	size_t used = 0;

	for (; *cgroup && used < sizeof(word.text) - 2; cgroup++) {
		unsigned char byte = *cgroup;

		if (isprint(byte) && !isalnum(byte) && !strchr("/._-@:+,", byte))
			word.text[used++] = '\\';
		word.text[used++] = *cgroup;
	}
	word.text[used] = '\0';
	return word;
}

// SPDX-License-Identifier: GPL-2.0-only
#include <ctype.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>

#include "privacy.h"
#include "lib/util.h"

static bool has_word(const char *text, const char *word)
{
	for (const char *at = text; (at = strstr(at, word)); at++)
		if ((at == text || !isalpha((unsigned char)at[-1])) &&
		    !isalpha((unsigned char)at[strlen(word)]))
			return true;
	return false;
}

void privacy_kernel_name(char *name, size_t size, const char *release)
{
	static const char *const flavours[] = { "rc",  "arch",	  "bazzite",  "cachyos", "deb",
						"fc",  "generic", "liquorix", "lts",	 "nobara",
						"tkg", "valve",	  "xanmod",   "zen" };
	size_t length = 0;

	/* Three numbers of up to three digits. A longer one could be a date or an id. */
	for (int part = 0; part < 3; part++) {
		const char *number = release + length + !!part;
		size_t digits = !part || release[length] == '.' ? strspn(number, "0123456789") : 0;

		if (!digits || digits > 3)
			break;
		length = number + digits - release;
	}
	length = snprintf(name, size, "%.*s", (int)length, release);
	for (size_t i = 0; i < ARRAY_SIZE(flavours) && length < size; i++)
		if (has_word(release, flavours[i]))
			length += snprintf(name + length, size - length, " %s", flavours[i]);
}

struct failure privacy_without_paths(const struct failure *message)
{
	struct failure clean = { "" };
	const char *text = message->text;
	size_t used = 0;

	for (const char *at = text; *at && used + sizeof("a file") < sizeof(clean.text);) {
		if (*at == '/' && (at == text || !isalnum((unsigned char)at[-1]))) {
			used = stpcpy(clean.text + used, "a file") - clean.text;
			at += strcspn(at, " ");
		} else {
			clean.text[used++] = *at++;
		}
	}
	return clean;
}

// SPDX-License-Identifier: GPL-2.0-only
#include "wrap.h"

#include <string.h>

#define LINE_WIDTH 79

void print_wrapped(FILE *out, const char *lead, const char *text)
{
	int indent = strlen(lead), column = indent;

	fputs(lead, out);
	while (*text) {
		int length = strcspn(text, " ");

		if (column > indent && column + 1 + length > LINE_WIDTH)
			column = fprintf(out, "\n%*s", indent, "") - 1;
		column += fprintf(out, "%s%.*s", column > indent ? " " : "", length, text);
		text += length + strspn(text + length, " ");
	}
	fputc('\n', out);
}

// SPDX-License-Identifier: GPL-2.0-only
#include "failure.h"

#include <stdarg.h>
#include <stdio.h>

#include "escape.h"

int failure_set(struct failure *why, int err, const char *format, ...)
{
	char raw[sizeof(why->text)];
	va_list args;

	if (!why)
		return -err;

	va_start(args, format);
	vsnprintf(raw, sizeof(raw), format, args);
	va_end(args);
	escape_text(why->text, sizeof(why->text), raw);
	return -err;
}

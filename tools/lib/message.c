// SPDX-License-Identifier: GPL-2.0-only
#include "message.h"

#include <argp.h>
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "escape.h"

static __attribute__((format(printf, 1, 0))) void print_line(const char *format, va_list args)
{
	char raw[2048], line[ESCAPED_SIZE(sizeof(raw))];

	vsnprintf(raw, sizeof(raw), format, args);
	fprintf(stderr, "%s: %s\n", program_invocation_short_name,
		escape_text(line, sizeof(line), raw));
}

void complain(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	print_line(format, args);
	va_end(args);
}

void usage_error(const char *format, ...)
{
	va_list args;

	va_start(args, format);
	print_line(format, args);
	va_end(args);
	fprintf(stderr, "Try '%s --help'.\n", program_invocation_short_name);
	exit(argp_err_exit_status);
}

/* SPDX-License-Identifier: GPL-2.0-only */
/* One line of CSV, as a program wrote it or a spreadsheet saved it again. */
#ifndef VRAMTRACE_CSV_H
#define VRAMTRACE_CSV_H

#include <stdbool.h>
#include <stddef.h>

#define CSV_FIELDS_MAX 128

struct csv_row {
	char *fields[CSV_FIELDS_MAX]; /* without quotes or surrounding blanks */
	size_t count; /* up to the last that is not empty */
};

/* The first of , ; | and tab in @line, or a comma. */
char csv_separator(const char *line);

/* Cuts up @line. Fields past CSV_FIELDS_MAX are left out. */
void csv_split(char *line, char separator, struct csv_row *row);

/* Reads a finite number that is not negative, with a decimal point or, unless it is @separator, comma. */
bool csv_number(const char *field, char separator, double *number);

/* Reads a whole number, whose digits may be grouped in threes or have an exponent. */
bool csv_whole_number(const char *field, double *number);

#endif

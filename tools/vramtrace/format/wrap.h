/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMTRACE_WRAP_H
#define VRAMTRACE_WRAP_H

#include <stdio.h>

/* Prints @lead and then @text, in lines that fit 80 columns and are indented as far as @lead. */
void print_wrapped(FILE *out, const char *lead, const char *text);

#endif

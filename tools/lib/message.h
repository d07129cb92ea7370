/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIB_MESSAGE_H
#define LIB_MESSAGE_H

/* Prints the program's name and one line on standard error, with any names in it escaped. */
void complain(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* The same, with a pointer to --help. Exits with argp_err_exit_status. */
void usage_error(const char *format, ...) __attribute__((format(printf, 1, 2), noreturn));

#endif

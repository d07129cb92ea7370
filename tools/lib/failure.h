/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef LIB_FAILURE_H
#define LIB_FAILURE_H

/* Why a call failed, as a message for the user that is safe to print. */
struct failure {
	char text[1024];
};

/* Fills in @why, which may be NULL and may be among the arguments. Returns -@err. */
int failure_set(struct failure *why, int err, const char *format, ...)
	__attribute__((format(printf, 3, 4)));

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* Giving up root. */
#ifndef VRAMTRACE_PRIVILEGES_H
#define VRAMTRACE_PRIVILEGES_H

#include <stdbool.h>

#include "lib/failure.h"

/*
 * Under sudo, doas or pkexec, becomes the user who invoked it. In a root shell it stays root, if
 * that user could not write @output, which may be NULL.
 */
int become_invoker(const char *output, struct failure *why);

/*
 * Drops every capability for good. Root keeps CAP_DAC_OVERRIDE if it could not
 * otherwise write @output, which may be NULL.
 */
int drop_capabilities(const char *output, struct failure *why);

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* Warns of settings that were applied but cannot have their full effect. */
#ifndef VRAMCTL_ADVICE_H
#define VRAMCTL_ADVICE_H

#include <sys/types.h>

#include "request.h"

/* For any cgroup: what its ancestors, its rivals and the card's size leave of @request. */
void advise_on_settings(const char *cgroup, const struct request *request);

/* For a cgroup in which the controller was off until now. */
void advise_on_earlier_buffers(const char *cgroup, const struct request *request);

/* For a cgroup that was already running: whom else a setting reaches, and what may undo it. */
void advise_on_running_cgroup(const char *cgroup, pid_t program, const struct request *request);

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* Each takes the arguments from its own name on, and returns the exit status. */
#ifndef VRAMTRACE_COMMANDS_H
#define VRAMTRACE_COMMANDS_H

#include "lib/failure.h"

int stat_main(int argc, char **argv);
int top_main(int argc, char **argv);
int events_main(int argc, char **argv);
int buffers_main(int argc, char **argv);
int record_main(int argc, char **argv);
int flight_main(int argc, char **argv);
int report_main(int argc, char **argv);
int diff_main(int argc, char **argv);
int export_main(int argc, char **argv);
int metrics_main(int argc, char **argv);
int doctor_main(int argc, char **argv);

/* Prints @why if @err is a failure. */
int exit_status(int err, const struct failure *why);

#endif

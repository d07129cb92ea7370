/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMCTL_COMMANDS_H
#define VRAMCTL_COMMANDS_H

#include "lib/command.h"

int status_main(int argc, char **argv);
int run_main(int argc, char **argv);
int set_main(int argc, char **argv);
int enable_main(int argc, char **argv);

#endif

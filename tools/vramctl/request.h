/* SPDX-License-Identifier: GPL-2.0-only */
/* What the user asked for with --protect, --max and --device. */
#ifndef VRAMCTL_REQUEST_H
#define VRAMCTL_REQUEST_H

#include <argp.h>
#include <stdbool.h>

#include "lib/gpu.h"
#include "lib/units.h"

/* No client can work in less, so a smaller size is a forgotten unit. */
#define SMALLEST_SIZE MIB

struct amount {
	bool given;
	struct size size; /* BYTES_UNLIMITED for all of VRAM, or no limit */
};

struct request {
	struct amount protect;
	struct amount max;
	const char *device;
	struct gpus gpus; /* the chosen device, or all of them */
};

/* Child parsers, whose input is a struct request. They exit on a bad value. */
extern const struct argp device_argp;
extern const struct argp protect_argp;
extern const struct argp max_argp;

/* Options that any command with a request shares: the three above. */
extern const struct argp_child request_children[];
void request_attach(struct argp_state *state, const struct argp_child *children,
		    struct request *request);

int protect_parse(const char *text, struct amount *amount, struct failure *why);
int max_parse(const char *text, struct amount *amount, struct failure *why);
uint64_t amount_on(const struct amount *amount, const struct gpu *gpu);

/* Whether it sets protection or a limit, and does not only remove one. */
bool request_protects(const struct request *request);
bool request_limits(const struct request *request);

#endif

/* SPDX-License-Identifier: GPL-2.0-only */
/* What was wrong, in plain words, and what to do about it. */
#ifndef VRAMTRACE_VERDICT_H
#define VRAMTRACE_VERDICT_H

#include "vramtrace/model/model.h"

#define FINDINGS_MAX 6

/* The worst comes first. */
enum verdict_kind {
	VERDICT_FAILED,
	VERDICT_PINGPONG,
	VERDICT_LIMITED,
	VERDICT_STRANDED,
	VERDICT_SLOWED,
	VERDICT_FULL,
	VERDICT_INCONCLUSIVE,
	VERDICT_HEALTHY,
	VERDICT_KINDS
};

struct finding {
	enum verdict_kind kind;
	uint64_t bytes; /* how much it concerns */
	const struct process *process, *other; /* whom it concerns, or NULL */
	char headline[2 * LABEL_SIZE + 64];
	char evidence[512];
	char advice[512];
};

struct verdict {
	struct finding findings[FINDINGS_MAX];
	size_t count; /* at least 1 */
};

extern const char *const verdict_names[VERDICT_KINDS];

void verdict_reach(struct verdict *verdict, const struct model *model);

#endif

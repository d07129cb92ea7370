/* SPDX-License-Identifier: GPL-2.0-only */
/* Which program lost how much, to whom, and the one thing to do. */
#ifndef VRAMTRACE_BLAME_H
#define VRAMTRACE_BLAME_H

#include "play.h"
#include "verdict.h"

enum remedy {
	REMEDY_NONE,
	REMEDY_CLOSE, /* the culprit */
	REMEDY_RESTART,
	REMEDY_RAISE_LIMIT,
	REMEDY_USE_LESS,
	REMEDIES
};

struct blame {
	const struct account *subject; /* NULL if no job was seen */
	struct times times; /* of the subject */
	bool is_vram; /* the subject is a victim */
	bool in_doubt; /* unless it keeps its frame rate, which only its frames can show */
	const struct process *culprit; /* or NULL */
	enum remedy remedy;
	char action[3 * LABEL_SIZE + 64];
	char sentence[1024];
};

extern const char *const remedy_names[REMEDIES];

/* Chooses the subject: the victim, or else the program that the user most likely cares about. */
void blame_choose(struct blame *blame, const struct model *model);

/* Does the rest, once @play has followed the subject. */
void blame_explain(struct blame *blame, const struct model *model, const struct play *play);

/* Keeps @verdict from calling that healthy, and from leading with another program's trouble. */
void blame_amend(const struct blame *blame, struct verdict *verdict);

#endif

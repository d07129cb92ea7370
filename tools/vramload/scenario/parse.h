/* SPDX-License-Identifier: GPL-2.0-only */
/* What the parser's files share. Functions return 0, or a negative errno and a message. */
#ifndef VRAMLOAD_PARSE_H
#define VRAMLOAD_PARSE_H

#include <errno.h>

#include "scenario.h"
#include "lib/util.h"

enum life {
	LIFE_NOT_STARTED,
	LIFE_RUNNING,
	LIFE_ENDED
};

struct parser {
	struct scenario *scenario;
	struct failure *why;
	int line;

	/* What the phases have done so far, to refuse an impossible action before the run. */
	enum life life[MAX_CLIENTS];
	bool allocated[MAX_SETS];
	int shown[MAX_CLIENTS];
};

#define refuse(parser, ...) failure_set((parser)->why, EINVAL, __VA_ARGS__)

/* parse_value.c */
extern const char *const limit_names[LIMITS + 1];

/* Cuts the next word off @text, at a space or comma. Returns "" at the end. */
char *next_word(char **text);
char *trim(char *text);

/* @choices ends with NULL. Returns the index of @word, or an error that lists them. */
int parse_choice(struct parser *p, const char *what, const char *word, const char *const *choices);
int parse_name(struct parser *p, const char *text, char *name);
int parse_flag(struct parser *p, const char *text, bool *flag);
int parse_number(struct parser *p, const char *text, uint64_t min, uint64_t max, uint64_t *value);
int parse_time(struct parser *p, const char *text, uint64_t min, uint64_t *ns);
/* A time between frames, or "none" for no cap. */
int parse_period(struct parser *p, const char *text, uint64_t *ns);
int parse_gpu_time(struct parser *p, const char *text, uint64_t *ns);
int parse_size(struct parser *p, const char *text, struct size *size);
/* A size, or @word for BYTES_UNLIMITED. */
int parse_size_or(struct parser *p, const char *text, const char *word, struct size *size);
int parse_priority(struct parser *p, const char *text, struct priority_spec *priority);

/* Each returns an index, or an error if nothing of that name has been declared. */
int find_cgroup(struct parser *p, const char *name);
int find_client(struct parser *p, const char *name);
int find_set(struct parser *p, char *name);

/* parse_declaration.c and parse_phase.c */
struct section {
	const char *const *keys;
	/* The keys from this index on may be given more than once. */
	int first_repeatable;
	int (*open)(struct parser *p, char *name);
	int (*set)(struct parser *p, int key, char *value);
	int (*close)(struct parser *p);
};

extern const struct section scenario_section, cgroup_section, client_section, buffers_section,
	phase_section;

/* parse_expectation.c */
int parse_expectation(struct parser *p, char *text, struct expectation *expectation);

#endif

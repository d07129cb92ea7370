// SPDX-License-Identifier: GPL-2.0-only
/* Reads a scenario file through inih, and hands each line to its section's parser. */
#include <ini.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/textfile.h"
#include "parse.h"

#define UNLIMITED { .value = BYTES_UNLIMITED }

/* inih cuts longer headers short without a word. */
#define MAX_HEADER 49
#define MAX_KEYS 32

/*
 * inih reports neither line numbers nor empty sections. So it gets its lines from us, with a
 * made-up pair after each header.
 */
struct reader {
	struct parser parser;
	const char *rest;
	int err;
	bool header_pending;
	bool pair_pending;

	const struct section *section;
	int section_line;
	int key_line[MAX_KEYS];
	bool had_scenario;
};

static void cut_comment(char *line)
{
	for (char *c = line; *c; c++) {
		if ((*c == '#' || *c == ';') && (c == line || c[-1] == ' ' || c[-1] == '\t')) {
			*c = '\0';
			return;
		}
	}
}

/* Returns the next line without indent or comment, so that inih sees no continuation lines. */
static int take_line(struct reader *r, char *line, int size)
{
	struct parser *p = &r->parser;
	size_t length = strcspn(r->rest, "\n");
	char *copy = strndup(r->rest, length);
	const char *content;
	int err = 0;

	if (!copy)
		return failure_set(p->why, ENOMEM, "out of memory");
	p->line++;
	r->rest += length + (r->rest[length] == '\n');
	cut_comment(copy);
	content = trim(copy);
	length = strlen(content);

	if (length > MAX_LINE || length >= (size_t)size)
		err = refuse(p, "the line is longer than %d bytes", MAX_LINE);
	else if (*content == '[' && strchr(content, ']') != content + length - 1)
		err = refuse(p, "a section's header ends with ']'");
	else if (*content == '[' && length - 2 > MAX_HEADER)
		err = refuse(p, "the header is too long: names have up to %d characters", MAX_NAME);
	else
		memcpy(line, content, length + 1);
	free(copy);
	return err;
}

static char *read_line(char *line, int size, void *stream)
{
	struct reader *r = stream;

	if (!r->err && r->pair_pending)
		r->err = refuse(&r->parser, "expected 'key = value' or '[section]'");
	if (r->err)
		return NULL;
	if (r->header_pending) {
		snprintf(line, size, "header=");
		return line;
	}
	if (!*r->rest)
		return NULL;
	r->err = take_line(r, line, size);
	if (r->err)
		return NULL;
	r->header_pending = *line == '[';
	r->pair_pending = *line && *line != '[';
	return line;
}

static int close_section(struct reader *r)
{
	int line = r->parser.line;
	int err;

	if (!r->section || !r->section->close)
		return 0;
	r->parser.line = r->section_line;
	err = r->section->close(&r->parser);
	if (!err)
		r->parser.line = line;
	return err;
}

static int open_section(struct reader *r, char *header)
{
	static const char *const kinds[] = { "scenario", "cgroup", "client",
					     "buffers",	 "phase",  NULL };
	static const struct section *const sections[] = {
		&scenario_section, &cgroup_section, &client_section,
		&buffers_section,  &phase_section,
	};
	struct parser *p = &r->parser;
	int ret = close_section(r) ?: parse_choice(p, "section", next_word(&header), kinds);

	if (ret < 0)
		return ret;
	r->section = sections[ret];
	r->section_line = p->line;
	memset(r->key_line, 0, sizeof(r->key_line));
	if (p->scenario->phase_count && r->section != &phase_section)
		return refuse(p, "[%s] belongs above the first [phase]", kinds[ret]);
	if (r->section == &scenario_section) {
		if (r->had_scenario)
			return refuse(p, "there is a [scenario] already");
		r->had_scenario = true;
	}
	return r->section->open(p, trim(header));
}

static int set_key(struct reader *r, const char *name, char *value)
{
	const struct section *section = r->section;
	struct parser *p = &r->parser;
	int key;

	if (!section)
		return refuse(p, "'%s' is outside any section", name);
	key = parse_choice(p, "key", name, section->keys);
	if (key < 0)
		return key;
	if (r->key_line[key] && (!section->first_repeatable || key < section->first_repeatable))
		return refuse(p, "'%s' is already on line %d", name, r->key_line[key]);
	r->key_line[key] = p->line;
	if (!*value)
		return refuse(p, "'%s' has no value", name);
	return section->set(p, key, value);
}

static char *unquote(char *text)
{
	size_t length = strlen(text);

	if (length < 2 || *text != '"' || text[length - 1] != '"')
		return text;
	text[length - 1] = '\0';
	return text + 1;
}

static int handle_pair(void *user, const char *section, const char *name, const char *value)
{
	struct reader *r = user;
	char copy[MAX_LINE + 1];

	snprintf(copy, sizeof(copy), "%s", r->header_pending ? section : value);
	r->err = r->header_pending ? open_section(r, copy) : set_key(r, name, unquote(copy));
	r->header_pending = r->pair_pending = false;
	return !r->err;
}

int scenario_blame(const struct scenario *scenario, int line, struct failure *why)
{
	return failure_set(why, EINVAL, "%s:%d: %s", scenario->path, line, why->text);
}

static int check_whole(struct parser *p)
{
	const struct scenario *s = p->scenario;

	if (!s->phase_count) {
		p->line = p->line ?: 1;
		return refuse(p, "the file has no [phase]");
	}
	for (int i = 0; i < s->client_count; i++) {
		if (p->life[i] == LIFE_NOT_STARTED) {
			p->line = s->clients[i].line;
			return refuse(p, "no phase starts '%s'", s->clients[i].name);
		}
	}
	return 0;
}

struct scenario *scenario_parse(const char *path, const char *text, struct failure *why)
{
	struct scenario *scenario = calloc(1, sizeof(*scenario));
	struct reader r = { .parser = { .scenario = scenario, .why = why }, .rest = text };

	if (!scenario) {
		failure_set(why, ENOMEM, "out of memory");
		return NULL;
	}
	scenario->path = path;
	scenario->seed = 1;
	scenario->sample = 50 * NSEC_PER_MSEC;
	scenario->check_every = 4 * KIB;

	if (ini_parse_stream(read_line, &r, handle_pair, &r) && !r.err)
		r.err = refuse(&r.parser, "this is not an INI file");
	if (r.err || close_section(&r) || check_whole(&r.parser)) {
		scenario_blame(scenario, r.parser.line, why);
		free(scenario);
		return NULL;
	}
	return scenario;
}

struct scenario *scenario_read(const char *path, struct failure *why)
{
	struct scenario *scenario;
	struct text text;

	if (textfile_read(path, MAX_FILE_SIZE, &text, why))
		return NULL;
	scenario = scenario_parse(path, text.data, why);
	free(text.data);
	return scenario;
}

static int protect_cgroup(struct scenario *scenario, const struct client_spec *client,
			  struct failure *why)
{
	if (client->cgroup == NONE)
		return failure_set(why, EINVAL, "%s has cgroups of its own, and '%s' is in none",
				   scenario->path, client->name);
	for (int i = client->cgroup; i != NONE; i = scenario->cgroups[i].parent)
		scenario->cgroups[i].limit[LIMIT_LOW] = (struct size)UNLIMITED;
	return 0;
}

int scenario_protect(struct scenario *scenario, const char *client, struct failure *why)
{
	/* A common parent, as in a desktop session: the kernel needs one to weigh protection. */
	static const struct cgroup_spec cgroups[] = {
		{ "session", 0, NONE, { {}, UNLIMITED, UNLIMITED } },
		{ "protected", 0, 0, { {}, UNLIMITED, UNLIMITED } },
		{ "others", 0, 0, { {}, {}, UNLIMITED } },
	};
	struct parser p = { .scenario = scenario };
	int index = find_client(&p, client);

	if (index < 0)
		return failure_set(why, EINVAL, "%s has no client '%s'", scenario->path, client);
	if (scenario->cgroup_count)
		return protect_cgroup(scenario, &scenario->clients[index], why);
	memcpy(scenario->cgroups, cgroups, sizeof(cgroups));
	scenario->cgroup_count = ARRAY_SIZE(cgroups);
	for (int i = 0; i < scenario->client_count; i++)
		scenario->clients[i].cgroup = i == index ? 1 : 2;
	return 0;
}

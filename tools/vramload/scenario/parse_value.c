// SPDX-License-Identifier: GPL-2.0-only
/* The words, numbers and names in a scenario file's values. */
#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lib/uapi.h"
#include "parse.h"

#define SEPARATORS " \t,"
#define MAX_TIME (24 * 3600 * NSEC_PER_SEC)
#define MAX_GPU_TIME (10 * NSEC_PER_SEC)
#define MAX_BYTES (1024 * GIB)
#define MAX_BILLIONTHS (100 * 1000000000ULL)

const char *const limit_names[] = { "min", "low", "max", NULL };

char *next_word(char **text)
{
	char *word = *text + strspn(*text, SEPARATORS);
	char *end = word + strcspn(word, SEPARATORS);

	*text = end + strspn(end, SEPARATORS);
	*end = '\0';
	return word;
}

char *trim(char *text)
{
	size_t length;

	text += strspn(text, " \t");
	for (length = strlen(text); length && strchr(" \t", text[length - 1]); length--)
		text[length - 1] = '\0';
	return text;
}

int parse_choice(struct parser *p, const char *what, const char *word, const char *const *choices)
{
	char list[512] = "";
	size_t used = 0;

	for (int i = 0; choices[i]; i++) {
		if (!strcasecmp(word, choices[i]))
			return i;
		used += snprintf(list + used, sizeof(list) - used, "%s%s", i ? ", " : "",
				 choices[i]);
	}
	return refuse(p, "unknown %s '%s'; use one of: %s", what, word, list);
}

int parse_name(struct parser *p, const char *text, char *name)
{
	size_t length = strlen(text);

	if (!length)
		return refuse(p, "a name is missing");
	for (size_t i = 0; i <= length; i++) {
		unsigned char c = text[i];

		if (length > MAX_NAME || (c && !isalnum(c) && c != '-' && c != '_'))
			return refuse(p, "bad name '%s': use up to %d of a-z, 0-9, '-' and '_'",
				      text, MAX_NAME);
		name[i] = tolower(c);
	}
	return 0;
}

int parse_flag(struct parser *p, const char *text, bool *flag)
{
	static const char *const words[] = { "no", "yes", "false", "true", "off", "on", NULL };
	int index = parse_choice(p, "answer", text, words);

	if (index < 0)
		return index;
	*flag = index % 2;
	return 0;
}

int parse_number(struct parser *p, const char *text, uint64_t min, uint64_t max, uint64_t *value)
{
	char *end;

	errno = 0;
	*value = strtoull(text, &end, strncasecmp(text, "0x", 2) ? 10 : 16);
	if (!isdigit((unsigned char)*text) || *end || errno || *value < min || *value > max)
		return refuse(p, "'%s' is not a whole number from %" PRIu64 " to %" PRIu64, text,
			      min, max);
	return 0;
}

int parse_time(struct parser *p, const char *text, uint64_t min, uint64_t *ns)
{
	int err = duration_parse(text, ns, p->why);

	if (!err && (*ns < min || *ns > MAX_TIME))
		return refuse(p, "'%s' is not a time from %s to a day", text,
			      duration_format(min).text);
	return err;
}

int parse_period(struct parser *p, const char *text, uint64_t *ns)
{
	*ns = SHORTEST_PERIOD;
	return strcasecmp(text, "none") ? parse_time(p, text, SHORTEST_PERIOD, ns) : 0;
}

int parse_gpu_time(struct parser *p, const char *text, uint64_t *ns)
{
	int err = duration_parse(text, ns, p->why);

	if (!err && *ns > MAX_GPU_TIME)
		return refuse(p, "'%s' is more than the %s that a frame can take", text,
			      duration_format(MAX_GPU_TIME).text);
	return err;
}

int parse_size(struct parser *p, const char *text, struct size *size)
{
	int err = size_parse(text, size, p->why);

	if (!err && size->value > (size->relative ? MAX_BILLIONTHS : MAX_BYTES))
		return refuse(p, "'%s' is too large: the limit is 1 TiB or 10000%%", text);
	return err;
}

int parse_size_or(struct parser *p, const char *text, const char *word, struct size *size)
{
	if (strcasecmp(text, word) != 0)
		return parse_size(p, text, size);
	*size = (struct size){ .value = BYTES_UNLIMITED };
	return 0;
}

int parse_priority(struct parser *p, const char *text, struct priority_spec *priority)
{
	static const char *const orders[] = { "shuffled", "ascending", "descending", "reversed",
					      NULL };
	uint64_t value;
	int ret;

	if (isalpha((unsigned char)*text)) {
		ret = parse_choice(p, "order of priorities", text, orders);
		*priority = (struct priority_spec){ .ranking = ret < 0 ? 0 : RANK_SHUFFLED + ret };
		return ret < 0 ? ret : 0;
	}
	ret = parse_number(p, text, 0, BUFFER_PRIORITY_MAX, &value);
	*priority = (struct priority_spec){ RANK_FIXED, value };
	return ret;
}

int find_cgroup(struct parser *p, const char *name)
{
	for (int i = 0; i < p->scenario->cgroup_count; i++)
		if (!strcasecmp(name, p->scenario->cgroups[i].name))
			return i;
	return refuse(p, "there is no [cgroup %s] above this line", name);
}

int find_client(struct parser *p, const char *name)
{
	for (int i = 0; i < p->scenario->client_count; i++)
		if (!strcasecmp(name, p->scenario->clients[i].name))
			return i;
	return refuse(p, "there is no [client %s] above this line", name);
}

int find_set(struct parser *p, char *name)
{
	const struct scenario *s = p->scenario;
	char *dot = strchr(name, '.');
	int client;

	if (!dot)
		return refuse(p, "'%s' does not name buffers: write CLIENT.NAME", name);
	*dot = '\0';
	client = find_client(p, name);
	*dot = '.';
	if (client < 0)
		return client;
	for (int i = 0; i < s->set_count; i++)
		if (s->sets[i].client == client && !strcasecmp(dot + 1, s->sets[i].name))
			return i;
	return refuse(p, "there is no [buffers %s] above this line", name);
}

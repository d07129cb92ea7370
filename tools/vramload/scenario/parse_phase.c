// SPDX-License-Identifier: GPL-2.0-only
/* [phase] sections. An action that cannot work at its point in the story is refused here. */
#include <string.h>

#include "parse.h"

/* The verbs follow KEY_FIRST_VERB in the order of enum verb. */
enum {
	KEY_DURATION,
	KEY_EXPECT,
	KEY_EXPECT_STOCK,
	KEY_SUSPEND,
	KEY_FIRST_LIMIT,
	KEY_FIRST_VERB = KEY_FIRST_LIMIT + LIMITS,
};

static const char *const keys[] = {
	"duration", "expect",	"expect-stock", "suspend", "min",  "low",
	"max",	    "start",	"idle",		"wake",	   "exit", "kill",
	"period",   "gpu-time", "allocate",	"free",	   "thin", "priority",
	"hot",	    "share",	"show",		NULL,
};

static struct phase *current_phase(struct parser *p)
{
	return &p->scenario->phases[p->scenario->phase_count - 1];
}

static int open_phase(struct parser *p, char *name)
{
	struct scenario *s = p->scenario;

	for (int i = 0; i < s->phase_count; i++)
		if (!strcasecmp(name, s->phases[i].name))
			return refuse(p, "this phase is already on line %d", s->phases[i].line);
	if (s->phase_count == MAX_PHASES)
		return refuse(p, "more than %d phases", MAX_PHASES);
	s->phases[s->phase_count++].line = p->line;
	return parse_name(p, name, current_phase(p)->name);
}

static int add_action(struct parser *p, const struct action *action)
{
	struct phase *phase = current_phase(p);

	if (phase->action_count == MAX_ACTIONS)
		return refuse(p, "more than %d actions in one phase", MAX_ACTIONS);
	phase->actions[phase->action_count++] = *action;
	return 0;
}

static int need_running(struct parser *p, int client)
{
	if (p->life[client] == LIFE_RUNNING)
		return 0;
	return refuse(p, "'%s' %s", p->scenario->clients[client].name,
		      p->life[client] == LIFE_NOT_STARTED ? "has not been started" : "has ended");
}

static int follow_client(struct parser *p, const struct action *action)
{
	const struct scenario *s = p->scenario;
	int client = action->client;
	int err;

	if (action->verb == DO_START) {
		if (p->life[client] != LIFE_NOT_STARTED)
			return refuse(p, "'%s' was started before", s->clients[client].name);
		p->life[client] = LIFE_RUNNING;
		for (int i = 0; i < s->set_count; i++)
			if (s->sets[i].client == client)
				p->allocated[i] = s->sets[i].at_start;
		return 0;
	}
	err = need_running(p, client);
	if (action->verb == DO_EXIT || action->verb == DO_KILL)
		p->life[client] = LIFE_ENDED;
	return err;
}

/* Another process, or the display, can only use buffers that are there and stay there. */
static int need_steady_set(struct parser *p, const struct action *action)
{
	const struct set_spec *set = &p->scenario->sets[action->set];

	if (!set->listed || set->pace || set->follows_budget)
		return refuse(p, "these buffers need 'listed = yes', no pace and no budget");
	if (set->replace_every || set->discardable)
		return refuse(p, "these buffers must be neither replaced nor discardable");
	if (p->scenario->clients[set->client].count > 1)
		return refuse(p, "their client needs 'count = 1'");
	return 0;
}

static int follow_share(struct parser *p, const struct action *action)
{
	if (action->importer == action->client || p->scenario->sets[action->set].shared)
		return refuse(p, "buffers can be shared once, with another client");
	if (p->scenario->clients[action->importer].count > 1)
		return refuse(p, "the importing client needs 'count = 1'");
	if (p->scenario->clients[action->importer].ring == RING_ROCM)
		return refuse(p, "a client with 'ring = rocm' cannot import buffers");
	p->scenario->sets[action->set].shared = true;
	if (p->scenario->sets[action->set].read.value)
		p->scenario->clients[action->importer].has_load = true;
	return need_steady_set(p, action) ?: need_running(p, action->importer);
}

static int follow_show(struct parser *p, const struct action *action)
{
	for (int i = 0; i < p->scenario->client_count; i++)
		if (i != action->client && p->shown[i] != NONE)
			return refuse(p, "'%s' has the display", p->scenario->clients[i].name);
	if (p->scenario->clients[action->client].opens_kfd)
		return refuse(p, "a client with 'opens-kfd' cannot have the display");
	p->shown[action->client] = action->set;
	p->scenario->clients[action->client].displays = true;
	return need_steady_set(p, action);
}

static int follow_set(struct parser *p, const struct action *action)
{
	bool *allocated = &p->allocated[action->set];
	int err = need_running(p, action->client);

	if (err)
		return err;
	if (*allocated == (action->verb == DO_ALLOCATE))
		return refuse(p, *allocated ?
					 "these buffers are already allocated; see 'at-start'" :
					 "these buffers are not allocated");
	*allocated = action->verb != DO_FREE;
	if (action->verb == DO_PRIORITY && p->scenario->clients[action->client].ring == RING_ROCM)
		return refuse(p, "ROCm's buffers cannot be ranked");
	if (action->verb == DO_SHARE)
		return follow_share(p, action);
	if (action->verb == DO_SHOW)
		return follow_show(p, action);
	if ((action->verb == DO_FREE || action->verb == DO_THIN) &&
	    (p->scenario->sets[action->set].shared || p->shown[action->client] == action->set))
		return refuse(p, "buffers cannot be freed while they are shared or shown");
	return 0;
}

/* Takes the action's object off @text, and the rest too if the verb has an argument. */
static int parse_operands(struct parser *p, char **text, struct action *action)
{
	char *object = next_word(text);
	char *argument = *text;
	int ret;

	if (action->verb == DO_LIMIT) {
		ret = action->cgroup = find_cgroup(p, object);
	} else if (action->verb <= DO_GPU_TIME) {
		ret = action->client = find_client(p, object);
	} else {
		ret = action->set = find_set(p, object);
		if (ret >= 0)
			action->client = p->scenario->sets[ret].client;
	}
	if (ret < 0)
		return ret;

	switch (action->verb) {
	case DO_PERIOD:
		ret = parse_period(p, argument, &action->time);
		break;
	case DO_GPU_TIME:
		p->scenario->clients[action->client].has_load = true;
		ret = parse_gpu_time(p, argument, &action->time);
		break;
	case DO_PRIORITY:
		ret = parse_priority(p, argument, &action->priority);
		break;
	case DO_HOT:
		ret = parse_size_or(p, argument, "all", &action->size);
		break;
	case DO_LIMIT:
		ret = parse_size_or(p, argument, "max", &action->size);
		break;
	case DO_SHARE:
		ret = action->importer = find_client(p, argument);
		break;
	default:
		return 0;
	}
	if (!*argument)
		return refuse(p, "a value is missing after '%s'", object);
	*text += strlen(argument);
	return ret < 0 ? ret : 0;
}

static int parse_actions(struct parser *p, int key, char *text)
{
	struct action action = { .line = p->line, .client = NONE, .set = NONE };
	int err;

	if (key == KEY_SUSPEND) {
		action.verb = DO_SUSPEND;
		err = parse_choice(p, "kind of suspend", text,
				   (const char *const[]){ "devices", NULL });
		return err ?: add_action(p, &action);
	}
	if (key < KEY_FIRST_VERB) {
		action.verb = DO_LIMIT;
		action.limit = key - KEY_FIRST_LIMIT;
	} else {
		action.verb = key - KEY_FIRST_VERB;
	}
	do {
		err = parse_operands(p, &text, &action);
		if (!err && action.client != NONE)
			err = action.set == NONE ? follow_client(p, &action) :
						   follow_set(p, &action);
		err = err ?: add_action(p, &action);
	} while (!err && *text);
	return err;
}

static int set_phase(struct parser *p, int key, char *value)
{
	struct phase *phase = current_phase(p);
	struct expectation *expectation;

	if (key == KEY_DURATION)
		return parse_time(p, value, NSEC_PER_MSEC, &phase->duration);
	if (key != KEY_EXPECT && key != KEY_EXPECT_STOCK)
		return parse_actions(p, key, value);

	if (phase->expectation_count == MAX_EXPECTATIONS)
		return refuse(p, "more than %d expectations in one phase", MAX_EXPECTATIONS);
	expectation = &phase->expectations[phase->expectation_count++];
	expectation->of_stock = key == KEY_EXPECT_STOCK;
	return parse_expectation(p, value, expectation);
}

static int close_phase(struct parser *p)
{
	const struct phase *phase = current_phase(p);

	if (!phase->duration)
		return refuse(p, "this phase needs a 'duration'");
	for (int i = 0; i < phase->expectation_count; i++) {
		const struct expectation *expectation = &phase->expectations[i];

		if (expectation->from != AT_END && expectation->from >= phase->duration) {
			p->line = expectation->line;
			return refuse(p, "the phase is over by then: it lasts %s",
				      duration_format(phase->duration).text);
		}
	}
	return 0;
}

const struct section phase_section = {
	.keys = keys,
	.first_repeatable = KEY_EXPECT,
	.open = open_phase,
	.set = set_phase,
	.close = close_phase,
};

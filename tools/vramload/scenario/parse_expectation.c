// SPDX-License-Identifier: GPL-2.0-only
/* METRIC [SUBJECT] RELATION VALUE [within TIME | after TIME] */
#include <stdio.h>
#include <string.h>

#include "parse.h"

const struct metric_info metric_info[METRICS] = {
	[METRIC_ALLOCATED] = { "allocated", OF_BUFFERS, FOLD_EACH },
	[METRIC_RESIDENT] = { "resident", OF_BUFFERS, FOLD_EACH },
	[METRIC_SPILLED] = { "spilled", OF_BUFFERS, FOLD_EACH },
	[METRIC_HOT_SPILLED] = { "hot-spilled", OF_BUFFERS, FOLD_EACH },
	[METRIC_MISRANKED] = { "misranked", OF_CLIENT, FOLD_EACH },
	[METRIC_ENTITLED] = { "entitled", OF_BUFFERS, FOLD_EACH },
	[METRIC_DRIFT] = { "drift", OF_BUFFERS, FOLD_EACH },
	[METRIC_MIGRATED] = { "migrated", OF_BUFFERS, FOLD_INCREASE },
	[METRIC_BUDGET] = { "budget", OF_CLIENT, FOLD_EACH },
	[METRIC_BUDGET_SWING] = { "budget-swing", OF_CLIENT, FOLD_SWING },
	[METRIC_CGROUP_USAGE] = { "cgroup-usage", OF_CGROUP, FOLD_EACH },
	[METRIC_CGROUP_PEAK] = { "cgroup-peak", OF_CGROUP, FOLD_EACH },
	[METRIC_FREE] = { "free", OF_DEVICE, FOLD_EACH },
	[METRIC_EVICTED] = { "evicted", OF_DEVICE, FOLD_EACH },
	[METRIC_MOVED] = { "moved", OF_DEVICE, FOLD_INCREASE },
	[METRIC_PIN_MOVED] = { "pin-moved", OF_DEVICE, FOLD_EACH },
	[METRIC_STALL] = { "stall", OF_DEVICE, FOLD_EACH },
	[METRIC_PASSES] = { "passes", OF_DEVICE, FOLD_INCREASE },
	[METRIC_STOPPED] = { "stopped", OF_CLIENT, FOLD_INCREASE },
	[METRIC_MEAN_FRAME] = { "mean-frame", OF_CLIENT, FOLD_FRAMES },
	[METRIC_P99_FRAME] = { "p99-frame", OF_CLIENT, FOLD_FRAMES },
	[METRIC_WORST_FRAME] = { "worst-frame", OF_CLIENT, FOLD_FRAMES },
};

static int parse_subject(struct parser *p, char *name, struct expectation *e)
{
	const struct metric_info *info = &metric_info[e->metric];
	int ret;

	e->target = EVERYTHING;
	if (!*name && (info->subject == OF_CLIENT || info->subject == OF_CGROUP))
		return refuse(p, "'%s' needs the name of a %s", info->name,
			      info->subject == OF_CLIENT ? "client" : "cgroup");
	if (!*name)
		return 0;
	if (info->subject == OF_DEVICE)
		return refuse(p, "'%s' is about the whole device, not '%s'", info->name, name);

	if (info->subject == OF_CGROUP)
		ret = e->target.cgroup = find_cgroup(p, name);
	else if (info->subject == OF_BUFFERS && strchr(name, '.'))
		ret = e->target.set = find_set(p, name);
	else
		ret = e->target.client = find_client(p, name);
	return ret < 0 ? ret : 0;
}

static int parse_metric(struct parser *p, char *text, struct expectation *e)
{
	const char *names[METRICS + 1] = { NULL };
	int metric;

	for (int i = 0; i < METRICS; i++)
		names[i] = metric_info[i].name;
	metric = parse_choice(p, "measure", next_word(&text), names);
	if (metric < 0)
		return metric;
	e->metric = metric;
	return parse_subject(p, trim(text), e);
}

/* Cuts "within TIME" or "after TIME" off the end of @text. */
static int parse_window(struct parser *p, char *text, struct expectation *e)
{
	char *word = strcasestr(text, "within") ?: strcasestr(text, "after");
	char *time = word;
	int err;

	e->from = metric_info[e->metric].fold == FOLD_EACH ? AT_END : 0;
	if (!word)
		return 0;
	err = parse_choice(p, "word", next_word(&time),
			   (const char *const[]){ "within", "after", NULL });
	*word = '\0';
	return err < 0 ? err : parse_time(p, time, 0, &e->from);
}

/* Elsewhere a bare number is in seconds, which nobody would mean here. */
static int parse_frame_time(struct parser *p, const char *text, uint64_t *ns)
{
	if (*text && !text[strspn(text, "0123456789.")])
		return refuse(p, "'%s' has no unit; write %sms, or a percentage of the ideal", text,
			      text);
	return parse_time(p, text, 0, ns);
}

int parse_expectation(struct parser *p, char *text, struct expectation *e)
{
	static const char *const relations[] = { "<=", ">=", "=", "<", ">", NULL };
	char *sign = text + strcspn(text, "<=>");
	char *value = sign + strspn(sign, "<=>");
	char relation[4];
	int ret;

	e->line = p->line;
	snprintf(e->text, sizeof(e->text), "%s", text);
	if (!*sign)
		return refuse(p, "write a comparison, such as 'spilled game = 0 within 2s'");
	snprintf(relation, sizeof(relation), "%.*s", (int)(value - sign), sign);
	ret = parse_choice(p, "comparison", relation, relations);
	if (ret < 0)
		return ret;
	e->relation = ret;
	*sign = '\0';

	ret = parse_metric(p, text, e) ?: parse_window(p, value, e);
	if (ret)
		return ret;
	if (e->metric == METRIC_PASSES)
		return parse_number(p, trim(value), 0, UINT32_MAX, &e->value.value);
	if (e->metric == METRIC_STOPPED)
		return parse_time(p, trim(value), 0, &e->value.value);
	if (metric_info[e->metric].fold == FOLD_FRAMES && !strchr(value, '%'))
		return parse_frame_time(p, trim(value), &e->value.value);
	return parse_size(p, trim(value), &e->value);
}

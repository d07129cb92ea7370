// SPDX-License-Identifier: GPL-2.0-only
#include "verdict.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "lib/must.h"
#include "vramtrace/model/query.h"

/* One exchange, as when a game starts beside a desktop, is how memory gets shared out. */
#define PINGPONG_ROUNDS 4
#define PINGPONG_SPAN (2 * NSEC_PER_SEC)
/* The series promises to have begun a return well within this. */
#define WAIT_TOO_LONG (2 * NSEC_PER_SEC)

#define SAY(text, ...) snprintf(text, sizeof(text), __VA_ARGS__)

const char *const verdict_names[VERDICT_KINDS] = {
	"pingpong", "limited", "stranded", "full", "healthy",
};

/* For a stock kernel, and for a patched one. */
static const char *const advice[VERDICT_KINDS][2] = {
	[VERDICT_PINGPONG] = {
		"Close a program or lower its texture quality, or protect the one that matters "
		"with 'vramctl run --protect'. The unevict kernel patches end this fight.",
		"Close a program or lower its texture quality. The patched kernel should settle "
		"by itself, so please report this, with the recording.",
	},
	[VERDICT_LIMITED] = {
		"Raise the limit with 'vramctl set --max' and restart the program, or make it "
		"use less.",
		"Raise the limit with 'vramctl set --max', and the buffers will return; or make "
		"the program use less.",
	},
	[VERDICT_STRANDED] = {
		"A stock kernel brings back only the buffers that a submission lists, which "
		"Vulkan's are not. Restart the program while VRAM is free, or use the unevict "
		"kernel patches.",
		"Check the ttm module's residency_policy and unevict_rate parameters. Unless the "
		"program uses ROCm or user queues, please report this, with the recording.",
	},
	[VERDICT_FULL] = {
		"If that program is slow, close others or lower its texture quality, or start it "
		"with 'vramctl run --protect'.",
		"If that program is slow, close others or lower its texture quality, or protect "
		"it with 'vramctl set --protect'.",
	},
	[VERDICT_HEALTHY] = {
		"Nothing. If frames were slow, look elsewhere than VRAM.",
		"Nothing. If frames were slow, look elsewhere than VRAM.",
	},
};

static bool is_worse(const struct finding *a, const struct finding *b)
{
	return a->kind != b->kind ? a->kind < b->kind : a->bytes > b->bytes;
}

static void add(struct verdict *verdict, const struct finding *finding)
{
	size_t at = verdict->count;

	while (at && is_worse(finding, &verdict->findings[at - 1]))
		at--;
	if (at == FINDINGS_MAX)
		return;
	verdict->count = MIN(verdict->count + 1, FINDINGS_MAX);
	memmove(&verdict->findings[at + 1], &verdict->findings[at],
		(verdict->count - 1 - at) * sizeof(*finding));
	verdict->findings[at] = *finding;
}

static void judge_pair(struct verdict *verdict, const struct model *model,
		       const struct eviction_pair *pair)
{
	uint64_t first = pair->first_pingpong, last = pair->last_pingpong;
	const struct eviction_pair *reverse = model_reverse(model, pair);
	struct finding finding = { .kind = VERDICT_PINGPONG, .bytes = pair->total.pingpong_bytes };
	uint64_t rounds = pair->rounds;

	if (!finding.bytes)
		return;
	if (reverse && reverse != pair && reverse->total.pingpong_bytes) {
		/* A pair is judged once. */
		if (pair->evictor->id > pair->victim->id)
			return;
		finding.bytes += reverse->total.pingpong_bytes;
		rounds += reverse->rounds;
		first = MIN(first, reverse->first_pingpong);
		last = MAX(last, reverse->last_pingpong);
	}
	if (rounds < PINGPONG_ROUNDS && last - first < PINGPONG_SPAN)
		return;

	if (reverse == pair)
		SAY(finding.headline, "Ping-pong between the buffers of %s", pair->victim->label);
	else
		SAY(finding.headline, "Ping-pong between %s and %s", pair->evictor->label,
		    pair->victim->label);
	SAY(finding.evidence,
	    "From %.1f s to %.1f s, evictions of %s on card%d only undid other moves of the "
	    "previous %s.",
	    (double)first / NSEC_PER_SEC, (double)last / NSEC_PER_SEC,
	    size_format(finding.bytes).text, pair->card->index,
	    duration_format(model->window).text);
	add(verdict, &finding);
}

static void judge_limit(struct verdict *verdict, const struct account *account)
{
	const struct wait_period *period = &account->longest[WAIT_LIMITED];
	const struct counters *total = &account->usage.total;
	struct finding finding = { .kind = VERDICT_LIMITED, .bytes = period->bytes };
	char limit[48] = "";

	if (period->ns < WAIT_TOO_LONG && !total->limit_spills && !total->limit_failures &&
	    !total->bytes_by_cause[CAUSE_CGROUP])
		return;
	if (account->limit < BYTES_UNLIMITED)
		SAY(limit, " of %s", size_format(account->limit).text);
	SAY(finding.headline, "%s is over its limit%s", account->process->label, limit);
	SAY(finding.evidence,
	    "Its cgroup's dmem.max on card%d sent %" PRIu64 " new buffers to GTT, failed %" PRIu64
	    " allocations and shed %s. Up to %s of its buffers were outside VRAM.",
	    account->card->index, total->limit_spills, total->limit_failures,
	    size_format(total->bytes_by_cause[CAUSE_CGROUP]).text,
	    size_format(account->usage.peak.evicted).text);
	add(verdict, &finding);
}

static void judge_wait(struct verdict *verdict, const struct account *account, enum wait wait)
{
	const struct wait_period *period = &account->longest[wait];
	struct finding finding = { .bytes = period->bytes };

	if (period->ns < WAIT_TOO_LONG)
		return;
	finding.kind = wait == WAIT_STRANDED ? VERDICT_STRANDED : VERDICT_FULL;
	if (wait == WAIT_STRANDED)
		SAY(finding.headline, "Buffers of %s were stranded in GTT while VRAM was free",
		    account->process->label);
	else
		SAY(finding.headline, "Healthy, but VRAM was too small for all of %s",
		    account->process->label);
	SAY(finding.evidence, "For %s on end, up to %s waited in system memory %s card%d had %s.",
	    duration_format(period->ns).text, size_format(period->bytes).text,
	    wait == WAIT_STRANDED ? "although" : "because", account->card->index,
	    wait == WAIT_STRANDED ? "room for it" : "no room");
	add(verdict, &finding);
}

static void judge_quiet(struct verdict *verdict, const struct model *model)
{
	struct finding finding = { .kind = VERDICT_HEALTHY, .headline = "Healthy" };

	SAY(finding.evidence,
	    "In %s, %s moved. There was no lasting ping-pong, and no buffer waited long for VRAM.",
	    duration_format(model->now).text,
	    size_format(model_usage(model).total.moved_bytes).text);
	add(verdict, &finding);
}

void verdict_reach(struct verdict *verdict, const struct model *model)
{
	struct list pairs, accounts;
	const struct eviction_pair *pair;
	const struct account *account;

	verdict->count = 0;
	need_memory(model_eviction_pairs(model, NULL, &pairs));
	list_for_each_entry(pair, &pairs)
		judge_pair(verdict, model, pair);
	free(pairs.items);

	need_memory(model_accounts(model, NULL, &accounts));
	list_for_each_entry(account, &accounts) {
		judge_limit(verdict, account);
		judge_wait(verdict, account, WAIT_STRANDED);
	}
	/* A full card goes without saying beside the others. */
	if (!verdict->count)
		list_for_each_entry(account, &accounts)
			judge_wait(verdict, account, WAIT_FULL);
	free(accounts.items);

	if (!verdict->count)
		judge_quiet(verdict, model);
	for (size_t i = 0; i < verdict->count; i++)
		verdict->findings[i].advice = advice[verdict->findings[i].kind][model->patched];
}

// SPDX-License-Identifier: GPL-2.0-only
#include "verdict.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "lib/must.h"
#include "vramtrace/model/query.h"

#define SAY(text, ...) snprintf(text, sizeof(text), __VA_ARGS__)

const char *const verdict_names[VERDICT_KINDS] = {
	"failed", "pingpong", "limited", "stranded", "slowed", "full", "inconclusive", "healthy",
};

#define WAIT_BYTES_MIN MIB /* less cannot slow anything down */
#define REPORT_IT "please report this, with the recording."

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
	const struct eviction_pair *reverse = model_reverse(model, pair);
	struct finding finding = { .kind = VERDICT_PINGPONG, .bytes = pair->total.pingpong_bytes };
	uint64_t first = pair->lasting_from, last = pair->lasting_until;

	if (!pair->lasting)
		return;
	if (reverse && reverse != pair) {
		/* A pair is judged once. */
		if (reverse->lasting && pair->evictor->id > pair->victim->id)
			return;
		finding.bytes += reverse->total.pingpong_bytes;
		first = reverse->lasting ? MIN(first, reverse->lasting_from) : first;
		last = MAX(last, reverse->lasting_until);
	}
	finding.process = pair->victim;
	finding.other = pair->evictor;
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
	SAY(finding.advice, "Close a program or lower its texture quality%s",
	    model->patched ?
		    ". The patched kernel should settle by itself, so " REPORT_IT :
		    ", or start the one that matters as 'vramctl run --protect -- PROGRAM'. "
		    "The unevict kernel patches end this fight.");
	add(verdict, &finding);
}

static void judge_limit(struct verdict *verdict, const struct model *model,
			const struct account *account)
{
	const struct wait_period *period = &account->longest[WAIT_LIMITED];
	const struct counters *total = &account->usage.total;
	struct finding finding = { .kind = VERDICT_LIMITED,
				   .bytes = period->bytes,
				   .process = account->process };
	bool stays_out = !model->patched && account->process->running && account->usage.now.evicted;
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
	SAY(finding.advice,
	    "Raise the limit%s, or make the program use less. 'vramctl status' shows which cgroup "
	    "has it, and 'vramctl set CGROUP --max none' lifts it.",
	    stays_out ? " and restart the program" : "");
	add(verdict, &finding);
}

static void judge_failures(struct verdict *verdict, const struct account *account)
{
	const struct counters *total = &account->usage.total;
	struct finding finding = { .kind = VERDICT_FAILED,
				   .bytes = count_failed_calls(total),
				   .process = account->process };

	/* A limit's own finding says more. */
	if (!finding.bytes || total->limit_failures)
		return;
	SAY(finding.headline, "%s ran out of GPU memory", account->process->label);
	SAY(finding.evidence,
	    "On card%d, %" PRIu64 " of its allocations, %" PRIu64 " of its mappings and %" PRIu64
	    " of its submissions failed for lack of memory. Programs often crash then.",
	    account->card->index, total->failed_calls[CALL_ALLOCATE], total->failed_calls[CALL_MAP],
	    total->failed_calls[CALL_SUBMIT]);
	SAY(finding.advice, "Close other programs or lower its texture quality. If GTT was full as "
			    "well, the kernel parameter amdgpu.gttsize makes that larger.");
	add(verdict, &finding);
}

static const char *advice_on_stranding(const struct model *model, const struct account *account)
{
	if (account->process->running && !account->usage.now.evicted)
		return "Nothing now: its buffers have since returned to VRAM or been freed.";
	if (model->patched)
		return "Check the ttm module's residency_policy and unevict_rate parameters. Unless the "
		       "program is idle or exempt from the policy, " REPORT_IT;
	if (!account->process->running)
		return "Next time, start the program while VRAM is free, or use the unevict kernel patches.";
	if (has_unseen_work(account))
		return "A stock kernel brings ROCm's buffers back only after their next eviction. "
		       "Restart the program while VRAM is free, or use the unevict kernel patches.";
	return "A stock kernel brings back only the buffers that a submission lists, and those only "
	       "slowly. Restart the program while VRAM is free, or use the unevict kernel patches.";
}

static void judge_wait(struct verdict *verdict, const struct model *model,
		       const struct account *account, enum wait wait)
{
	const struct wait_period *period = &account->longest[wait];
	struct finding finding = { .bytes = period->bytes, .process = account->process };

	if (period->ns < WAIT_TOO_LONG || period->bytes < WAIT_BYTES_MIN)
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
	SAY(finding.advice, "%s",
	    wait == WAIT_STRANDED ?
		    advice_on_stranding(model, account) :
		    "If that program is slow, close others or lower its texture quality, or start "
		    "it as 'vramctl run --protect -- PROGRAM'.");
	add(verdict, &finding);
}

static void judge_quiet(struct verdict *verdict, const struct model *model, bool used)
{
	static const struct finding empty = {
		.kind = VERDICT_INCONCLUSIVE,
		.headline = "Nothing was recorded",
		.evidence = "No program used an AMD GPU during the recording.",
		.advice = "Record again while the game runs.",
	};
	struct finding finding = {
		.kind = VERDICT_HEALTHY,
		.headline = "Healthy",
		.advice = "Nothing. If frames were slow, look elsewhere than VRAM.",
	};

	SAY(finding.evidence,
	    "In %s, %s moved. There was no lasting ping-pong, and no buffer waited long for VRAM.",
	    duration_format(model->now).text,
	    size_format(model_usage(model).total.moved_bytes).text);
	if (model->lost_events) {
		finding.kind = VERDICT_INCONCLUSIVE;
		SAY(finding.headline, "Events were lost, so a problem may have been missed");
		SAY(finding.evidence,
		    "The events that were kept show nothing wrong, but %" PRIu64 " were lost.",
		    model->lost_events);
		SAY(finding.advice, "Record again with a larger --ring-size.");
	}
	add(verdict, used || model->lost_events ? &finding : &empty);
}

void verdict_reach(struct verdict *verdict, const struct model *model)
{
	struct list pairs, accounts;
	const struct eviction_pair *pair;
	const struct account *account;
	bool used = false;

	verdict->count = 0;
	need_memory(model_eviction_pairs(model, NULL, &pairs));
	list_for_each_entry(pair, &pairs)
		judge_pair(verdict, model, pair);
	free(pairs.items);

	need_memory(model_accounts(model, NULL, &accounts));
	list_for_each_entry(account, &accounts) {
		used |= account->process->pid != 0 || account->process->id == PROCESS_EXITED;
		judge_failures(verdict, account);
		judge_limit(verdict, model, account);
		judge_wait(verdict, model, account, WAIT_STRANDED);
	}
	/* A full card goes without saying beside the others. */
	if (!verdict->count && !model->lost_events)
		list_for_each_entry(account, &accounts)
			judge_wait(verdict, model, account, WAIT_FULL);
	free(accounts.items);

	if (!verdict->count)
		judge_quiet(verdict, model, used);
}

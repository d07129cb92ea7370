// SPDX-License-Identifier: GPL-2.0-only
#include "blame.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/param.h>

#include "lib/must.h"
#include "vramtrace/format/model_tables.h"

#define SAY(text, ...) snprintf(text, sizeof(text), __VA_ARGS__)
#define RAISE_LIMIT "raise its cgroup's limit, which 'vramctl status' shows"

#define DRAWING_JOBS_PER_SECOND 4
/* Below this load a program has time to spare, and a short delay often costs it no frame. */
#define BUSY_LOAD 0.5
/* A game that draws this fast, and leaves the GPU idle too, has reached its cap. */
#define SMOOTH_FRAME ((int64_t)(18 * NSEC_PER_MSEC))
/* What the main program may lose, and any other, as a share of its time. */
#define MAIN_TOLERANCE 0.01
#define OTHER_TOLERANCE 0.05
/* Only a restart helps a program that is still stranded, so that loss counts for more. */
#define STRANDED_WEIGHT 3
#define NOTICEABLE_DELAY (16 * NSEC_PER_MSEC)
#define FRAMES_SAMPLED 4096
#define FRAMES_COMPARED_MIN 8

const char *const remedy_names[REMEDIES] = { "none", "close", "restart", "raise-limit",
					     "use-less" };

static double working_ns(const struct account *account)
{
	return MAX(account->working.end - account->working.start, 1);
}

static double load_of(const struct account *account)
{
	return account->usage.total.gpu_ns / working_ns(account);
}

static bool draws(const struct account *account)
{
	const struct counters *total = &account->usage.total;

	return 2 * account->gfx_ns >= total->gpu_ns &&
	       total->jobs >= DRAWING_JOBS_PER_SECOND * working_ns(account) / NSEC_PER_SEC;
}

/* Lost time, as far as it is likely to have cost frames. */
static double harm_to(const struct account *account)
{
	double busy = MIN(load_of(account) / BUSY_LOAD, 1);

	return pace_slowdown(&account->pace).likely_ns +
	       account->drawing_delay_ns * MAX(busy, 0.25) + account->rocm.stopped_at_work_ns +
	       account->rocm.suspected_ns;
}

static bool matters_more(const struct account *a, const struct account *b)
{
	if (!b || draws(a) != draws(b))
		return !b || draws(a);
	return a->usage.total.gpu_ns > b->usage.total.gpu_ns;
}

void blame_choose(struct blame *blame, const struct model *model)
{
	const struct account *account, *foremost = NULL, *worst = NULL;
	struct list accounts;

	need_memory(model_accounts(model, NULL, &accounts));
	list_for_each_entry(account, &accounts) {
		if (!account->process->pid ||
		    !(account->usage.total.jobs || (model->timed && account->rocm.is_used)))
			continue;
		if (matters_more(account, foremost))
			foremost = account;
		/* A few jobs while a program starts say nothing of it. */
		if (working_ns(account) >= NSEC_PER_SEC &&
		    harm_to(account) >= OTHER_TOLERANCE * working_ns(account) &&
		    (!worst || harm_to(account) > harm_to(worst)))
			worst = account;
	}
	free(accounts.items);

	*blame = (struct blame){ .subject = foremost };
	if (!foremost)
		return;
	blame->is_vram = harm_to(foremost) >= MAIN_TOLERANCE * working_ns(foremost) ||
			 foremost->longest_delay >= NOTICEABLE_DELAY;
	/* A busy game that has enough is the answer, even if a job in the background has not. */
	if (!blame->is_vram && worst && (draws(worst) || load_of(foremost) < BUSY_LOAD / 4))
		*blame = (struct blame){ .subject = worst, .is_vram = true };
	else if (!blame->is_vram)
		blame->is_vram = blame->in_doubt = pace_slowdown(&foremost->pace).possible_ns >=
						   MAIN_TOLERANCE * working_ns(foremost);
}

/* Telling someone to close one of these would not help. */
static bool is_the_desktop(const struct process *process)
{
	static const char *const names[] = {
		"Hyprland",  "Xorg",	     "Xwayland",    "cinnamon",	    "cosmic-comp",
		"gamescope", "gamescope-wl", "gnome-shell", "kwin_wayland", "kwin_x11",
		"labwc",     "niri",	     "plasmashell", "sway",	    "weston",
	};

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		if (!strcmp(process->name, names[i]))
			return true;
	return false;
}

static const struct rival *worst_rival(const struct model *model, const struct play *play)
{
	const struct rival *rival, *worst = NULL;

	hash_table_for_each(rival, &play->rivals)
		if (model_process(model, rival->process)->pid &&
		    rival->ns > (worst ? worst->ns : 0))
			worst = rival;
	return worst;
}

/* If the program would not fit alone, and the rival's memory is a small part of what it lacks. */
static bool is_too_large(const struct play *play, const struct rival *rival)
{
	return play->most_needed > play->subject->card->vram_total &&
	       rival->most_resident < play->most_spilled / 2;
}

static void advise_less(struct blame *blame, const struct process *process)
{
	bool computes = false;

	for (const struct account *account = process->accounts; account; account = account->next)
		computes |= has_unseen_work(account);
	blame->remedy = REMEDY_USE_LESS;
	SAY(blame->action, "make %s use less VRAM, as by %s", process->name,
	    computes ? "loading a smaller model or batch" : "lowering its texture quality");
}

static void find_remedy(struct blame *blame, const struct model *model, const struct play *play)
{
	const struct rival *rival = worst_rival(model, play);
	const char *name = blame->subject->process->name;
	const double *ns = play->ns_by_wait;

	blame->culprit = rival ? model_process(model, rival->process) : NULL;
	if (ns[WAIT_LIMITED] > MAX(ns[WAIT_FULL], ns[WAIT_STRANDED])) {
		blame->culprit = NULL;
		blame->remedy = REMEDY_RAISE_LIMIT;
		SAY(blame->action, RAISE_LIMIT);
	} else if (play->ends_stranded && ns[WAIT_STRANDED] > ns[WAIT_FULL] / STRANDED_WEIGHT) {
		blame->remedy = REMEDY_RESTART;
		SAY(blame->action, "restart %s, as its memory did not return when VRAM became free",
		    name);
	} else if (!rival || is_too_large(play, rival) || is_the_desktop(blame->culprit)) {
		if (rival && is_too_large(play, rival))
			blame->culprit = NULL;
		advise_less(blame, blame->subject->process);
	} else if (is_the_desktop(blame->subject->process)) {
		/* The desktop is there to show that program, and always starts first. */
		advise_less(blame, blame->culprit);
	} else {
		blame->remedy = REMEDY_CLOSE;
		SAY(blame->action, "close %s %s %s", blame->culprit->name,
		    model->patched ? "while you use" : "before you start", name);
	}
}

static void accuse(struct blame *blame, const struct model *model, const struct play *play)
{
	const struct times *times = &blame->times;
	struct slowdown slowdown = pace_slowdown(&blame->subject->pace);
	uint64_t lost = times_lost(times);
	char amount[160], reason[LABEL_SIZE + 64];

	find_remedy(blame, model, play);
	if (has_unseen_work(blame->subject) && blame->subject->rocm.stopped_at_work_ns)
		SAY(amount, "had its queues stopped for %s of %s, and up to %s outside VRAM,",
		    duration_format(blame->subject->rocm.stopped_at_work_ns).text,
		    duration_format(working_ns(blame->subject)).text,
		    size_format(play->most_spilled).text);
	else if (times->slowed != TIME_UNKNOWN)
		SAY(amount, "lost %s%s of %s", times->slowed > lost / 10 ? "about " : "",
		    duration_format(lost).text, duration_format(working_ns(blame->subject)).text);
	else if (lost >= NSEC_PER_MSEC)
		SAY(amount, "lost %s, and was probably slowed too by having up to %s outside VRAM,",
		    duration_format(lost + slowdown.ns).text, size_format(play->most_spilled).text);
	else
		SAY(amount, "was probably slowed, by an unknown amount, with up to %s outside VRAM",
		    size_format(play->most_spilled).text);

	if (blame->culprit)
		SAY(reason, "%s took VRAM that it needed", blame->culprit->label);
	else if (blame->remedy == REMEDY_RAISE_LIMIT)
		SAY(reason, "a limit kept it out of VRAM");
	else if (blame->remedy == REMEDY_RESTART)
		SAY(reason, "VRAM had been full");
	else
		SAY(reason, "it needs more VRAM than it could get");
	SAY(blame->sentence, "%s %s because %s: %s.", blame->subject->process->label, amount,
	    reason, blame->action);
}

/* A program that lost no time may still have crashed. */
static void blame_failures(struct blame *blame)
{
	const struct account *subject = blame->subject;
	bool limited = subject->usage.total.limit_failures;

	blame->is_vram = true;
	blame->remedy = limited ? REMEDY_RAISE_LIMIT : REMEDY_USE_LESS;
	if (limited)
		SAY(blame->action, RAISE_LIMIT);
	else
		advise_less(blame, subject->process);
	SAY(blame->sentence,
	    "%s ran out of GPU memory%s, which failed %" PRIu64
	    " of its calls and may crash it: %s.",
	    subject->process->label, limited ? " at a limit" : "",
	    count_failed_calls(&subject->usage.total), blame->action);
}

static void acquit(struct blame *blame, const struct model *model, const struct play *play)
{
	const struct times *times = &blame->times;
	double load = load_of(blame->subject), working = working_ns(blame->subject);
	uint64_t lost = times_lost(times);
	char finding[160];

	if (times->slowed == TIME_UNKNOWN)
		SAY(finding, "had up to %s outside VRAM, but time to spare,",
		    size_format(play->most_spilled).text);
	else if (lost >= MAIN_TOLERANCE * working)
		SAY(finding, "lost %s of %s to it, but %s,", duration_format(lost).text,
		    duration_format(working).text,
		    times->slowed + blame->subject->drawing_delay_ns < MAIN_TOLERANCE * working ?
			    "while it started" :
			    "in time that it had to spare");
	else
		SAY(finding, "lost %s of %s to it", lost ? duration_format(lost).text : "none",
		    duration_format(working).text);
	SAY(blame->sentence,
	    "VRAM is %snot the cause%s: %s %s and kept the GPU %.0f%% busy, so if it is slow, %s.",
	    times->slowed == TIME_UNKNOWN ? "probably " : "",
	    model->lost_events ? ", unless lost events hide it" : "",
	    blame->subject->process->label, finding, 100 * MIN(load, 1),
	    load >= GPU_BOUND_SHARE ? "lower its resolution or its effects" :
				      "look at the CPU, a frame cap, or other programs on the GPU");
}

/* The median of a sample of those frames that were slowed, or were not. 0 if they are few. */
static int64_t usual_frame(const struct play *play, bool slowed, int64_t least)
{
	struct frame sample[FRAMES_SAMPLED];
	struct frame_log log = { .frames = sample };

	for (size_t i = 0; i < play->log.count; i += play->log.count / FRAMES_SAMPLED + 1)
		if (!!play->slowed_us[i] == slowed && play->log.frames[i].length >= least)
			sample[log.count++] = play->log.frames[i];
	return log.count >= FRAMES_COMPARED_MIN ? median_length(&log) : 0;
}

/*
 * Whether slower jobs left the frames as they were. Sums cannot show that, as they include the
 * program's own pauses. Here, a late frame counts only as far as it lost time.
 */
static bool holds_its_cap(const struct account *subject, const struct play *play)
{
	int64_t usual = usual_frame(play, true, 0);
	uint64_t late = 0;

	/* Uploads look like very short frames, and are never slowed. */
	if (!play->knows_slowed || !usual || subject->longest_delay >= NOTICEABLE_DELAY ||
	    llabs(usual_frame(play, false, usual / 4) - usual) > MAIN_TOLERANCE * usual)
		return false;
	for (size_t i = 0; i < play->log.count; i++) {
		struct frame_loss loss = play_loss(play, &play->log.frames[i]);

		late += min_u64(excess(play->log.frames[i].length, usual),
				loss.slowed_ns + loss.delay_ns[DELAY_BLOCKED] +
					loss.delay_ns[DELAY_WAITING] +
					loss.delay_ns[DELAY_STOPPED]);
	}
	return late < MAIN_TOLERANCE * working_ns(subject);
}

static void acquit_rocm(struct blame *blame, const struct model *model)
{
	const struct account *subject = blame->subject;
	uint64_t lost = times_lost(&blame->times);
	const char *excuse = "";

	if (lost >= MAIN_TOLERANCE * working_ns(subject))
		excuse = subject->rocm.paging_ns > lost / 2 ?
				 ", mostly while the kernel moved its pages in system memory" :
				 ", but while it started or was idle";
	SAY(blame->sentence,
	    "VRAM is not the cause%s: %s lost %s of %s%s. It uses ROCm, so its load is unknown.",
	    model->lost_events ? ", unless lost events hide it" : "", subject->process->label,
	    lost ? duration_format(lost).text : "none", duration_format(working_ns(subject)).text,
	    excuse);
}

void blame_explain(struct blame *blame, const struct model *model, const struct play *play)
{
	blame->times = account_times(model, blame->subject, true);
	if (blame->in_doubt && play->log.count && play->log.median <= SMOOTH_FRAME)
		blame->is_vram = false;
	if (blame->is_vram && holds_its_cap(blame->subject, play))
		blame->is_vram = false;
	if (blame->is_vram)
		accuse(blame, model, play);
	else if (count_failed_calls(&blame->subject->usage.total))
		blame_failures(blame);
	else if (has_unseen_work(blame->subject))
		acquit_rocm(blame, model);
	else
		acquit(blame, model, play);
}

void blame_amend(const struct blame *blame, struct verdict *verdict)
{
	struct finding finding = { .kind = VERDICT_SLOWED };
	const struct finding *first = verdict->findings;
	const struct times *times = &blame->times;
	bool is_rocm;

	if (!blame->is_vram)
		return;
	is_rocm = has_unseen_work(blame->subject);
	finding.process = blame->subject->process;
	for (size_t i = 0; i < verdict->count; i++) {
		struct finding own = verdict->findings[i];

		if (own.kind < VERDICT_SLOWED &&
		    (own.process == finding.process || own.other == finding.process)) {
			memmove(verdict->findings + 1, first, i * sizeof(own));
			verdict->findings[0] = own;
			return;
		}
	}
	SAY(finding.headline, "%s lost time for lack of VRAM", finding.process->label);
	SAY(finding.evidence,
	    "It was blocked for %s, and its %s for %s. Up to %s of it was outside VRAM, "
	    "which slowed it by %s.",
	    time_text(times->blocked).text, is_rocm ? "queues were stopped" : "jobs waited",
	    known_time_text(is_rocm ? times->stopped : times->waiting).text,
	    size_format(blame->subject->usage.peak.evicted).text,
	    times->slowed == TIME_UNKNOWN ? "an unknown amount" : time_text(times->slowed).text);
	SAY(finding.advice, "%c%s.", toupper(*blame->action), blame->action + 1);
	/* The kinds after this one say that nothing was wrong, and come only without the others. */
	verdict->count = first->kind > VERDICT_SLOWED ? 1 : MIN(verdict->count + 1, FINDINGS_MAX);
	memmove(verdict->findings + 1, first, (verdict->count - 1) * sizeof(finding));
	verdict->findings[0] = finding;
}

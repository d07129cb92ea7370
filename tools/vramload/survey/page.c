// SPDX-License-Identifier: GPL-2.0-only
/* The survey's result as one page of text, 80 columns wide. */
#include <inttypes.h>

#include "lib/util.h"
#include "results.h"

#define ROW "%-10s %-6s %7s %7s %7s %7s %9s %9s %7s\n"

static struct unit_text in_ms(uint64_t ns)
{
	struct unit_text ms = { "-" };

	if (ns != TIME_UNKNOWN)
		snprintf(ms.text, sizeof(ms.text), "%.1f", (double)ns / NSEC_PER_MSEC);
	return ms;
}

static void print_machine(const struct machine *machine, FILE *out)
{
	static const char *const dmem[] = { "no dmem", "dmem", "dmem protects the survey" };
	const struct card *card = &machine->card;

	fprintf(out, "Card    %s (1002:%04x, revision %02x), GFX%d\n", machine->card_name,
		machine->pci_device, machine->pci_revision, card->gfx_major);
	fprintf(out, "Memory  %s of VRAM, a BAR of %s, %s of GTT, %s of RAM\n",
		size_format(card->vram).text, size_format(card->visible).text,
		size_format(card->gtt).text, size_format(machine->ram).text);
	fprintf(out, "Kernel  Linux %s, %s the series, %s\n", machine->kernel,
		machine->policy == POLICY_ABSENT ? "without" : "with", dmem[machine->dmem]);
}

static void print_plan(const struct plan *plan, FILE *out)
{
	fprintf(out, "Sizes   %s of VRAM was free; the game holds %s, the video %s\n",
		size_format(plan->room).text, size_format(plan->game).text,
		size_format(plan->other).text);
	if (plan->frame_bytes)
		fprintf(out, "Reads   %s in each frame; system memory gives %.1f GB/s\n",
			size_format(plan->frame_bytes).text, plan->link_speed / 1e9);
}

static void print_row(const struct survey_run *run, const struct phase_figures *phase, FILE *out)
{
	const struct client_figures *game = phase->clients, *other = game + 1;

	fprintf(out, ROW, phase->name,
		run->policy == POLICY_ABSENT ? "-" : policy_name(run->policy),
		in_ms(game->stats.mean).text, in_ms(game->stats.p99).text,
		in_ms(game->stats.worst).text, in_ms(game->final).text,
		size_format(game->spilled).text, size_format(phase->moved).text,
		in_ms(*other->name ? other->stats.mean : TIME_UNKNOWN).text);
}

static void print_table(const struct survey *survey, FILE *out)
{
	fprintf(out, "\nThe game's %sframe times, in ms:\n\n",
		survey->machine.simulated ? "simulated " : "");
	fprintf(out, ROW, "WORKLOAD", "POLICY", "MEAN", "99%", "WORST", "FINAL", "SPILLED", "MOVED",
		"OTHER");
	for (int workload = 0; workload < WORKLOADS; workload++) {
		const struct survey_run *runs = survey->runs[workload];

		for (int phase = 0; phase < WORKLOAD_PHASES; phase++)
			for (const struct survey_run *run = runs; run < runs + SETTINGS; run++)
				if (phase < run->phase_count)
					print_row(run, &run->phases[phase], out);
	}
	fputs("\nFINAL is the mean of the last second, and OTHER the other program's mean. These\n"
	      "frames do nothing but read, so a real game would gain or lose another amount.\n",
	      out);
}

static void print_check(const char *title, const struct check *check, const char *unit, FILE *out)
{
	if (check->failed)
		fprintf(out, "%-8s WRONG in %" PRIu64 " of %" PRIu64 " %s: %s\n", title,
			check->failed, check->made, unit, check->first_failure.text);
	else if (check->made)
		fprintf(out, "%-8s right in %" PRIu64 " of %" PRIu64 " %s\n", title, check->made,
			check->made, unit);
	else
		fprintf(out, "%-8s not checked\n", title);
}

static uint64_t largest_drift(const struct survey *survey)
{
	uint64_t room = survey->plan.room, drift = 0;

	for (int workload = 0; workload < WORKLOADS; workload++) {
		const struct survey_run *runs = survey->runs[workload];

		for (const struct survey_run *run = runs; run < runs + SETTINGS; run++)
			if (run->workload)
				drift = max_u64(drift, excess(room, run->free_vram) +
							       excess(run->free_vram, room));
	}
	return drift;
}

static bool vram_is_hardly_faster(const struct survey *survey)
{
	const struct survey_run *first = &survey->runs[0][0];
	const struct plan *plan = &survey->plan;

	return first->phase_count && first->phases[0].clients[0].stats.mean * 1.5 >
					     1e9 * plan->frame_bytes / plan->link_speed;
}

static void print_notes(const struct survey *survey, FILE *out)
{
	const struct plan *plan = &survey->plan;

	if (survey->machine.policy != POLICY_ABSENT && !survey->switches)
		fprintf(out, "Note     The policy stayed %s, since only root can change it.\n",
			policy_name(survey->machine.policy));
	if (plan->overcommit + MIB < plan->room / 5)
		fprintf(out,
			"Note     RAM or GTT was short, so VRAM was exceeded by %.0f%%, not 20%%.\n",
			100.0 * plan->overcommit / plan->room);
	if (largest_drift(survey) > plan->overcommit / 4)
		fprintf(out,
			"Note     Other programs' VRAM changed by %s, so rows may not compare.\n",
			size_format(largest_drift(survey)).text);
	if (vram_is_hardly_faster(survey))
		fputs("Note     Frames were hardly faster from VRAM, so their times say little.\n",
		      out);
}

void survey_print_page(const struct survey *survey, FILE *out)
{
	fputs("Survey by vramload " UNEVICT_VERSION "\n\n", out);
	print_machine(&survey->machine, out);
	print_plan(&survey->plan, out);
	if (survey->runs[0][0].phase_count)
		print_table(survey, out);
	fputc('\n', out);
	print_check("Data", &survey->data, "runs", out);
	print_check("Counters", &survey->counters, "checks", out);
	print_notes(survey, out);
	if (*survey->stopped.text)
		fprintf(out, "Stopped  after %s: %s\n", duration_format(survey->duration).text,
			survey->stopped.text);
	else
		fprintf(out, "Finished in %s\n", duration_format(survey->duration).text);
}

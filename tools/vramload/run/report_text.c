// SPDX-License-Identifier: GPL-2.0-only
#include <inttypes.h>

#include "lib/escape.h"
#include "run.h"

static struct unit_text in_ms(uint64_t ns)
{
	struct unit_text ms = { "-" };

	if (ns != TIME_UNKNOWN)
		snprintf(ms.text, sizeof(ms.text), "%.2f", (double)ns / NSEC_PER_MSEC);
	return ms;
}

static void print_verdict(const struct run *run, const struct verdict *verdict, FILE *out)
{
	const struct expectation *e = verdict->expectation;
	char text[ESCAPED_SIZE(sizeof(e->text))];

	fprintf(out, "%s: ", escape_text(text, sizeof(text), e->text));
	if (verdict->found == BYTES_UNKNOWN)
		fputs("not measured", out);
	else if (e->metric == METRIC_PASSES)
		fprintf(out, "found %" PRIu64, verdict->found);
	else if (metric_info[e->metric].fold == FOLD_FRAMES || e->metric == METRIC_STOPPED)
		fprintf(out, "found %s ms against %s", in_ms(verdict->found).text,
			in_ms(verdict->wanted).text);
	else
		fprintf(out, "found %s (%.1f%%)", size_format(verdict->found).text,
			100.0 * verdict->found / run->device.usable);

	if (metric_info[e->metric].fold == FOLD_EACH && !verdict->met)
		fprintf(out, " at %.2f s", (double)verdict->found_at / NSEC_PER_SEC);
	if (verdict->true_since != NEVER)
		fprintf(out, ", true from %.2f s", (double)verdict->true_since / NSEC_PER_SEC);
	fprintf(out, "%s%s\n", *verdict->detail.text ? "; " : "", verdict->detail.text);
}

static void print_client(const struct run *run, const struct phase_result *result, int index)
{
	const struct client_result *client = &result->clients[index];

	printf("  %-*s %10s %10s %12s", MAX_NAME, run->scenario->clients[index].name,
	       size_format(client->allocated).text, size_format(client->resident).text,
	       size_format(client->hot_spilled).text);
	if (run->sees_places)
		printf(" %12.2f %9.2f", span_client_ms(&result->tail, BY_KERNEL, index, run->card),
		       span_client_ms(&result->tail, BY_FAIR_PLACEMENT, index, run->card));
	putchar('\n');
}

static void print_frame_times(const struct run *run, const struct phase_result *result)
{
	bool has_header = false;

	for (int i = 0; i < run->scenario->client_count; i++) {
		const struct client_result *client = &result->clients[i];

		if (!run->scenario->clients[i].has_load || client->frame_stats.mean == TIME_UNKNOWN)
			continue;
		if (!has_header)
			printf("  %-*s %10s %10s %12s %12s\n", MAX_NAME,
			       run->device.in_lab ? "SIMULATED FRAME, MS" : "FRAME, MS", "MEAN",
			       "99%", "WORST", "IDEAL");
		has_header = true;
		printf("  %-*s %10s %10s %12s %12s\n", MAX_NAME, run->scenario->clients[i].name,
		       in_ms(client->frame_stats.mean).text, in_ms(client->frame_stats.p99).text,
		       in_ms(client->frame_stats.worst).text,
		       in_ms(frame_times_ideal(client)).text);
	}
}

void report_phase(const struct run *run, int index)
{
	const struct phase *phase = &run->scenario->phases[index];
	const struct phase_result *result = &run->phases[index];

	printf("Phase %s, %s: moved %s (bound %s)", phase->name,
	       duration_format(phase->duration).text,
	       size_format(result->whole.moved[BY_KERNEL]).text,
	       size_format(result->whole.moved[BY_FAIR_PLACEMENT]).text);
	if (result->last_move)
		printf(", the last at %.2f s", (double)result->last_move / NSEC_PER_SEC);
	printf("\n  %-*s %10s %10s %12s %12s %9s\n", MAX_NAME, "CLIENT", "ALLOCATED", "RESIDENT",
	       "HOT SPILLED", "MODELLED MS", "BOUND MS");
	for (int i = 0; i < run->scenario->client_count; i++)
		if (result->clients[i].allocated)
			print_client(run, result, i);
	print_frame_times(run, result);

	for (int i = 0; i < phase->expectation_count; i++) {
		const struct verdict *verdict = &result->verdicts[i];

		if (run_applies(run, verdict->expectation)) {
			printf("  %-4s ", verdict->met ? "ok" : "FAIL");
			print_verdict(run, verdict, stdout);
		}
	}
	putchar('\n');
	fflush(stdout);
}

void report_summary(const struct run *run)
{
	printf("%s: moved %s, %" PRIu64 " data errors, %d of %d audits of the counters exact\n",
	       run_passed(run) ? "Passed" : "Failed", size_format(run->moved).text,
	       run->data_errors, run->audits - run->counter_errors, run->audits);
	if (run->sees_places && !*run->device.timed_card)
		printf("Modelled GPU time on an %s: %.2f ms a frame (bound %.2f ms)\n",
		       run->card->name, span_ms(&run->whole, BY_KERNEL, run->card),
		       span_ms(&run->whole, BY_FAIR_PLACEMENT, run->card));
}

void report_failures(const struct run *run, FILE *out)
{
	char path[sizeof(struct failure)];

	escape_text(path, sizeof(path), run->scenario->path);
	for (int i = 0; i < run->scenario->phase_count; i++) {
		const struct phase *phase = &run->scenario->phases[i];

		for (int n = 0; n < phase->expectation_count; n++) {
			const struct verdict *verdict = &run->phases[i].verdicts[n];

			if (verdict->met || !run_applies(run, verdict->expectation))
				continue;
			fprintf(out, "%s:%d: in phase %s, expected ", path,
				verdict->expectation->line, phase->name);
			print_verdict(run, verdict, out);
		}
	}
	if (run->data_errors)
		fprintf(out, "%s: wrong data: %s\n", path, run->first_data_error.text);
	if (run->counter_errors)
		fprintf(out, "%s: wrong counter: %s\n", path, run->first_counter_error.text);
}

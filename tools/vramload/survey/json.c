// SPDX-License-Identifier: GPL-2.0-only
/* The survey's result as one JSON object. docs/survey.md lists the keys. */
#include "lib/json.h"
#include "results.h"

/* Rises when a key changes its meaning, or the workloads change. */
#define FORMAT 1

static void put_machine(json *report, const struct machine *machine)
{
	static const char *const dmem[] = { "absent", "unprotected", "protected" };
	json *card = json_put(report, "card", json_new(NULL));
	json *system = json_put(report, "system", json_new(NULL));

	json_put_text(card, "name", machine->card_name);
	json_put_number(card, "pci_device", machine->pci_device);
	json_put_number(card, "pci_revision", machine->pci_revision);
	json_put_number(card, "gfx", machine->card.gfx_major);
	json_put_number(card, "vram_bytes", machine->card.vram);
	json_put_number(card, "bar_bytes", machine->card.visible);
	json_put_number(card, "gtt_bytes", machine->card.gtt);

	json_put_text(system, "kernel", machine->kernel);
	json_put_text(system, "policy", policy_name(machine->policy));
	json_put_text(system, "dmem", dmem[machine->dmem]);
	json_put_number(system, "ram_bytes", machine->ram);
	json_put_number(system, "gpus", machine->cards);
}

static void put_plan(json *object, const struct plan *plan)
{
	json_put_number(object, "free_vram_bytes", plan->room);
	json_put_number(object, "overcommit_bytes", plan->overcommit);
	json_put_number(object, "longest_job_ns", plan->longest_job);
	json_put_number(object, "link_bytes_per_second", plan->link_speed ?: BYTES_UNKNOWN);
	json_put_number(object, "frame_bytes", plan->frame_bytes ?: BYTES_UNKNOWN);
	json_put_number(object, "chunk_bytes", plan->chunk ?: BYTES_UNKNOWN);
}

static void put_client(json *object, const struct client_figures *client)
{
	json_put_number(object, "frames", client->frames);
	json_put_number(object, "mean_frame_ns", client->stats.mean);
	json_put_number(object, "p99_frame_ns", client->stats.p99);
	json_put_number(object, "worst_frame_ns", client->stats.worst);
	json_put_number(object, "final_frame_ns", client->final);
	json_put_number(object, "allocated_bytes", client->allocated);
	json_put_number(object, "spilled_bytes", client->spilled);
}

static void put_phase(json *object, const struct phase_figures *phase)
{
	json *clients;

	json_put_text(object, "name", phase->name);
	json_put_number(object, "duration_ns", phase->duration);
	json_put_number(object, "moved_bytes", phase->moved);
	clients = json_put(object, "clients", json_new(NULL));
	for (int i = 0; i < WORKLOAD_CLIENTS; i++)
		if (*phase->clients[i].name)
			put_client(json_put(clients, phase->clients[i].name, json_new(NULL)),
				   &phase->clients[i]);
}

static void put_run(json *object, const struct survey_run *run)
{
	json *phases;

	json_put_text(object, "workload", run->workload->name);
	json_put_text(object, "policy", policy_name(run->policy));
	json_put_bool(object, "finished", run->finished);
	json_put_number(object, "free_vram_bytes", run->free_vram);
	phases = json_put_array(object, "phases");
	for (int i = 0; i < run->phase_count; i++)
		put_phase(json_append(phases, json_new(NULL)), &run->phases[i]);
}

static void put_check(json *object, const struct check *check)
{
	json_put_number(object, "checks", check->made);
	json_put_number(object, "failed", check->failed);
	json_put_text(object, "first_failure", check->failed ? check->first_failure.text : NULL);
}

void survey_print_json(const struct survey *survey, FILE *out)
{
	const char *stopped = *survey->stopped.text ? survey->stopped.text : NULL;
	json *report = json_new("survey");
	json *runs;

	json_put_number(report, "format", FORMAT);
	json_put_text(report, "version", UNEVICT_VERSION);
	json_put_bool(report, "simulated", survey->machine.simulated);
	json_put_bool(report, "passed", !stopped && !survey_found_faults(survey));
	json_put_text(report, "stopped", stopped);
	json_put_number(report, "duration_ns", survey->duration);
	put_machine(report, &survey->machine);
	put_plan(json_put(report, "plan", json_new(NULL)), &survey->plan);
	put_check(json_put(report, "data", json_new(NULL)), &survey->data);
	put_check(json_put(report, "counters", json_new(NULL)), &survey->counters);
	runs = json_put_array(report, "runs");
	for (int workload = 0; workload < WORKLOADS; workload++)
		for (int i = 0; i < SETTINGS; i++)
			if (survey->runs[workload][i].workload)
				put_run(json_append(runs, json_new(NULL)),
					&survey->runs[workload][i]);
	json_print(report, out);
}

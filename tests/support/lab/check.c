// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: lab-check NODE STEP...
 *
 * Takes one client through the steps, for tests/guest/lab/gpu.sh. A step that
 * observes something prints one line.
 */
#include <err.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "lab/softgpu/probe.h"
#include "must.h"
#include "amdgpu/scanout.h"

#define BUFFER_SIZE (2 * MIB)
#define BUFFER_WORDS (BUFFER_SIZE / sizeof(uint32_t))
/* Each stripe of a buffer has its own pattern. */
#define STRIPE_SIZE (512 * KIB)

static struct gem_client client;
static struct gem_buffer buffers[MAX_LISTED + 1];
static unsigned int buffer_count, generation;

static void begin_with_all(void)
{
	job_begin(&client);
	for (struct gem_buffer *buffer = buffers; buffer->handle; buffer++)
		job_list(&client, buffer);
}

static void run_job(void)
{
	must(job_submit(&client, AMDGPU_HW_IP_GFX), "submit");
	must(job_wait(&client), "wait for the job");
}

static uint32_t pattern(const struct gem_buffer *buffer, uint64_t offset)
{
	return generation << 24 | (buffer->address + offset) / STRIPE_SIZE;
}

static void create(const char *count)
{
	for (long i = strtol(count, NULL, 10); i > 0 && buffer_count < MAX_LISTED; i--) {
		struct gem_buffer *buffer = &buffers[buffer_count];

		buffer->size = BUFFER_SIZE;
		buffer->address = FIRST_ADDRESS + buffer_count++ * BUFFER_SIZE;
		must(buffer_create(&client, buffer, AMDGPU_GEM_DOMAIN_VRAM), "create a buffer");
	}
}

static void fill(const char *unused)
{
	generation++;
	begin_with_all();
	for (struct gem_buffer *buffer = buffers; buffer->handle; buffer++)
		for (uint64_t at = 0; at < BUFFER_SIZE; at += STRIPE_SIZE)
			job_fill(&client, buffer->address + at, pattern(buffer, at), STRIPE_SIZE);
	run_job();
}

static void check_by_cpu(const char *unused)
{
	unsigned int wrong = 0;

	for (struct gem_buffer *buffer = buffers; buffer->handle; buffer++) {
		size_t word = 0;

		must(buffer_map(&client, buffer), "map a buffer");
		while (word < BUFFER_WORDS && buffer->words[word] == pattern(buffer, word * 4))
			word++;
		wrong += word < BUFFER_WORDS;
	}
	printf("cpu: %u wrong\n", wrong);
}

static void check_by_gpu(const char *unused)
{
	unsigned int wrong = 0;

	for (uint64_t at = STRIPE_SIZE - 4; at < BUFFER_SIZE; at += STRIPE_SIZE) {
		begin_with_all();
		for (struct gem_buffer *buffer = buffers; buffer->handle; buffer++)
			job_read(&client, buffer->address + at, buffer - buffers);
		run_job();
		for (struct gem_buffer *buffer = buffers; buffer->handle; buffer++)
			wrong += client.control.words[buffer - buffers] != pattern(buffer, at);
	}
	printf("gpu: %u wrong\n", wrong);
}

/* Also asks about the address after the last buffer. */
static void probe(const char *unused)
{
	unsigned int found[SOFTGPU_PLACE_VRAM_INVISIBLE + 1] = { 0 };

	begin_with_all();
	for (unsigned int i = 0; i <= buffer_count; i++)
		job_probe(&client, FIRST_ADDRESS + i * BUFFER_SIZE, i);
	run_job();
	for (unsigned int i = 0; i <= buffer_count; i++)
		found[client.control.words[i]]++;
	printf("probe: %u visible, %u invisible, %u system, %u unmapped\n",
	       found[SOFTGPU_PLACE_VRAM_VISIBLE], found[SOFTGPU_PLACE_VRAM_INVISIBLE],
	       found[SOFTGPU_PLACE_SYSTEM], found[SOFTGPU_PLACE_UNMAPPED]);
}

static void move_to_gtt(const char *unused)
{
	for (struct gem_buffer *buffer = buffers; buffer->handle; buffer++) {
		uint64_t domain = AMDGPU_GEM_DOMAIN_GTT;

		must(client_gem_op(&client, buffer->handle, AMDGPU_GEM_OP_SET_PLACEMENT, &domain),
		     "set a placement");
	}
	begin_with_all();
	job_read(&client, client.control.address, 0);
	run_job();
}

static void write_after_free(const char *unused)
{
	struct gem_buffer *last = &buffers[--buffer_count];

	buffer_free(&client, last);
	begin_with_all();
	job_write(&client, last->address, 1);
	run_job();
}

static void show(const char *unused)
{
	static uint32_t framebuffer;

	must(scanout_show(&client, &buffers[buffer_count - 1], &framebuffer), "show a buffer");
}

static void shell(const char *command)
{
	fflush(stdout);
	if (system(command))
		errx(1, "failed: %s", command);
}

static const struct step {
	const char *name; /* ends in = if a value follows */
	void (*run)(const char *value);
} steps[] = {
	{ "create=", create },
	{ "fill", fill },
	{ "cpu", check_by_cpu },
	{ "gpu", check_by_gpu },
	{ "probe", probe },
	{ "to-gtt", move_to_gtt },
	{ "write-after-free", write_after_free },
	{ "show", show },
	{ "sh=", shell },
	{ NULL, NULL },
};

int main(int argc, char **argv)
{
	if (argc < 3)
		errx(2, "usage: lab-check NODE STEP...");
	must(client_open(&client, argv[1]), "open the device");
	for (int i = 2; i < argc; i++) {
		const struct step *step = steps;

		while (step->name && strncmp(argv[i], step->name, strlen(step->name)) != 0)
			step++;
		if (!step->name)
			errx(2, "unknown step %s", argv[i]);
		step->run(argv[i] + strlen(step->name));
	}
	return 0;
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * Runs jobs of known cost and prints "NAME NANOSECONDS" for each, for timed.sh. It writes
 * the packets as docs/lab.md gives them, and not through the software GPU's own header.
 */
#include <inttypes.h>
#include <stdio.h>

#include "lib/kernfile.h"
#include "tests/support/lab/must.h"
#include "lib/clock.h"

#define KNOBS "/sys/kernel/debug/dri/0/softgpu"
#define SIZE (64 * MIB)
#define PIECE (2 * MIB)

static struct gem_client client, second, third;
static struct gem_buffer vram, system_memory, more_vram;

static void put(struct gem_client *to, const uint32_t *words, int count)
{
	for (int i = 0; i < count; i++)
		to->control.words[MAX_RESULTS + to->job_words++] = words[i];
}

#define PUT(to, ...) \
	put(to, (uint32_t[]){ __VA_ARGS__ }, sizeof((uint32_t[]){ __VA_ARGS__ }) / sizeof(uint32_t))
#define HALVES(address) (uint32_t)(address), (uint32_t)((address) >> 32)

static void begin(void)
{
	job_begin(&client);
	job_list(&client, &vram);
	job_list(&client, &system_memory);
	job_list(&client, &more_vram);
}

static void report(const char *name, uint32_t engine)
{
	uint64_t start = now_ns();

	must(job_submit(&client, engine), "submit");
	must(job_wait(&client), "wait");
	printf("%s %" PRIu64 "\n", name, now_ns() - start);
}

static void work(const char *name, uint32_t engine, uint32_t microseconds, uint64_t address,
		 uint32_t size, uint32_t bytes_read)
{
	begin();
	PUT(&client, 0xc0051000, 0x574f524b, microseconds, HALVES(address), size, bytes_read);
	report(name, engine);
}

static void prefetch(const char *name, uint64_t address)
{
	begin();
	for (uint64_t at = address; at < address + SIZE; at += MIB)
		PUT(&client, 0xc0055000, 0x60300000, HALVES(at), HALVES(at), MIB);
	report(name, AMDGPU_HW_IP_GFX);
}

static void copy(const char *name, uint64_t to, uint64_t from, int times)
{
	begin();
	for (uint64_t done = 0; done < times * SIZE; done += PIECE)
		PUT(&client, 1, PIECE, 0, HALVES(from + done % SIZE), HALVES(to + done % SIZE));
	report(name, AMDGPU_HW_IP_DMA);
}

static void fill(const char *name, uint64_t to, int times)
{
	begin();
	for (uint64_t done = 0; done < times * SIZE; done += PIECE)
		PUT(&client, 0x8000000b, HALVES(to + done % SIZE), 0, PIECE);
	report(name, AMDGPU_HW_IP_DMA);
}

/* Two clients' jobs of 20 ms, and a copy of 4 * SIZE over the link. */
static void three_jobs(const char *name, uint32_t second_engine)
{
	uint64_t start;

	job_begin(&second);
	job_begin(&third);
	PUT(&second, 0xc0011000, 0x574f524b, 20000);
	PUT(&third, 0xc0011000, 0x574f524b, 20000);
	start = now_ns();
	must(job_submit(&second, AMDGPU_HW_IP_GFX), "submit");
	must(job_submit(&third, second_engine), "submit");
	copy("copy-beside-jobs", system_memory.address, vram.address, 4);
	must(job_wait(&second) ?: job_wait(&third), "wait");
	printf("%s %" PRIu64 "\n", name, now_ns() - start);
}

static void assigned(const char *name, const char *who, const char *load)
{
	char line[64];

	snprintf(line, sizeof(line), "%s %s\n", who, load);
	must(kernfile_write(KNOBS, "loads", line), "assign a load");
	work(name, AMDGPU_HW_IP_GFX, 0, 0, 0, 0);
}

static void assigned_loads(void)
{
	char id[16];

	snprintf(id, sizeof(id), "%d", getpid());
	assigned("load-of-another", "another one", "9000 100");
	assigned("load-by-name", "lab-timed", "5000 50");
	assigned("load-by-id", id, "7000 0");
	assigned("load-by-name-again", id, "0 0");
	assigned("load-removed", "lab-timed", "0 0");
}

int main(int argc, char **argv)
{
	must(client_open(&client, "/dev/dri/renderD128"), "open the card");
	must(client_open(&second, "/dev/dri/renderD128"), "open the card");
	must(client_open(&third, "/dev/dri/renderD128"), "open the card");
	vram = must_create(&client, SIZE, AMDGPU_GEM_DOMAIN_VRAM);
	system_memory = must_create(&client, SIZE, AMDGPU_GEM_DOMAIN_GTT);
	more_vram = must_create(&client, SIZE, AMDGPU_GEM_DOMAIN_VRAM);
	/* A client's first job on an engine pays for page tables and set-up. */
	three_jobs("warm-up", AMDGPU_HW_IP_COMPUTE);
	work("warm-up", AMDGPU_HW_IP_GFX, 0, 0, 0, 0);

	work("gfx", AMDGPU_HW_IP_GFX, 10000, 0, 0, 0);
	work("compute", AMDGPU_HW_IP_COMPUTE, 400000, 0, 0, 0);
	work("read-vram", AMDGPU_HW_IP_GFX, 5000, vram.address, SIZE, GIB);
	work("read-system", AMDGPU_HW_IP_GFX, 0, system_memory.address, SIZE, 100 * MIB);
	work("read-both", AMDGPU_HW_IP_GFX, 0, system_memory.address - 3 * MIB, 4 * MIB, 400 * MIB);
	prefetch("prefetch-system", system_memory.address);
	copy("copy-out", system_memory.address, vram.address, 2);
	copy("copy-in", vram.address, system_memory.address, 2);
	copy("copy-within", more_vram.address, vram.address, 16);
	fill("fill-vram", vram.address, 16);
	fill("fill-system", system_memory.address, 2);
	three_jobs("side-by-side", AMDGPU_HW_IP_COMPUTE);
	three_jobs("in-turn", AMDGPU_HW_IP_GFX);
	if (argc > 1 && strcmp(argv[1], "--loads") == 0)
		assigned_loads();
	return 0;
}

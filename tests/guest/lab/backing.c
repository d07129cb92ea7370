// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: lab-backing CASE
 *
 * Takes a buffer's backing store away and checks that its owner's mappings go too, for
 * backing.sh. There is no second process, and nothing is written through a stale mapping.
 */
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>
#include <xf86drm.h>

#include "lab/softgpu/probe.h"
#include "lib/fdinfo_keys.h"
#include "lib/kernfile.h"
#include "tests/support/lab/must.h"

#define FIRST_CARD "/dev/dri/renderD128"
#define SECOND_CARD "/dev/dri/renderD129"
#define FIRST_DEBUGFS "/sys/kernel/debug/dri/0"
#define SECOND_DEBUGFS "/sys/kernel/debug/dri/1"
#define VRAM AMDGPU_GEM_DOMAIN_VRAM
#define GTT AMDGPU_GEM_DOMAIN_GTT
#define ALWAYS_VALID AMDGPU_GEM_CREATE_VM_ALWAYS_VALID
#define SIZE (4 * MIB)
#define PATTERN 0x5eedf00d

static struct gem_client client, other;

static void run_job(struct gem_client *submitter)
{
	must(job_submit(submitter, AMDGPU_HW_IP_GFX) ?: job_wait(submitter), "run a job");
}

static struct gem_buffer create_filled(uint32_t domains, uint64_t flags)
{
	struct gem_buffer buffer = { .size = SIZE, .address = FIRST_ADDRESS, .flags = flags };

	must(buffer_create(&client, &buffer, domains), "create a buffer");
	job_begin(&client);
	job_list(&client, &buffer);
	for (uint64_t at = 0; at < SIZE; at += MIB)
		job_fill(&client, buffer.address + at, PATTERN, MIB);
	run_job(&client);
	return buffer;
}

static struct gem_buffer create_discardable(uint32_t domains, uint64_t flags)
{
	return create_filled(domains, flags | AMDGPU_GEM_CREATE_DISCARDABLE);
}

static uint64_t vram_size(void)
{
	struct drm_amdgpu_memory_info memory;

	must(query_info(client.fd, AMDGPU_INFO_MEMORY, &memory, sizeof(memory)),
	     "ask for VRAM's size");
	return memory.vram.total_heap_size;
}

static void evict(const char *card, uint32_t domain)
{
	char answer[32];

	must(kernfile_read(card, domain == VRAM ? "amdgpu_evict_vram" : "amdgpu_evict_gtt", answer,
			   sizeof(answer)),
	     "evict");
}

/* The job lists nothing, so it gives no listed buffer its backing store back. */
static bool is_mapped(struct gem_client *owner, uint64_t address)
{
	job_begin(owner);
	job_probe(owner, address, 0);
	run_job(owner);
	if (owner->control.words[0] == SOFTGPU_PLACE_UNKNOWN)
		errx(1, "the probe did not run");
	return owner->control.words[0] != SOFTGPU_PLACE_UNMAPPED;
}

static void expect_unmapped(struct gem_client *owner, uint64_t address)
{
	if (is_mapped(owner, address))
		errx(1, "stale GPU mapping");
}

/* A job may overtake the page table update for a buffer that it does not list, or a closed one. */
static void expect_invalidated(struct gem_client *owner, uint64_t address)
{
	if (is_mapped(owner, address))
		usleep(100000);
	expect_unmapped(owner, address);
}

static void expect_word(struct gem_client *owner, const struct gem_buffer *buffer, uint32_t wanted)
{
	job_begin(owner);
	job_list(owner, buffer);
	job_read(owner, buffer->address, 0);
	job_read(owner, buffer->address + SIZE - sizeof(uint32_t), 1);
	run_job(owner);
	if (owner->control.words[0] != wanted || owner->control.words[1] != wanted)
		errx(1, "wrong contents");
}

/* A submission has to give an always-valid buffer new memory, and map that. */
static void expect_renewed(const struct gem_buffer *buffer)
{
	uint64_t usage;

	if (!is_mapped(&client, buffer->address))
		errx(1, "no new mapping");
	must(query_info(client.fd, AMDGPU_INFO_VRAM_USAGE, &usage, sizeof(usage)),
	     "ask for the usage");
	if (usage < SIZE)
		errx(1, "stale GPU mapping");
	expect_word(&client, buffer, 0);
}

static int change_mapping(const struct gem_buffer *buffer, uint32_t operation, uint32_t flags)
{
	struct drm_amdgpu_gem_va request = {
		.handle = buffer->handle,
		.operation = operation,
		.flags = flags | AMDGPU_VM_PAGE_READABLE,
		.va_address = buffer->address,
		.map_size = buffer->size,
	};

	return drm_call(client.fd, DRM_IOCTL_AMDGPU_GEM_VA, &request);
}

static struct gem_buffer share(const struct gem_buffer *buffer, const char *card)
{
	struct gem_buffer imported = *buffer;
	int fd;

	must(client_open(&other, card), "open a card for the import");
	if (drmPrimeHandleToFD(client.fd, buffer->handle, DRM_CLOEXEC, &fd) ||
	    drmPrimeFDToHandle(other.fd, fd, &imported.handle))
		err(1, "cannot share a buffer");
	close(fd);
	must(buffer_bind(&other, &imported), "map the import");
	expect_word(&other, &imported, PATTERN);
	return imported;
}

/* Leaves a job that uses @buffer unfinished for two seconds. */
static void keep_busy(struct gem_client *owner, const struct gem_buffer *buffer, const char *card)
{
	must(kernfile_write(card, "softgpu/stall_gfx", "Y"), "stall the GPU");
	job_begin(owner);
	job_list(owner, buffer);
	job_probe(owner, buffer->address, 0);
	must(job_submit(owner, AMDGPU_HW_IP_GFX), "submit");
	if (!must_fork()) {
		sleep(2);
		_exit(!!kernfile_write(card, "softgpu/stall_gfx", "N"));
	}
}

static void always_valid(void)
{
	struct gem_buffer buffer = create_discardable(VRAM, ALWAYS_VALID);

	evict(FIRST_DEBUGFS, VRAM);
	expect_renewed(&buffer);
}

/* New mappings come between the discard and the submission. */
static void mapped_again(void)
{
	struct gem_buffer buffer = create_discardable(GTT, ALWAYS_VALID), alias = buffer;

	evict(FIRST_DEBUGFS, GTT);
	alias.address += SIZE;
	must(change_mapping(&alias, AMDGPU_VA_OP_MAP, 0), "map the buffer again");
	alias.address += SIZE;
	must(change_mapping(&alias, AMDGPU_VA_OP_MAP, AMDGPU_VM_DELAY_UPDATE), "map it later");
	if (!is_mapped(&client, alias.address))
		errx(1, "no new mapping");
	expect_word(&client, &buffer, 0);
}

/* Its owner fills VRAM with buffers that a submission cannot evict. */
static void no_room(void)
{
	struct gem_buffer buffer = create_discardable(VRAM, ALWAYS_VALID);
	uint64_t size = vram_size();

	evict(FIRST_DEBUGFS, VRAM);
	for (uint64_t bytes = 0; bytes < size; bytes += MIB)
		if (!gem_create(client.fd, MIB, VRAM, ALWAYS_VALID))
			err(1, "cannot fill VRAM");
	if (!is_mapped(&client, buffer.address))
		errx(1, "no new mapping");
}

static void listed(void)
{
	struct gem_buffer buffer = create_discardable(VRAM, 0);

	evict(FIRST_DEBUGFS, VRAM);
	expect_invalidated(&client, buffer.address);
	expect_word(&client, &buffer, 0);
}

static void second_vm(void)
{
	struct gem_buffer buffer = create_discardable(VRAM, 0),
			  imported = share(&buffer, FIRST_CARD);

	evict(FIRST_DEBUGFS, VRAM);
	expect_invalidated(&other, imported.address);
	expect_word(&other, &imported, 0);
}

static void second_card(void)
{
	struct gem_buffer buffer = create_discardable(GTT, 0),
			  imported = share(&buffer, SECOND_CARD);

	evict(FIRST_DEBUGFS, GTT);
	expect_invalidated(&other, imported.address);
	expect_word(&other, &imported, 0);
}

static uint64_t cpu_faults(void)
{
	struct rusage usage;

	getrusage(RUSAGE_SELF, &usage);
	return usage.ru_minflt + usage.ru_majflt;
}

static void cpu(void)
{
	struct gem_buffer buffer = create_discardable(VRAM, 0);
	uint64_t before;
	uint32_t word;

	must(buffer_map(&client, &buffer), "map the buffer");
	if (buffer.words[0] != PATTERN)
		errx(1, "the buffer was not filled");
	evict(FIRST_DEBUGFS, VRAM);
	cpu_faults();
	before = cpu_faults();
	word = buffer.words[0];
	if (cpu_faults() == before)
		errx(1, "stale CPU mapping");
	if (word)
		errx(1, "wrong contents");
}

static uint64_t purgeable_kib(void)
{
	char text[4096];
	uint64_t bytes;

	must(fdinfo_read_own(client.fd, text, sizeof(text)), "read fdinfo");
	bytes = fdinfo_number(text, "drm-purgeable-vram:");
	if (bytes == BYTES_UNKNOWN)
		errx(1, "fdinfo has no purgeable VRAM");
	return bytes / KIB;
}

static void fdinfo(void)
{
	struct gem_buffer buffer = create_discardable(VRAM, 0);

	evict(FIRST_DEBUGFS, VRAM);
	if (purgeable_kib())
		errx(1, "still counted");
	expect_word(&client, &buffer, 0);
	if (purgeable_kib() != SIZE / KIB)
		errx(1, "not counted again");
}

/* A suspend discards the buffer, and leaves no VRAM that is clear already. */
static void cleared(void)
{
	struct gem_buffer buffer = create_discardable(VRAM, 0);

	must(kernfile_write("/sys/power", "state", "mem"), "suspend");
	expect_word(&client, &buffer, 0);
}

static unsigned int pages_with_pattern(void)
{
	int fd = open("/sys/class/drm/card0/device/resource2", O_RDONLY | O_CLOEXEC);
	uint64_t size = vram_size();
	const volatile uint32_t *vram;
	unsigned int pages = 0;

	vram = mmap(NULL, size, PROT_READ, MAP_SHARED, fd, 0);
	if (vram == MAP_FAILED)
		err(1, "cannot map the card's BAR");
	for (uint64_t at = 0; at < size; at += PAGE)
		pages += vram[at / sizeof(*vram)] == PATTERN;
	close(fd);
	return pages;
}

static void wiped(void)
{
	create_discardable(VRAM, 0);
	if (pages_with_pattern() < SIZE / PAGE)
		errx(1, "the buffer is not in VRAM");
	evict(FIRST_DEBUGFS, VRAM);
	if (pages_with_pattern())
		errx(1, "left in VRAM");
}

static void evicted_import(void)
{
	struct gem_buffer buffer = create_filled(GTT, 0), imported = share(&buffer, SECOND_CARD);

	evict(SECOND_DEBUGFS, GTT);
	expect_invalidated(&other, imported.address);
	expect_word(&other, &imported, PATTERN);
}

/* The exporter takes its buffer back to VRAM while a job uses the import. */
static void move_under_import(const char *percent_failing)
{
	struct gem_buffer buffer = create_filled(VRAM, 0), imported = share(&buffer, SECOND_CARD);

	keep_busy(&other, &imported, SECOND_DEBUGFS);
	must(kernfile_write(SECOND_DEBUGFS, "softgpu/fail_allocations", percent_failing),
	     "inject failures");
	expect_word(&client, &buffer, PATTERN);
	must(kernfile_write(SECOND_DEBUGFS, "softgpu/fail_allocations", "0"), "end the failures");
	wait(NULL);
	expect_invalidated(&other, imported.address);
	expect_word(&other, &imported, PATTERN);
}

static void busy_import(void)
{
	move_under_import("0");
}

static void no_ghost(void)
{
	move_under_import("100");
}

static void closed_export(void)
{
	struct gem_buffer buffer = create_filled(GTT, 0), imported = share(&buffer, SECOND_CARD);

	buffer_free(&client, &buffer);
	evict(FIRST_DEBUGFS, GTT);
	expect_invalidated(&other, imported.address);
	expect_word(&other, &imported, PATTERN);
}

static void split(void)
{
	struct gem_buffer buffer = create_filled(VRAM, 0);
	struct gem_buffer hole = { .address = buffer.address + PAGE, .size = PAGE };

	must(change_mapping(&hole, AMDGPU_VA_OP_CLEAR, 0), "unmap a page");
	buffer_free(&client, &buffer);
	expect_invalidated(&client, buffer.address);
	expect_invalidated(&client, hole.address + PAGE);
}

static void on_alarm(int signal)
{
}

/* Where the CPU writes page tables, an unmap waits for jobs, and a signal makes it fail. */
static void failed_unmap(void)
{
	struct gem_buffer buffer = create_filled(VRAM, 0);

	keep_busy(&client, &buffer, FIRST_DEBUGFS);
	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = on_alarm }, NULL);
	alarm(1);
	must(change_mapping(&buffer, AMDGPU_VA_OP_UNMAP, 0), "unmap the buffer");
	if (alarm(0))
		errx(1, "the unmap did not wait");
	wait(NULL);
	buffer_free(&client, &buffer);
	expect_unmapped(&client, buffer.address);
}

static const struct named_case cases[] = {
	{ "always-valid", always_valid },
	{ "mapped-again", mapped_again },
	{ "no-room", no_room },
	{ "listed", listed },
	{ "second-vm", second_vm },
	{ "second-card", second_card },
	{ "cpu", cpu },
	{ "fdinfo", fdinfo },
	{ "cleared", cleared },
	{ "wiped", wiped },
	{ "evicted-import", evicted_import },
	{ "busy-import", busy_import },
	{ "no-ghost", no_ghost },
	{ "closed-export", closed_export },
	{ "split", split },
	{ "failed-unmap", failed_unmap },
	{ NULL, NULL },
};

int main(int argc, char **argv)
{
	const struct named_case *chosen = must_choose(cases, argc, argv);

	must(client_open(&client, FIRST_CARD), "open the card");
	chosen->provoke();
	puts("sound");
	return 0;
}

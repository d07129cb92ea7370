// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: lab-mended CASE
 *
 * Provokes one of the base kernel's faults that the series fixes, for fixes.sh.
 */
#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <sys/wait.h>
#include <unistd.h>
#include <xf86drm.h>

#include "lib/fdinfo_keys.h"
#include "lib/kernfile.h"
#include "tests/support/lab/must.h"

#define FIRST_CARD "/dev/dri/renderD128"
#define SECOND_CARD "/dev/dri/renderD129"
#define SECOND_SLOT "0000:00:11.0"
#define FIRST_DEBUGFS "/sys/kernel/debug/dri/0"
#define SECOND_DEBUGFS "/sys/kernel/debug/dri/1"
#define PATTERN 0x5eedf00d
#define MORE_THAN_ALL_IBS 1024
#define PIECE (64 * KIB)
#define MAX_PIECES 1024
#define ROUNDS 8

static struct gem_client client, other;

static void submit(struct gem_client *submitter, const struct gem_buffer *listed)
{
	job_begin(submitter);
	job_list(submitter, listed);
	job_read(submitter, submitter->control.address, 1);
	must(job_submit(submitter, AMDGPU_HW_IP_GFX), "submit");
}

/* Leaves no hole in VRAM as large as a page directory, and then needs one. */
static void fragmented(void)
{
	static struct gem_buffer pieces[MAX_PIECES];
	struct drm_amdgpu_info_vram_gtt sizes;
	uint64_t count;

	must(query_info(client.fd, AMDGPU_INFO_VRAM_GTT, &sizes, sizeof(sizes)),
	     "ask for VRAM's size");
	count = sizes.vram_size / PIECE;
	if (count > MAX_PIECES)
		errx(1, "the card is too large");
	for (uint64_t i = 0; i < count; i++)
		pieces[i] =
			must_create(&client, PIECE, AMDGPU_GEM_DOMAIN_VRAM | AMDGPU_GEM_DOMAIN_GTT);
	for (uint64_t i = 0; i < count; i += 2)
		buffer_free(&client, &pieces[i]);
	sleep(1);
	/* These take the 8 MiB that amdgpu had kept free in one piece. */
	for (uint64_t taken = 0; taken < 10 * MIB; taken += 2 * PIECE)
		must_create(&client, 2 * PIECE, AMDGPU_GEM_DOMAIN_VRAM);

	/* A few holes lie side by side. */
	for (int round = 0; round < ROUNDS; round++) {
		must(client_open(&other, FIRST_CARD), "open the card again");
		submit(&other, &other.control);
		must(job_wait(&other), "wait for the job");
	}
}

static uint64_t gtt_usage(void)
{
	uint64_t bytes;

	sleep(1);
	must(query_info(other.fd, AMDGPU_INFO_GTT_USAGE, &bytes, sizeof(bytes)),
	     "ask for GTT's usage");
	return bytes;
}

/* Returns a dma-buf for the second card, which it opens. */
static int offer(const struct gem_buffer *exported)
{
	int fd;

	must(client_open(&other, SECOND_CARD), "open the second card");
	if (drmPrimeHandleToFD(client.fd, exported->handle, DRM_CLOEXEC, &fd))
		err(1, "cannot export");
	return fd;
}

static void use_import(int fd, struct gem_buffer *imported)
{
	if (drmPrimeFDToHandle(other.fd, fd, &imported->handle))
		err(1, "cannot import");
	must(buffer_bind(&other, imported), "map the import");
	submit(&other, imported);
}

/* The exporter takes its buffer back to VRAM while a job still holds the closed import. */
static void dying_import(void)
{
	struct gem_buffer exported = must_create(&client, MIB, AMDGPU_GEM_DOMAIN_VRAM),
			  imported = exported;
	int fd = offer(&exported);
	uint64_t before = gtt_usage(), after;

	must(kernfile_write("/sys/module/amdgpu/parameters", "softgpu_max_delay_us", "100000"),
	     "slow the jobs down");

	for (int round = 0; round < ROUNDS; round++) {
		use_import(fd, &imported);
		buffer_free(&other, &imported);
		submit(&client, &exported);
		must(job_wait(&client) ?: job_wait(&other), "wait for the jobs");
	}
	after = gtt_usage();
	if (after != before)
		errx(1, "the imports left %lu bytes of GTT in use", after - before);
}

static void stall(const char *card, const char *value)
{
	must(kernfile_write(card, "softgpu/stall_gfx", value), "stall or release the GPU");
}

/* Runs @step in a child and gives it a second. The lab would wait for a hung child's output. */
static pid_t start(void (*step)(const struct gem_buffer *), const struct gem_buffer *buffer)
{
	pid_t child = must_fork();

	if (!child) {
		close(STDOUT_FILENO);
		close(STDERR_FILENO);
		step(buffer);
		_exit(0);
	}
	sleep(1);
	if (waitpid(child, NULL, WNOHANG))
		errx(1, "a child ended early");
	return child;
}

static void hold_import(const struct gem_buffer *exported)
{
	struct gem_buffer imported = *exported;

	use_import(offer(exported), &imported);
	pause();
}

/* Page table updates wait for a stalled job, and keep their IBs until the card has none left. */
static void use_up_ibs(const struct gem_buffer *unused)
{
	struct gem_buffer buffer;

	must(client_open(&other, SECOND_CARD), "open the second card");
	stall(SECOND_DEBUGFS, "Y");
	submit(&other, &other.control);
	for (int i = 0; i < MORE_THAN_ALL_IBS; i++) {
		buffer = must_create(&other, PAGE, AMDGPU_GEM_DOMAIN_GTT);
		buffer_free(&other, &buffer);
	}
}

static void take_back(const struct gem_buffer *exported)
{
	submit(&client, exported);
}

/* The importer is killed while the exporter waits for an IB to update the importer's VM. */
static void killed_importer(void)
{
	struct gem_buffer exported = must_create(&client, MIB, AMDGPU_GEM_DOMAIN_VRAM);
	pid_t importer = start(hold_import, &exported);

	start(use_up_ibs, NULL);
	start(take_back, &exported);
	kill(importer, SIGKILL);
	sleep(1);
	stall(SECOND_DEBUGFS, "N");
	sleep(10);
	if (waitpid(importer, NULL, WNOHANG) != importer)
		errx(1, "the importer's exit hangs");
}

/* A page table's eviction waits for a job for longer than TTM's patience, which is 15 s. */
static void slow_eviction(void)
{
	struct gem_buffer buffer = must_create(&client, PAGE, AMDGPU_GEM_DOMAIN_VRAM);
	char answer[32];

	stall(FIRST_DEBUGFS, "Y");
	job_begin(&client);
	job_list(&client, &buffer);
	job_write(&client, buffer.address, PATTERN);
	must(job_submit(&client, AMDGPU_HW_IP_GFX), "submit");
	if (!must_fork()) {
		sleep(40);
		stall(FIRST_DEBUGFS, "N");
		_exit(0);
	}
	must(kernfile_read(FIRST_DEBUGFS, "amdgpu_evict_vram", answer, sizeof(answer)), "evict");
	must(job_wait(&client), "wait for the stalled job");

	job_begin(&client);
	job_list(&client, &buffer);
	job_read(&client, buffer.address, 0);
	must(job_submit(&client, AMDGPU_HW_IP_GFX) ?: job_wait(&client), "read the buffer");
	if (client.control.words[0] != PATTERN)
		errx(1, "the buffer lost its contents");
}

/* Twice as much as the card holds pushes buffers out of both parts of VRAM. */
static void small_bar(void)
{
	char text[4096];
	uint64_t bytes;

	for (int i = 0; i < 80; i++)
		must_create(&client, MIB, AMDGPU_GEM_DOMAIN_VRAM);
	must(fdinfo_read_own(client.fd, text, sizeof(text)), "read fdinfo");
	bytes = fdinfo_number(text, "drm-resident-cpu:");
	if (bytes == BYTES_UNKNOWN)
		errx(1, "fdinfo does not count system memory");
	if (bytes)
		errx(1, "buffers were evicted to system memory");
}

static void inject(const char *file, const char *value)
{
	must(kernfile_write(FIRST_DEBUGFS "/softgpu", file, value), "inject failures");
}

static int submit_read(const struct gem_buffer *buffer)
{
	job_begin(&client);
	job_list(&client, buffer);
	job_read(&client, buffer->address, 0);
	return job_submit(&client, AMDGPU_HW_IP_GFX);
}

/* Returns a buffer that is mapped where the injected failure has left no page table. */
static struct gem_buffer map_without_table(const char *file, const char *value)
{
	struct gem_buffer buffer = must_create(&client, PAGE, AMDGPU_GEM_DOMAIN_VRAM);

	inject(file, value);
	buffer.address = 2 * FIRST_ADDRESS;
	must(buffer_bind(&client, &buffer), "map the buffer again");
	if (submit_read(&buffer) != -ENOMEM)
		errx(1, "a submission did without its page table");
	return buffer;
}

/* What this leaks shows when the driver is unloaded. */
static void failed_table(void)
{
	map_without_table("fail_allocations", "100");
}

static void uncleared_table(void)
{
	struct gem_buffer buffer = map_without_table("fail_table_clears", "Y");

	inject("fail_table_clears", "N");
	must(submit_read(&buffer) ?: job_wait(&client), "use the mapping afterwards");
}

static void uncleared_root(void)
{
	inject("fail_table_clears", "Y");
	if (client_open(&other, FIRST_CARD) != -ENOMEM)
		errx(1, "a client did without its page directory");
	inject("fail_table_clears", "N");
	must(client_open(&other, FIRST_CARD), "open the card afterwards");
}

/* The second card goes while its client holds an import and a bulk move. */
static void unbound(void)
{
	struct gem_buffer exported = must_create(&client, MIB, AMDGPU_GEM_DOMAIN_GTT),
			  imported = exported, own[4];

	use_import(offer(&exported), &imported);
	for (int i = 0; i < 4; i++) {
		/* Handles close in order. This gives the bulk move's last buffer an early one. */
		if (i == 3)
			buffer_free(&other, &own[0]);
		own[i] = (struct gem_buffer){ .size = PAGE,
					      .address = 2 * FIRST_ADDRESS + i * PAGE,
					      .flags = AMDGPU_GEM_CREATE_VM_ALWAYS_VALID };
		must(buffer_create(&other, &own[i], AMDGPU_GEM_DOMAIN_GTT), "create a buffer");
	}
	submit(&other, &imported);
	must(job_wait(&other), "wait for the job");
	must(kernfile_write("/sys/bus/pci/drivers/amdgpu", "unbind", SECOND_SLOT), "unbind");
}

static const struct named_case cases[] = {
	{ "fragmented", fragmented },
	{ "dying-import", dying_import },
	{ "killed-importer", killed_importer },
	{ "slow-eviction", slow_eviction },
	{ "small-bar", small_bar },
	{ "failed-table", failed_table },
	{ "uncleared-table", uncleared_table },
	{ "uncleared-root", uncleared_root },
	{ "unbound", unbound },
	{ NULL, NULL },
};

int main(int argc, char **argv)
{
	const struct named_case *chosen = must_choose(cases, argc, argv);

	must(client_open(&client, FIRST_CARD), "open the card");
	chosen->provoke();
	return 0;
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: bench-scaling COUNT
 *
 * Fills VRAM with COUNT small buffers of random priority and prints, as JSON, the kernel memory for
 * each and the CPU time of the policy's operations among them. It is meant for `vm --icount`.
 */
#include <dirent.h>
#include <err.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xf86drm.h>

#include "amdgpu/gem_client.h"
#include "lib/kernfile.h"
#include "lib/clock.h"
#include "amdgpu/queue.h"
#include "lib/random.h"

#define SMALL (4 * KIB)
#define OPERATIONS 200
#define SETTLE_US 500000
#define FRAME_US 200000

static int fd;
static uint64_t random_state = 1;

/* Only an active client's buffers displace others. */
static void *stay_active(void *queue)
{
	while (!queue_submit(queue, NULL, 0) && !queue_wait(queue))
		usleep(FRAME_US);
	errx(1, "cannot submit");
}

static uint64_t slab_bytes(void)
{
	char text[8192];
	const char *value;

	if (kernfile_read("/proc", "meminfo", text, sizeof(text)) ||
	    !(value = line_after(text, "SUnreclaim:")))
		errx(1, "cannot read /proc/meminfo");
	return strtoull(value, NULL, 10) * KIB;
}

/* Of every other task, which here means the kernel's workers. */
static uint64_t background_ns(void)
{
	DIR *proc = opendir("/proc");
	uint64_t ns = 0;

	if (!proc)
		err(1, "/proc");
	for (const struct dirent *entry; (entry = readdir(proc));) {
		pid_t pid = strtol(entry->d_name, NULL, 10);
		clockid_t clock;

		if (pid && pid != getpid() && !clock_getcpuclockid(pid, &clock))
			ns += clock_ns(clock);
	}
	closedir(proc);
	return ns;
}

static uint32_t create(uint64_t size)
{
	uint32_t handle =
		gem_create(fd, size, VRAM_OR_GTT,
			   AMDGPU_GEM_CREATE_VM_ALWAYS_VALID | AMDGPU_GEM_CREATE_NO_CPU_ACCESS);

	if (!handle)
		err(1, "cannot allocate a buffer");
	return handle;
}

static void rank(uint32_t handle, uint16_t priority)
{
	if (set_priority(fd, handle, priority))
		err(1, "cannot set a priority");
}

static uint16_t low_priority(void)
{
	return 2 + random_below(&random_state, BUFFER_PRIORITY_DEFAULT - 2);
}

static uint64_t moved(void)
{
	return query_bytes(fd, AMDGPU_INFO_NUM_BYTES_MOVED);
}

/* With buffers that outrank the small ones. What does not fit is freed again. */
static void fill_vram(void)
{
	for (uint64_t size = 16 * MIB; size >= SMALL;) {
		uint32_t handle = create(size);

		if (!query_bytes(fd, AMDGPU_INFO_EVICTED_VRAM)) {
			rank(handle, BUFFER_PRIORITY_MAX);
			continue;
		}
		drmCloseBufferHandle(fd, handle);
		usleep(SETTLE_US / 10);
		size /= 2;
	}
}

static uint64_t time_priorities(const uint32_t *handles, int count)
{
	uint64_t before = clock_ns(CLOCK_THREAD_CPUTIME_ID);

	for (int i = 0; i < OPERATIONS; i++)
		rank(handles[random_below(&random_state, count)], low_priority());
	return (clock_ns(CLOCK_THREAD_CPUTIME_ID) - before) / OPERATIONS;
}

/* A new buffer outranks the small ones, so the worker has to choose a victim among them. */
static uint64_t time_displacing(uint32_t *newcomers)
{
	uint64_t moved_before, background, ns;

	usleep(SETTLE_US);
	moved_before = moved();
	background = background_ns();
	ns = clock_ns(CLOCK_THREAD_CPUTIME_ID);
	for (int i = 0; i < OPERATIONS; i++)
		newcomers[i] = create(SMALL);
	ns = clock_ns(CLOCK_THREAD_CPUTIME_ID) - ns;
	usleep(SETTLE_US);
	if (moved() - moved_before < OPERATIONS * SMALL / 2)
		errx(1, "the allocations displaced too little to be timed");
	return (ns + background_ns() - background) / OPERATIONS;
}

/* Once the newcomers are demoted, the worker exchanges them for their victims. */
static uint64_t time_returning(const uint32_t *newcomers)
{
	uint64_t moved_before, before, exchanges;

	moved_before = moved();
	before = background_ns();
	for (int i = 0; i < OPERATIONS; i++)
		rank(newcomers[i], 1);
	usleep(SETTLE_US);
	exchanges = (moved() - moved_before) / (2 * SMALL);
	if (exchanges < OPERATIONS / 2)
		errx(1, "the worker brought back too little to be timed");
	return (background_ns() - before) / exchanges;
}

static void time_policy(const uint32_t *handles, int count)
{
	uint32_t newcomers[OPERATIONS];

	fill_vram();
	for (int i = 0; i < count; i++)
		rank(handles[i], low_priority());
	printf(",\"displace_ns\":%" PRIu64, time_displacing(newcomers));
	printf(",\"return_ns\":%" PRIu64, time_returning(newcomers));
	printf(",\"set_priority_ns\":%" PRIu64, time_priorities(handles, count));
}

int main(int argc, char **argv)
{
	int count = argc == 2 ? strtol(argv[1], NULL, 10) : 0;
	uint32_t *handles = count >= OPERATIONS ? calloc(count, sizeof(*handles)) : NULL;
	static struct queue queue;
	pthread_t thread;
	uint64_t before;

	if (!handles)
		errx(2, "give a count of at least %d buffers", OPERATIONS);
	if (queue_open(&queue, LAB_CARD, (struct queue_layout){ .ring = AMDGPU_HW_IP_GFX }) ||
	    pthread_create(&thread, NULL, stay_active, &queue))
		errx(1, "cannot use " LAB_CARD);
	fd = queue.fd;
	usleep(2 * SETTLE_US);

	before = slab_bytes();
	for (int i = 0; i < count; i++)
		handles[i] = create(SMALL);
	usleep(SETTLE_US);
	printf("{\"buffers\":%d,\"slab_bytes_each\":%" PRId64, count,
	       (int64_t)(slab_bytes() - before) / count);
	if (query_bytes(fd, AMDGPU_INFO_EVICTED_VRAM) != BYTES_UNKNOWN)
		time_policy(handles, count);
	puts("}");
	free(handles);
	return 0;
}

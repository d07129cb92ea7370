// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: bench-clients COUNT BUFFERS
 *
 * Fills VRAM with COUNT active clients, each in its own cgroup, which have BUFFERS in all. Prints,
 * as JSON, the CPU time to create one more buffer, and the longest that a real-time thread is kept
 * from running during that and while the policy's state is read. It is meant for `vm --icount`,
 * whose one CPU cannot be preempted while it holds a spinlock.
 */
#include <err.h>
#include <inttypes.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "amdgpu/gem_client.h"
#include "lib/kernfile.h"
#include "lib/clock.h"
#include "amdgpu/queue.h"

#define DEBUGFS "/sys/kernel/debug/dri/0"
#define OPERATIONS 200
#define FRAME_US 500000
#define WATCH_NS (50 * NSEC_PER_USEC)

static _Atomic uint64_t longest_delay;

static void create(int fd, uint64_t size)
{
	if (!gem_create(fd, size, VRAM_OR_GTT, AMDGPU_GEM_CREATE_VM_ALWAYS_VALID))
		err(1, "cannot create a buffer");
}

static void join_cgroup(int index)
{
	char dir[64];

	snprintf(dir, sizeof(dir), "/sys/fs/cgroup/bench-%d", index);
	mkdir(dir, 0755);
	if (kernfile_write(dir, "cgroup.procs", "0"))
		errx(1, "cannot join %s", dir);
}

static void run_client(int index, int buffers, uint64_t size, int ready)
{
	static struct queue queue;

	prctl(PR_SET_PDEATHSIG, SIGKILL);
	join_cgroup(index);
	if (queue_open(&queue, LAB_CARD, (struct queue_layout){ .ring = AMDGPU_HW_IP_GFX }))
		errx(1, "cannot use " LAB_CARD);
	for (int i = 0; i < buffers; i++)
		create(queue.fd, size);
	if (write(ready, "", 1) != 1)
		err(1, "cannot report");
	close(ready);
	while (!queue_submit(&queue, NULL, 0) && !queue_wait(&queue))
		usleep(FRAME_US);
	errx(1, "cannot submit");
}

static void start_clients(int count, int buffers, uint64_t vram)
{
	uint64_t size = (vram * 11 / 10 / buffers / (4 * KIB) + 1) * 4 * KIB;

	for (int i = 0; i < count; i++) {
		int ready[2];
		char byte;

		if (pipe(ready))
			err(1, "cannot create a pipe");
		if (!fork())
			run_client(i, buffers / count, size, ready[1]);
		close(ready[1]);
		if (read(ready[0], &byte, 1) != 1)
			errx(1, "client %d did not start", i);
		close(ready[0]);
	}
}

static void *watch(void *unused)
{
	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 2 }))
		err(1, "cannot run in real time");
	for (;;) {
		uint64_t due = now_ns() + WATCH_NS;

		nanosleep(&(struct timespec){ .tv_nsec = WATCH_NS }, NULL);
		if (now_ns() - due > longest_delay)
			longest_delay = now_ns() - due;
	}
}

/* The caller has had its share, so the gate looks at everybody and refuses. */
static uint64_t time_creation(int fd)
{
	uint64_t before = clock_ns(CLOCK_THREAD_CPUTIME_ID);

	for (int i = 0; i < OPERATIONS; i++)
		create(fd, 4 * KIB);
	return (clock_ns(CLOCK_THREAD_CPUTIME_ID) - before) / OPERATIONS;
}

static void read_state(const char *name)
{
	static char text[16 * MIB];

	if (kernfile_read(DEBUGFS, name, text, sizeof(text)))
		errx(1, "cannot read %s", name);
}

int main(int argc, char **argv)
{
	int count = argc == 3 ? strtol(argv[1], NULL, 10) : 0;
	int buffers = argc == 3 ? strtol(argv[2], NULL, 10) : 0;
	struct drm_amdgpu_info_vram_budget budget;
	struct drm_amdgpu_info_vram_gtt sizes;
	int fd = gem_open_client();
	pthread_t watcher;

	if (count < 1 || buffers < count)
		errx(2, "give a count of clients, and of at least as many buffers");
	if (query_info(fd, AMDGPU_INFO_VRAM_GTT, &sizes, sizeof(sizes)))
		errx(1, "cannot use " LAB_CARD);
	start_clients(count, buffers, sizes.vram_size);
	join_cgroup(count);
	for (uint64_t bytes = 0; bytes < sizes.vram_size / count; bytes += 64 * KIB)
		create(fd, 64 * KIB);
	sleep(1);
	/* The first of these fill the gaps. */
	time_creation(fd);

	printf("{\"clients\":%d,\"buffers\":%d,\"create_ns\":%" PRIu64, count, buffers,
	       time_creation(fd));
	if (!query_budget(fd, &budget)) {
		if (pthread_create(&watcher, NULL, watch, NULL))
			errx(1, "cannot start a thread");
		time_creation(fd);
		read_state("amdgpu_vram_policy");
		read_state("amdgpu_vram_buffers");
		printf(",\"budget_bytes\":%llu,\"delay_ns\":%" PRIu64, budget.budget,
		       longest_delay);
	}
	puts("}");
	return 0;
}

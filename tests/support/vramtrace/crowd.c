// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: trace-crowd COUNT
 *
 * Starts COUNT clients, each in its own cgroup, which want more than all of VRAM and submit once a
 * second. A bystander keeps making a call that takes TTM's lock. Each line of input is answered
 * with the longest that one was late since the previous line, in ns. The bystander runs in real
 * time, so on one CPU it waits for locks as it would on several, and not for its turn.
 */
#include <err.h>
#include <inttypes.h>
#include <poll.h>
#include <sched.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/stat.h>
#include <unistd.h>

#include "amdgpu/gem_client.h"
#include "lib/clock.h"
#include "lib/kernfile.h"
#include "lib/util.h"

#define CALL_PERIOD (50 * NSEC_PER_USEC)

static void submit_for_ever(struct gem_client *client)
{
	do {
		sleep(1);
		job_begin(client);
		job_write(client, client->control.address, 1);
	} while (!job_submit(client, AMDGPU_HW_IP_GFX) && !job_wait(client));
	errx(1, "cannot submit");
}

static void start_client(long index, uint64_t size)
{
	static struct gem_client client;
	char cgroup[64];
	int ready[2];

	if (pipe(ready))
		err(1, "cannot create a pipe");
	if (fork()) {
		close(ready[1]);
		if (read(ready[0], cgroup, 1) != 1)
			errx(1, "client %ld did not start", index);
		close(ready[0]);
		return;
	}
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	snprintf(cgroup, sizeof(cgroup), "/sys/fs/cgroup/crowd-%ld", index);
	mkdir(cgroup, 0755);
	if (kernfile_write(cgroup, "cgroup.procs", "0") || client_open(&client, LAB_CARD) ||
	    !gem_create(client.fd, size, VRAM_OR_GTT, AMDGPU_GEM_CREATE_VM_ALWAYS_VALID) ||
	    write(ready[1], "", 1) != 1)
		errx(1, "cannot use " LAB_CARD " in %s", cgroup);
	submit_for_ever(&client);
}

static uint64_t stand_by(int fd)
{
	struct pollfd input = { .fd = STDIN_FILENO, .events = POLLIN };
	uint64_t longest = 0, due, used;
	int woken;

	do {
		due = now_ns() + CALL_PERIOD;
		woken = ppoll(&input, 1, &(struct timespec){ .tv_nsec = CALL_PERIOD }, NULL);
		if (query_info(fd, AMDGPU_INFO_VRAM_USAGE, &used, sizeof(used)))
			errx(1, "cannot ask for VRAM's use");
		longest = max_u64(longest, excess(now_ns(), due));
	} while (!woken);
	return longest;
}

int main(int argc, char **argv)
{
	long count = argc == 2 ? strtol(argv[1], NULL, 10) : 0;
	struct drm_amdgpu_info_vram_gtt sizes;
	int fd = gem_open_client();
	char line[16];

	if (count < 1)
		errx(2, "give a count of clients");
	if (query_info(fd, AMDGPU_INFO_VRAM_GTT, &sizes, sizeof(sizes)))
		errx(1, "cannot use " LAB_CARD);
	for (long i = 0; i < count; i++)
		start_client(i, sizes.vram_size / count / PAGE * PAGE + PAGE);
	if (sched_setscheduler(0, SCHED_FIFO, &(struct sched_param){ 1 }))
		err(1, "cannot run in real time");
	setlinebuf(stdout);
	for (uint64_t longest = 0; fgets(line, sizeof(line), stdin); longest = stand_by(fd))
		printf("%" PRIu64 "\n", longest);
	return 0;
}

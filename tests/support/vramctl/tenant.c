// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: tenant [-d NODE] [-e] [-i PID] [-r] [-v] [-w] COUNT
 *
 * Holds COUNT always-valid buffers of 4 MiB and submits steadily until it is
 * killed. Whenever their placement changes, it prints a line with a V for each
 * buffer that its page tables put in VRAM, and a dot for any other.
 *   -e  as -v, and export the buffers
 *   -i  as -v, but import those of the tenant PID
 *   -r  rank the buffers: the first, and then every other one, gets a high priority
 *   -v  ask for VRAM alone, and name the buffers in each submission
 *   -w  print "waiting", and open the GPU only after SIGUSR1
 */
#include <err.h>
#include <errno.h>
#include <signal.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "lab/softgpu/probe.h"
#include "lib/kernfile.h"
#include "lib/units.h"
#include "amdgpu/queue.h"

#define BUFFER_SIZE (4 * MIB)
#define BUFFERS_MAX 256
#define FIRST_EXPORT_FD 100

static const struct queue_layout layout = {
	.ring = AMDGPU_HW_IP_GFX,
	.frames = 1,
	.frame_dwords = 64,
	.frame_probes = BUFFERS_MAX,
};
#define FRAME_USEC 100000

static struct drm_amdgpu_bo_list_entry list[BUFFERS_MAX];
static struct queue queue;
static bool ranked, vram_only, exports;
static uint64_t exporter;

static void must(int result, const char *what)
{
	if (result)
		errx(EXIT_FAILURE, "cannot %s: %s", what, strerror(-result));
}

static void export_buffer(const struct memory *memory, int index)
{
	uint32_t fd;

	must(amdgpu_bo_export(memory->bo, amdgpu_bo_handle_type_dma_buf_fd, &fd), "export");
	if (dup2((int)fd, FIRST_EXPORT_FD + index) < 0)
		must(-errno, "export");
}

static int import_buffer(struct memory *memory, int index)
{
	long process = syscall(SYS_pidfd_open, exporter, 0);

	return memory_import(&queue, memory,
			     (int)syscall(SYS_pidfd_getfd, process, FIRST_EXPORT_FD + index, 0));
}

static void wait_for_signal(void)
{
	sigset_t signals;

	sigemptyset(&signals);
	sigaddset(&signals, SIGUSR1);
	sigprocmask(SIG_BLOCK, &signals, NULL);
	dprintf(STDOUT_FILENO, "waiting\n");
	sigwaitinfo(&signals, NULL);
}

static void add_buffer(int index)
{
	struct drm_amdgpu_gem_op rank = {
		.op = AMDGPU_GEM_OP_SET_PRIORITY,
		.value = index % 2 ? 0x1000 : 0xf000,
	};
	struct memory memory;

	if (exporter)
		must(import_buffer(&memory, index), "import");
	else
		must(memory_create(&queue, &memory, BUFFER_SIZE,
				   AMDGPU_GEM_DOMAIN_VRAM | (vram_only ? 0 : AMDGPU_GEM_DOMAIN_GTT),
				   vram_only ? 0 : AMDGPU_GEM_CREATE_VM_ALWAYS_VALID),
		     "allocate");
	if (exports)
		export_buffer(&memory, index);
	queue.batch->probe_addresses[index] = memory.address;
	list[index].bo_handle = rank.handle = memory.handle;
	if (ranked && ioctl(queue.fd, DRM_IOCTL_AMDGPU_GEM_OP, &rank))
		must(-errno, "set a priority");
}

static void draw_frame(int count)
{
	static char before[BUFFERS_MAX + 1];
	char now[BUFFERS_MAX + 1] = "";

	queue_probe(&queue, count);
	must(queue_submit(&queue, list, vram_only ? count : 0) ?: queue_wait(&queue), "submit");
	for (int i = 0; i < count; i++)
		now[i] = softgpu_place_is_vram(queue.batch->probe_results[i]) ? 'V' : '.';
	if (strcmp(now, before) != 0)
		dprintf(STDOUT_FILENO, "%s\n", now);
	memcpy(before, now, sizeof(before));
}

int main(int argc, char **argv)
{
	const char *node = "/dev/dri/renderD128";
	bool waits = false;
	uint64_t count;
	int option;

	while ((option = getopt(argc, argv, "d:ei:rvw")) != -1) {
		if (option == '?')
			return EXIT_FAILURE;
		node = option == 'd' ? optarg : node;
		ranked |= option == 'r';
		exports |= option == 'e';
		waits |= option == 'w';
		vram_only |= option == 'v' || option == 'e' || option == 'i';
		if (option == 'i' && !scan_u64(optarg, &exporter))
			errx(EXIT_FAILURE, "-i takes a pid");
	}
	if (optind + 1 != argc || !scan_u64(argv[optind], &count) || count > BUFFERS_MAX)
		errx(EXIT_FAILURE, "give the number of buffers, at most %d", BUFFERS_MAX);

	if (waits)
		wait_for_signal();
	must(queue_open(&queue, node, layout), "open the GPU");
	must(queue_begin(&queue, &queue.frames[0]), "begin a frame");
	for (int i = 0; i < (int)count; i++)
		add_buffer(i);
	for (;;) {
		draw_frame((int)count);
		usleep(FRAME_USEC);
	}
}

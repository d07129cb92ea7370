// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: lab-races CASE
 *
 * Sets two processes on one of the base kernel's races that the series fixes, for races.sh.
 */
#include <err.h>
#include <errno.h>
#include <signal.h>
#include <sys/prctl.h>
#include <sys/time.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>
#include <xf86drm.h>

#include "lib/kernfile.h"
#include "tests/support/lab/must.h"
#include "amdgpu/scanout.h"

#define CARD "/dev/dri/card0"
#define SLOT "0000:00:10.0"
#define SLOW_JOBS 16
#define MOVES 4096
#define BATCH 32
#define WALK_SECONDS 60
#define FLIPS 100

static struct gem_client client;

/* Runs @step in a child, over and over. */
static pid_t start_rival(void (*step)(const struct gem_buffer *), const struct gem_buffer *buffer)
{
	pid_t rival = must_fork();

	if (rival)
		return rival;
	prctl(PR_SET_PDEATHSIG, SIGKILL);
	for (;;)
		step(buffer);
}

static void stop_rival(pid_t rival)
{
	int status;

	kill(rival, SIGKILL);
	if (waitpid(rival, &status, 0) < 0 || !WIFSIGNALED(status))
		errx(1, "the rival ended early");
}

static void unbind(void)
{
	must(kernfile_write("/sys/kernel/debug/dri/0/softgpu", "expect_faults", "Y"),
	     "let jobs outlive the card");
	must(kernfile_write("/sys/bus/pci/drivers/amdgpu", "unbind", SLOT), "unbind");
}

static void await_unbind(pid_t unbinder)
{
	int status;

	if (waitpid(unbinder, &status, 0) < 0 || status)
		errx(1, "the unbind failed");
}

/* One busy buffer keeps the unbind waiting for TTM's deletions, and a second joins them. */
static void free_in_unbind(void)
{
	struct gem_buffer first = must_create(&client, PAGE, AMDGPU_GEM_DOMAIN_GTT),
			  second = must_create(&client, PAGE, AMDGPU_GEM_DOMAIN_GTT),
			  mapping = second;
	pid_t unbinder;

	must(buffer_map(&client, &mapping), "map a buffer");
	must(kernfile_write("/sys/module/amdgpu/parameters", "softgpu_max_delay_us", "1000000"),
	     "slow the jobs down");
	job_begin(&client);
	job_list(&client, &first);
	job_list(&client, &second);
	job_read(&client, client.control.address, 1);
	for (int i = 0; i < SLOW_JOBS; i++)
		must(job_submit(&client, AMDGPU_HW_IP_GFX), "submit");
	buffer_free(&client, &first);
	buffer_free(&client, &second);

	unbinder = must_fork();
	if (!unbinder) {
		buffer_unmap(&mapping);
		unbind();
		_exit(0);
	}
	sleep(2);
	buffer_unmap(&mapping);
	if (waitpid(unbinder, NULL, WNOHANG))
		errx(1, "the unbind did not wait for the first buffer");
	await_unbind(unbinder);
}

static uint32_t create_unmapped(uint32_t domain, uint64_t flags)
{
	union drm_amdgpu_gem_create request = {
		.in = { .bo_size = PAGE, .domains = domain, .domain_flags = flags },
	};

	must(drm_call(client.fd, DRM_IOCTL_AMDGPU_GEM_CREATE, &request), "create a buffer");
	return request.out.handle;
}

static uint64_t bytes_moved(void)
{
	uint64_t bytes;

	must(query_info(client.fd, AMDGPU_INFO_NUM_BYTES_MOVED, &bytes, sizeof(bytes)),
	     "count moves");
	return bytes;
}

/* One submission has thousands of buffers to move, and the card goes after the first of them. */
static void move_in_unbind(void)
{
	uint64_t before, domain = AMDGPU_GEM_DOMAIN_GTT;
	pid_t unbinder;
	int result;

	for (int i = 0; i < MOVES; i++) {
		uint32_t handle =
			create_unmapped(AMDGPU_GEM_DOMAIN_VRAM, AMDGPU_GEM_CREATE_VM_ALWAYS_VALID);

		must(client_gem_op(&client, handle, AMDGPU_GEM_OP_SET_PLACEMENT, &domain),
		     "send a buffer to GTT");
	}
	before = bytes_moved();
	unbinder = must_fork();
	if (!unbinder) {
		while (bytes_moved() == before)
			usleep(1000);
		unbind();
		_exit(0);
	}
	job_begin(&client);
	job_read(&client, client.control.address, 1);
	result = job_submit(&client, AMDGPU_HW_IP_GFX);
	await_unbind(unbinder);
	if (result != -ENODEV)
		errx(1, "the submission ended with \"%s\", not with the card", strerror(-result));
}

/* Above pages_limit, each buffer that gets pages has TTM walk its LRUs for one to swap out. */
static void walk_lru(const struct gem_buffer *unused)
{
	drmCloseBufferHandle(client.fd, create_unmapped(AMDGPU_GEM_DOMAIN_GTT, 0));
}

static void free_in_walk(void)
{
	time_t end = time(NULL) + WALK_SECONDS;
	uint32_t handles[BATCH];
	pid_t rival;

	must(kernfile_write("/sys/module/ttm/parameters", "pages_limit", "1"), "lower the limit");
	rival = start_rival(walk_lru, NULL);
	while (time(NULL) < end) {
		for (int i = 0; i < BATCH; i++)
			handles[i] = create_unmapped(AMDGPU_GEM_DOMAIN_CPU, 0);
		for (int i = 0; i < BATCH; i++)
			drmCloseBufferHandle(client.fd, handles[i]);
	}
	stop_rival(rival);
}

static void reserve(const struct gem_buffer *buffer)
{
	struct drm_amdgpu_gem_metadata request = { .handle = buffer->handle,
						   .op = AMDGPU_GEM_METADATA_OP_GET_METADATA };

	must(drm_call(client.fd, DRM_IOCTL_AMDGPU_GEM_METADATA, &request), "read metadata");
}

static uint64_t unpinned_vram(void)
{
	struct drm_amdgpu_info_vram_gtt sizes;

	must(query_info(client.fd, AMDGPU_INFO_VRAM_GTT, &sizes, sizeof(sizes)),
	     "ask for VRAM's size");
	return sizes.vram_size;
}

static void check_unpinned(uint64_t before)
{
	if (unpinned_vram() != before)
		errx(1, "the framebuffer stays pinned");
}

static void ignore(int signal)
{
}

/* A flip waits for the next frame, so a timer's signal is pending when the old one is unpinned. */
static void signal_in_flip(void)
{
	struct gem_buffer shown = must_create(&client, 2 * MIB, AMDGPU_GEM_DOMAIN_VRAM);
	struct itimerval often = { .it_interval.tv_usec = 5000, .it_value.tv_usec = 5000 };
	uint64_t before = unpinned_vram();
	pid_t rival = start_rival(reserve, &shown);
	uint32_t framebuffer = 0;

	if (signal(SIGALRM, ignore) == SIG_ERR || setitimer(ITIMER_REAL, &often, NULL))
		err(1, "cannot start a timer");
	for (int flip = 0; flip < FLIPS; flip++)
		must(scanout_show(&client, &shown, &framebuffer), "show the buffer");
	setitimer(ITIMER_REAL, &(struct itimerval){ 0 }, NULL);
	stop_rival(rival);

	must(scanout_show(&client, NULL, &framebuffer), "turn the display off");
	check_unpinned(before);
}

/* No race: it fails on any kernel, to show that a pin which is left behind is seen. */
static void keep_shown(void)
{
	struct gem_buffer shown = must_create(&client, 2 * MIB, AMDGPU_GEM_DOMAIN_VRAM);
	uint64_t before = unpinned_vram();
	uint32_t framebuffer = 0;

	must(scanout_show(&client, &shown, &framebuffer), "show the buffer");
	check_unpinned(before);
}

static const struct named_case cases[] = {
	{ "free-in-unbind", free_in_unbind }, { "move-in-unbind", move_in_unbind },
	{ "free-in-walk", free_in_walk },     { "signal-in-flip", signal_in_flip },
	{ "keep-shown", keep_shown },	      { NULL, NULL },
};

int main(int argc, char **argv)
{
	const struct named_case *chosen = must_choose(cases, argc, argv);

	must(client_open(&client, CARD), "open the card");
	chosen->provoke();
	return 0;
}

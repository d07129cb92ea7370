// SPDX-License-Identifier: GPL-2.0-only
/*
 * Usage: trace-client [NODE [PID]] | trace-client rocm
 *
 * An amdgpu client that does as it is told, so that a test knows what must have
 * moved. Each line of input gets one line of output: a number, or an error.
 *
 *   name TEXT              rename the process
 *   alloc COUNT KIB KIND   vram, gtt, either, or valid (either, and always-valid)
 *   submit TIMES MS        with all its buffers, MS apart; answers the ns that one costs
 *   work MS                the GPU time of each later submission, in the timed lab
 *   swing TIMES            submit with one half of its buffers, then the other
 *   priority INDEX VALUE
 *   through FD KIB         allocate through a file that it inherited
 *   touch                  write to each buffer with the CPU
 *   free
 *   moved | evictions      the driver's counters
 *   stopped                ROCm: the ns for which the driver says that its queues were stopped
 *   repage TIMES           ROCm: have the kernel replace a page that the GPU has mapped
 */
#include <errno.h>
#include <hsakmt.h>
#include <inttypes.h>
#include <linux/sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

#include "lib/units.h"
#include "amdgpu/kfd.h"
#include "amdgpu/queue.h"

#define BUFFERS_MAX 8192

static struct queue queue;
static struct memory buffers[BUFFERS_MAX];
static struct drm_amdgpu_bo_list_entry list[BUFFERS_MAX];
static int count, listed;
static uint64_t work_ns;

static long next_number(char **words)
{
	return strtol(strsep(words, " ") ?: "0", NULL, 0);
}

static int64_t allocate(char *words)
{
	long times = next_number(&words), size = next_number(&words) * KIB;
	const char *kind = words ?: "";
	bool valid = !strcmp(kind, "valid");
	uint32_t domains = (strcmp(kind, "gtt") ? AMDGPU_GEM_DOMAIN_VRAM : 0) |
			   (strcmp(kind, "vram") ? AMDGPU_GEM_DOMAIN_GTT : 0);

	for (; times > 0 && count < BUFFERS_MAX; times--) {
		int err = memory_create(&queue, &buffers[count], size, domains,
					valid ? AMDGPU_GEM_CREATE_VM_ALWAYS_VALID : 0);

		if (err)
			return err;
		if (!valid)
			list[listed++].bo_handle = buffers[count].handle;
		count++;
	}
	return times ? -E2BIG : 0;
}

/* Returns the mean cost of a submission. */
static int64_t submit(char *words, int parts)
{
	long times = next_number(&words), pause = next_number(&words);
	int size = listed / parts;
	int64_t ns = 0;

	for (long i = 0; i < times; i++) {
		int err;

		if (work_ns)
			queue_work(&queue, work_ns);
		err = queue_submit(&queue, list + i % parts * size, size) ?: queue_wait(&queue);
		if (err)
			return err;
		ns += queue.submit_ns;
		if (pause)
			usleep(pause * 1000);
	}
	return ns / (times ?: 1);
}

static int64_t set_work(char *words)
{
	work_ns = next_number(&words) * NSEC_PER_MSEC;
	return 0;
}

static int64_t set_priority(char *words)
{
	struct drm_amdgpu_gem_op op = { .op = AMDGPU_GEM_OP_SET_PRIORITY };

	op.handle = buffers[next_number(&words) % BUFFERS_MAX].handle;
	op.value = next_number(&words);
	return ioctl(queue.fd, DRM_IOCTL_AMDGPU_GEM_OP, &op) ? -errno : 0;
}

static int64_t touch(void)
{
	for (int i = 0; i < count; i++) {
		void *cpu;
		int err = amdgpu_bo_cpu_map(buffers[i].bo, &cpu);

		if (err)
			return err;
		*(volatile char *)cpu = 1;
		amdgpu_bo_cpu_unmap(buffers[i].bo);
	}
	return 0;
}

static int64_t free_all(void)
{
	int err = 0;

	for (listed = 0; count && !err;)
		err = memory_destroy(&queue, &buffers[--count]);
	return err;
}

static int64_t query(unsigned int what)
{
	int64_t value = 0;
	int err = amdgpu_query_info(queue.device, what, sizeof(value), &value);

	return err ?: value;
}

static int64_t allocate_through(char *words)
{
	int fd = strtol(words, &words, 10);
	union drm_amdgpu_gem_create request = {
		.in = { .bo_size = strtol(words, NULL, 10) * 1024,
			.domains = AMDGPU_GEM_DOMAIN_VRAM },
	};

	return ioctl(fd, DRM_IOCTL_AMDGPU_GEM_CREATE, &request) ? -errno : 0;
}

static int64_t stopped_time(void)
{
	uint64_t ns = 0;
	int err = kfd_stopped_time(queue.fd, getpid(), &ns);

	return err ?: (int64_t)ns;
}

static int64_t repage(char *words)
{
	size_t size = getpagesize();
	void *page = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);

	if (page == MAP_FAILED || hsaKmtRegisterMemory(page, size) ||
	    hsaKmtMapMemoryToGPU(page, size, NULL))
		return -EIO;
	for (long times = next_number(&words); times > 0; times--) {
		if (madvise(page, size, MADV_DONTNEED))
			return -errno;
		usleep(10000);
	}
	return 0;
}

static int64_t obey(char *words)
{
	const char *command = strsep(&words, " ");

	if (!strcmp(command, "name"))
		return prctl(PR_SET_NAME, words);
	if (!strcmp(command, "alloc"))
		return allocate(words);
	if (!strcmp(command, "submit") || !strcmp(command, "swing"))
		return submit(words, strcmp(command, "swing") ? 1 : 2);
	if (!strcmp(command, "work"))
		return set_work(words);
	if (!strcmp(command, "priority"))
		return set_priority(words);
	if (!strcmp(command, "touch"))
		return touch();
	if (!strcmp(command, "through"))
		return allocate_through(words);
	if (!strcmp(command, "free"))
		return free_all();
	if (!strcmp(command, "moved"))
		return query(AMDGPU_INFO_NUM_BYTES_MOVED);
	if (!strcmp(command, "evictions"))
		return query(AMDGPU_INFO_NUM_EVICTIONS);
	if (!strcmp(command, "stopped"))
		return stopped_time();
	if (!strcmp(command, "repage"))
		return repage(words);
	return -EINVAL;
}

/* Goes on in a child that has @pid. */
static int take_pid(pid_t pid)
{
	struct clone_args args = { .set_tid = (uintptr_t)&pid,
				   .set_tid_size = 1,
				   .exit_signal = SIGCHLD };
	long child = syscall(SYS_clone3, &args, sizeof(args));
	int status;

	if (child > 0)
		exit(wait(&status) < 0 || status);
	return child ? -errno : 0;
}

int main(int argc, char **argv)
{
	int64_t result = argc > 2 ? take_pid(strtol(argv[2], NULL, 10)) : 0;
	bool is_rocm = argc > 1 && !strcmp(argv[1], "rocm");
	char line[256];

	result = result ?:
			  queue_open(&queue, argc > 1 && !is_rocm ? argv[1] : "/dev/dri/renderD128",
				     (struct queue_layout){ .ring = AMDGPU_HW_IP_GFX,
							    .rocm = is_rocm ? &rocm_ops : NULL });
	if (result) {
		fprintf(stderr, "trace-client: %s\n", strerror(-result));
		return EXIT_FAILURE;
	}
	setlinebuf(stdout);
	while (fgets(line, sizeof(line), stdin)) {
		line[strcspn(line, "\n")] = '\0';
		result = obey(line);
		if (result < 0)
			printf("error: %s\n", strerror(-result));
		else
			printf("%" PRId64 "\n", result);
	}
	return EXIT_SUCCESS;
}

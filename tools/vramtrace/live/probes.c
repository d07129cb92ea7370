// SPDX-License-Identifier: GPL-2.0-only
#include "probes.h"

#include <bpf/bpf.h>
#include <bpf/btf.h>
#include <bpf/libbpf.h>
#include <errno.h>
#include <malloc.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "bpf/maps.h"
#include "checks.h"
#include "vramtrace/live/btf/kernel_types.h"
#include "lib/util.h"

#include <vramtrace.skel.h>

#define DEBUG_VARIABLE "VRAMTRACE_DEBUG"

#define PROGRAMS (sizeof(((struct vramtrace_bpf *)NULL)->progs) / sizeof(void *))

struct loader {
	struct kernel_types types;
	uint64_t ring_size;
	int scratch; /* an empty file for the quick way, or -1 for the thorough one */
};

/* libbpf's section handlers are global, so these are too. */
static struct {
	const struct bpf_program *program;
	struct target target;
} targets[PROGRAMS];

/* Programs that can do with another function, where a kernel lacks theirs. */
static const struct {
	const char *function;
	const char *fallback;
} fallbacks[] = {
	{ "ttm_bo_handle_move_mem", "amdgpu_bo_move" },
	{ "ttm_resource_try_charge", "ttm_resource_alloc" },
	{ "drm_sched_job_queue", "drm_sched_job" },
	{ "drm_sched_job_unschedulable", "drm_sched_job_wait_dep" },
	{ "drm_sched_job_run", "drm_run_job" },
	{ "drm_sched_job_done", "drm_sched_process_job" },
};

static __attribute__((format(printf, 2, 0))) int print_libbpf(enum libbpf_print_level level,
							      const char *format, va_list args)
{
	return getenv(DEBUG_VARIABLE) && level != LIBBPF_DEBUG ? vfprintf(stderr, format, args) : 0;
}

static bool starts_with(const char *text, const char *prefix)
{
	return !strncmp(text, prefix, strlen(prefix));
}

static bool has_symbol(const char *function)
{
	FILE *symbols = fopen("/proc/kallsyms", "re");
	char line[1024], name[512];
	bool found = !symbols;

	while (!found && fgets(line, sizeof(line), symbols))
		found = sscanf(line, "%*s %*s %511s", name) == 1 && !strcmp(name, function);
	if (symbols)
		fclose(symbols);
	return found;
}

static struct target *target_of(const struct bpf_program *program)
{
	size_t at = 0;

	while (targets[at].program && targets[at].program != program)
		at++;
	targets[at].program = program;
	return &targets[at].target;
}

static bool find_target(const struct loader *loader, struct bpf_program *program, const char *name)
{
	char typedef_name[128];

	if (bpf_program__expected_attach_type(program) == BPF_TRACE_RAW_TP) {
		snprintf(typedef_name, sizeof(typedef_name), "btf_trace_%s", name);
		return kernel_types_find(&loader->types, typedef_name, BTF_KIND_TYPEDEF,
					 target_of(program));
	}
	/* BTF may name a function that the compiler has cloned. The symbols show it, but slowly. */
	return kernel_types_find(&loader->types, name, BTF_KIND_FUNC, target_of(program)) &&
	       (loader->scratch >= 0 || has_symbol(name));
}

static int set_target(struct bpf_program *program, struct bpf_prog_load_opts *options, long cookie)
{
	options->attach_btf_obj_fd = target_of(program)->fd;
	options->attach_btf_id = target_of(program)->id;
	return 0;
}

static int attach(const struct bpf_program *program, long cookie, struct bpf_link **link)
{
	*link = bpf_program__attach_trace(program);
	return *link ? 0 : -errno;
}

/* Takes these sections over from libbpf, which would look for their targets itself. */
static void handle_sections(void)
{
	LIBBPF_OPTS(libbpf_prog_handler_opts, handler, .prog_prepare_load_fn = set_target,
		    .prog_attach_fn = attach);

	libbpf_register_prog_handler("fentry/", BPF_PROG_TYPE_TRACING, BPF_TRACE_FENTRY, &handler);
	libbpf_register_prog_handler("fexit/", BPF_PROG_TYPE_TRACING, BPF_TRACE_FEXIT, &handler);
	libbpf_register_prog_handler("tp_btf/", BPF_PROG_TYPE_TRACING, BPF_TRACE_RAW_TP, &handler);
}

static int choose(struct probes *probes, const struct loader *loader, struct bpf_program *program,
		  struct failure *why)
{
	const char *target = basename(bpf_program__section_name(program));
	const char *name = bpf_program__name(program);
	size_t used = strlen(probes->missing);

	if (starts_with(name, probes->patched ? "stock_" : "series_"))
		return bpf_program__set_autoload(program, false);
	/* Only older kernels need this one, and only those that have dmem. */
	if (program == probes->bpf->progs.limit_met)
		return bpf_program__set_autoload(
			program, !find_target(loader, program, "ttm_resource_try_charge") &&
					 find_target(loader, program, target));
	if (bpf_program__type(program) != BPF_PROG_TYPE_TRACING ||
	    bpf_program__expected_attach_type(program) == BPF_TRACE_ITER ||
	    find_target(loader, program, target))
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(fallbacks); i++)
		if (!strcmp(target, fallbacks[i].function) &&
		    find_target(loader, program, fallbacks[i].fallback))
			return 0;

	/* A kernel with only the first postings of the series lacks some of its tracepoints. */
	if (starts_with(name, "series_"))
		return bpf_program__set_autoload(program, false);
	/* A kernel without amdkfd has none of these, and no queues to stop. */
	if (starts_with(name, "rocm_")) {
		probes->sees_stops &= !find_target(loader, program, "kfd_open");
		return bpf_program__set_autoload(program, false);
	}
	if (starts_with(name, "time_job_"))
		probes->timed = false;
	/* These only refine the cause of a move, or add lost time. */
	if (starts_with(name, "stock_enter_") || starts_with(name, "time_enter_") ||
	    starts_with(name, "time_job_"))
		snprintf(probes->missing + used, sizeof(probes->missing) - used, "%s%s",
			 used ? " " : "", target);
	else if (!starts_with(name, "stock_leave_") && !starts_with(name, "time_leave_"))
		return failure_set(why, ENOSYS,
				   "this kernel has no %s to trace; vramtrace needs Linux 6.12 or "
				   "later, with CONFIG_DEBUG_INFO_BTF_MODULES=y",
				   target);
	return bpf_program__set_autoload(program, false);
}

static int refused(const char *step, int err, struct failure *why)
{
	return failure_set(why, -err, "cannot %s the BPF programs: %s; %s", step, strerror(-err),
			   err == -EPERM ?
				   "a container or security module forbids it: run on the host" :
			   err == -ENOTSUP || err == -EBUSY ?
				   "the kernel needs CONFIG_DYNAMIC_FTRACE=y and "
				   "'sysctl kernel.ftrace_enabled=1'" :
				   "set " DEBUG_VARIABLE "=1 for the kernel's reasons");
}

static int load(struct probes *probes, const struct loader *loader, struct failure *why)
{
	bool quick = loader->scratch >= 0;
	char path[32];
	LIBBPF_OPTS(bpf_object_open_opts, options, .btf_custom_path = quick ? path : NULL);
	struct bpf_program *program;
	struct vramtrace_bpf *bpf;
	int err;

	snprintf(path, sizeof(path), "/proc/self/fd/%d", loader->scratch);
	memset(targets, 0, sizeof(targets));
	*probes = (struct probes){ .bpf = bpf = vramtrace_bpf__open_opts(&options),
				   .timed = true,
				   .sees_stops = true };
	if (!bpf)
		return refused("open", -errno, why);
	err = quick ? kernel_types_extract(&loader->types, bpf_object__btf(bpf->obj),
					   loader->scratch) :
		      0;
	if (err)
		return err;

	probes->patched = find_target(loader, bpf->progs.series_move, "ttm_bo_move") &&
			  find_target(loader, bpf->progs.series_account, "ttm_bo_account");
	bpf_object__for_each_program(program, bpf->obj) {
		err = choose(probes, loader, program, why);
		if (err)
			return err;
		probes->attached += bpf_program__autoload(program) &&
				    bpf_program__type(program) == BPF_PROG_TYPE_TRACING;
	}
	/* libbpf rounds this up to a power of two. */
	bpf_map__set_max_entries(bpf->maps.ring, loader->ring_size);
	bpf->rodata->wakeup_bytes = loader->ring_size / 4;
	bpf->rodata->patched = probes->patched;

	err = vramtrace_bpf__load(bpf);
	return err ? refused("load", err, why) : 0;
}

static int load_either_way(struct probes *probes, struct loader *loader, struct failure *why)
{
	int err = -EBADF;

	loader->scratch = memfd_create("kernel-types", MFD_CLOEXEC);
	if (loader->scratch >= 0) {
		err = load(probes, loader, why);
		close(loader->scratch);
	}
	if (!err || err == -ENOSYS)
		return err;
	if (getenv(DEBUG_VARIABLE))
		fputs("vramtrace: loading again, with all types and symbols\n", stderr);
	probes_detach(probes);
	loader->scratch = -1;
	return load(probes, loader, why);
}

int probes_attach(struct probes *probes, uint64_t ring_size, struct failure *why)
{
	struct loader loader = { .ring_size = ring_size };
	int err;

	*probes = (struct probes){};
	err = checks_first_failure(why);
	if (err)
		return err;
	libbpf_set_print(print_libbpf);
	handle_sections();
	err = kernel_types_open(&loader.types);
	err = err ? refused("find the targets of", err, why) :
		    load_either_way(probes, &loader, why);
	kernel_types_close(&loader.types);
	if (!err && (err = vramtrace_bpf__attach(probes->bpf)))
		refused("attach", err, why);
	if (err)
		probes_detach(probes);
	/* The kernel's BTF was by far the largest thing in memory. */
	malloc_trim(0);
	return err;
}

void probes_detach(struct probes *probes)
{
	vramtrace_bpf__destroy(probes->bpf);
	probes->bpf = NULL;
}

int probes_scan(struct probes *probes, struct failure *why)
{
	const struct vramtrace_bpf *bpf = probes->bpf;

	for (int pass = 0; pass < SCAN_PASSES; pass++) {
		int fd = bpf_iter_create(bpf_link__fd(pass == SCAN_ROCM ? bpf->links.scan_rocm :
						      pass == SCAN_BUFFERS ?
									  bpf->links.scan_buffers :
									  bpf->links.scan_clients));
		ssize_t got = -1;
		char nothing;

		bpf->bss->scan_pass = pass;
		/* The kernel pauses with EAGAIN after a million files. */
		while (fd >= 0 && (got = read(fd, &nothing, 1)) < 0 && errno == EAGAIN)
			;
		if (got < 0)
			failure_set(why, errno, "cannot list the open files: %s", strerror(errno));
		if (fd >= 0)
			close(fd);
		if (got < 0)
			return -EIO;
	}
	return 0;
}

uint64_t probes_missed(const struct probes *probes)
{
	struct bpf_program *program;
	uint64_t missed = 0;

	bpf_object__for_each_program(program, probes->bpf->obj) {
		struct bpf_prog_info info = {};
		__u32 size = sizeof(info);

		/* These run so often that a rare miss is certain, and it costs one job's time. */
		if (bpf_program__autoload(program) &&
		    !starts_with(bpf_program__name(program), "time_") &&
		    !bpf_prog_get_info_by_fd(bpf_program__fd(program), &info, &size))
			missed += info.recursion_misses;
	}
	return missed;
}

bool probes_found_apu(const struct probes *probes, int card)
{
	return probes->bpf->bss->devices[card].is_apu;
}

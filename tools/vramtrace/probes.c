// SPDX-License-Identifier: GPL-2.0-only
#include "probes.h"

#include <bpf/bpf.h>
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
#include "kernel_types.h"

#include <vramtrace.skel.h>

#define DEBUG_VARIABLE "VRAMTRACE_DEBUG"

/* Programs that can do with another function, where a kernel lacks theirs. */
static const struct {
	const char *function;
	const char *fallback;
} fallbacks[] = {
	{ "ttm_bo_handle_move_mem", "amdgpu_bo_move" },
	{ "ttm_resource_try_charge", "ttm_resource_alloc" },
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

/* BTF may name a function that the compiler has cloned. Reading the symbols shows it, but slowly. */
static bool aim(struct bpf_program *program, const char *target, bool check_symbol)
{
	if (check_symbol && bpf_program__expected_attach_type(program) != BPF_TRACE_RAW_TP &&
	    !has_symbol(target))
		return false;
	return !bpf_program__set_attach_target(program, 0, target);
}

static int choose(struct probes *probes, struct bpf_program *program, bool check_symbol,
		  struct failure *why)
{
	const char *target = basename(bpf_program__section_name(program));
	const char *name = bpf_program__name(program);
	size_t used = strlen(probes->missing);

	if (starts_with(name, probes->patched ? "stock_" : "series_"))
		return bpf_program__set_autoload(program, false);
	if (bpf_program__type(program) != BPF_PROG_TYPE_TRACING ||
	    bpf_program__expected_attach_type(program) == BPF_TRACE_ITER ||
	    aim(program, target, check_symbol))
		return 0;
	for (size_t i = 0; i < sizeof(fallbacks) / sizeof(fallbacks[0]); i++)
		if (!strcmp(target, fallbacks[i].function) &&
		    aim(program, fallbacks[i].fallback, check_symbol))
			return 0;

	/* These only refine the cause of a move. */
	if (starts_with(name, "stock_enter_"))
		snprintf(probes->missing + used, sizeof(probes->missing) - used, "%s%s",
			 used ? " " : "", target);
	else if (!starts_with(name, "stock_leave_"))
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

/* @scratch is an empty file for the quick way, or -1 for the thorough one. */
static int load(struct probes *probes, uint64_t ring_size, int scratch, struct failure *why)
{
	bool quick = scratch >= 0;
	char path[32];
	LIBBPF_OPTS(bpf_object_open_opts, options, .btf_custom_path = quick ? path : NULL);
	struct bpf_program *program;
	struct vramtrace_bpf *bpf;
	int err;

	snprintf(path, sizeof(path), "/proc/self/fd/%d", scratch);
	*probes = (struct probes){ .bpf = bpf = vramtrace_bpf__open_opts(&options) };
	if (!bpf)
		return refused("open", -errno, why);
	if (quick && kernel_types_write(bpf_object__btf(bpf->obj), scratch))
		return -EIO;
	probes->patched = aim(bpf->progs.series_move, "ttm_bo_move", false) &&
			  aim(bpf->progs.series_account, "ttm_bo_account", false);
	bpf_object__for_each_program(program, bpf->obj) {
		err = choose(probes, program, !quick, why);
		if (err)
			return err;
		probes->attached += bpf_program__autoload(program) &&
				    bpf_program__type(program) == BPF_PROG_TYPE_TRACING;
	}
	/* libbpf rounds this up to a power of two. */
	bpf_map__set_max_entries(bpf->maps.ring, ring_size);
	bpf->rodata->wakeup_bytes = ring_size / 4;
	bpf->rodata->patched = probes->patched;

	err = vramtrace_bpf__load(bpf);
	return err ? refused("load", err, why) : 0;
}

int probes_attach(struct probes *probes, uint64_t ring_size, struct failure *why)
{
	int err, scratch;

	*probes = (struct probes){};
	err = checks_first_failure(why);
	if (err)
		return err;
	libbpf_set_print(print_libbpf);
	scratch = memfd_create("kernel-types", MFD_CLOEXEC);
	err = load(probes, ring_size, scratch, why);
	if (scratch >= 0)
		close(scratch);
	if (err && err != -ENOSYS) {
		if (getenv(DEBUG_VARIABLE))
			fputs("vramtrace: loading again, with all types and symbols\n", stderr);
		probes_detach(probes);
		err = load(probes, ring_size, -1, why);
	}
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
	for (int pass = 0; pass < SCAN_PASSES; pass++) {
		int fd = bpf_iter_create(bpf_link__fd(probes->bpf->links.scan_file));
		ssize_t got = -1;
		char nothing;

		probes->bpf->bss->scan_pass = pass;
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

		if (bpf_program__autoload(program) &&
		    !bpf_prog_get_info_by_fd(bpf_program__fd(program), &info, &size))
			missed += info.recursion_misses;
	}
	return missed;
}

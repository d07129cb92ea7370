// SPDX-License-Identifier: GPL-2.0-only
#include "checks.h"

#include <errno.h>
#include <limits.h>
#include <stdbool.h>
#include <string.h>
#include <sys/capability.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/kernfile.h"
#include "lib/util.h"

/* The kernel's PROC_USER_INIT_INO. */
#define INITIAL_USER_NAMESPACE 0xeffffffdU

static bool exists(const char *sysfs, const char *name)
{
	char path[PATH_MAX];

	return !path_join(path, sysfs, name) && !access(path, F_OK);
}

static int check_driver(const char *sysfs, struct failure *finding)
{
	if (!exists(sysfs, "module/amdgpu"))
		return failure_set(finding, ENODEV,
				   "the amdgpu driver is not loaded; vramtrace works only with AMD "
				   "GPUs: if there is one, try 'sudo modprobe amdgpu'");
	return failure_set(finding, 0, "amdgpu is loaded");
}

static int check_btf(const char *sysfs, struct failure *finding)
{
	if (!exists(sysfs, "kernel/btf/vmlinux"))
		return failure_set(finding, ENOENT,
				   "this kernel has no BTF; boot your distribution's kernel, or "
				   "build one with CONFIG_DEBUG_INFO_BTF=y");
	/* Only a loadable module has an initstate. */
	if (exists(sysfs, "module/amdgpu/initstate") && !exists(sysfs, "kernel/btf/amdgpu"))
		return failure_set(
			finding, ENOENT,
			"the amdgpu module has no BTF; use the module that came with the "
			"kernel, or build with CONFIG_DEBUG_INFO_BTF_MODULES=y");
	return failure_set(finding, 0, "the kernel describes its types");
}

static int check_lockdown(const char *sysfs, struct failure *finding)
{
	char modes[128];

	if (!kernfile_read(sysfs, "kernel/security/lockdown", modes, sizeof(modes)) &&
	    strstr(modes, "[confidentiality]"))
		return failure_set(
			finding, EPERM,
			"kernel lockdown is at 'confidentiality', which forbids tracing; "
			"boot with lockdown=integrity");
	return failure_set(finding, 0, "tracing is allowed");
}

static int check_privileges(const char *sysfs, struct failure *finding)
{
	cap_flag_value_t admin = CAP_CLEAR;
	cap_t held = cap_get_proc();
	struct stat namespace;

	cap_get_flag(held, CAP_SYS_ADMIN, CAP_EFFECTIVE, &admin);
	cap_free(held);
	/* It includes CAP_BPF and CAP_PERFMON, which alone may not open a module's BTF. */
	if (admin != CAP_SET)
		return failure_set(
			finding, EPERM,
			"tracing needs root privileges (CAP_SYS_ADMIN); run it with sudo");
	if (!stat("/proc/self/ns/user", &namespace) && namespace.st_ino != INITIAL_USER_NAMESPACE)
		return failure_set(
			finding, EPERM,
			"root privileges in a user namespace do not allow tracing; run it "
			"with sudo on the host");
	return failure_set(finding, 0, "CAP_SYS_ADMIN is held");
}

/* Privileges come last: nobody should need sudo to learn that it will not help. */
const struct check checks[] = {
	{ "driver", check_driver },
	{ "btf", check_btf },
	{ "lockdown", check_lockdown },
	{ "privileges", check_privileges },
};

const size_t check_count = ARRAY_SIZE(checks);

int checks_first_failure(struct failure *why)
{
	int err = 0;

	for (size_t i = 0; i < check_count && !err; i++)
		err = checks[i].run("/sys", why);
	return err;
}

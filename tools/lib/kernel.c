// SPDX-License-Identifier: GPL-2.0-only
#include "kernel.h"

#include <stdio.h>
#include <string.h>
#include <sys/utsname.h>

#include "kernfile.h"

void kernel_read(const char *sysfs, struct kernel *kernel)
{
	struct utsname name = { 0 };
	char policy[8];
	int err = kernfile_read(sysfs, "module/ttm/parameters/residency_policy", policy,
				sizeof(policy));

	uname(&name);
	snprintf(kernel->release, sizeof(kernel->release), "%s", name.release);
	kernel->debian = strstr(name.version, " Debian ");
	kernel->series = !err;
	kernel->policy = !err && policy[0] != 'N' && policy[0] != '0';
}

bool kernel_is_before(const struct kernel *kernel, unsigned int major, unsigned int minor)
{
	uint64_t first, second;
	const char *dot = scan_u64(kernel->release, &first);

	if (!dot || *dot != '.' || !scan_u64(dot + 1, &second))
		return false;
	return first < major || (first == major && second < minor);
}

// SPDX-License-Identifier: GPL-2.0-only
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <linux/kfd_ioctl.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "kfd.h"
#include "lib/kernfile.h"
#include "lib/units.h"

int kfd_find_node(int fd, struct kfd_node *node)
{
	char dir[64], properties[4096];
	struct stat status;

	if (fstat(fd, &status))
		return -errno;
	for (node->index = 0;; node->index++) {
		const char *text;
		uint64_t number;

		snprintf(dir, sizeof(dir), "/sys/class/kfd/kfd/topology/nodes/%u", node->index);
		if (kernfile_read(dir, "properties", properties, sizeof(properties)))
			return -ENODEV;
		text = line_after(properties, "drm_render_minor ");
		if (text && scan_u64(text, &number) && number && number == minor(status.st_rdev))
			return kernfile_read_u64(dir, "gpu_id", &node->gpu_id);
	}
}

int kfd_acquire(int fd)
{
	struct kfd_ioctl_acquire_vm_args request = { .drm_fd = fd };
	struct kfd_node node = { 0 };
	int kfd, err = kfd_find_node(fd, &node);

	if (err)
		return err;
	kfd = open("/dev/kfd", O_RDWR | O_CLOEXEC);
	request.gpu_id = node.gpu_id;
	return kfd < 0 || ioctl(kfd, AMDKFD_IOC_ACQUIRE_VM, &request) ? -errno : 0;
}

int kfd_stopped_time(int fd, pid_t pid, uint64_t *ns)
{
	struct kfd_node node = { 0 };
	int err = kfd_find_node(fd, &node);
	char dir[96];

	snprintf(dir, sizeof(dir), "/sys/class/kfd/kfd/proc/%d/stats_%" PRIu64, pid, node.gpu_id);
	err = err ?: kernfile_read_u64(dir, "evicted_ms", ns);
	if (!err)
		*ns *= NSEC_PER_MSEC;
	return err;
}

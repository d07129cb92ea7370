// SPDX-License-Identifier: GPL-2.0-only
#include "ioctl_log.h"

#include <err.h>
#include <stdarg.h>
#include <stddef.h>
#include <sys/ioctl.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "lib/uapi.h"

#define MAX_BOS 4096

struct bo logged_bos[MAX_BOS];
unsigned int logged_bo_count;
unsigned int logged_priority_ioctls;

static struct bo *find(int fd, uint32_t handle)
{
	for (struct bo *bo = logged_bos; bo < logged_bos + logged_bo_count; bo++)
		if (!bo->closed && bo->fd == fd && bo->handle == handle)
			return bo;
	return NULL;
}

static long watch_create(int fd, unsigned long request, union drm_amdgpu_gem_create *args)
{
	struct drm_amdgpu_gem_create_in in = args->in;
	long result = syscall(SYS_ioctl, fd, request, args);

	if (result)
		return result;
	if (logged_bo_count == MAX_BOS)
		errx(1, "more than %d buffers", MAX_BOS);
	logged_bos[logged_bo_count++] = (struct bo){ .fd = fd,
						     .handle = args->out.handle,
						     .size = in.bo_size,
						     .domains = in.domains,
						     .flags = in.domain_flags };
	return 0;
}

static void watch_mapping(int fd, const struct drm_amdgpu_gem_va *args)
{
	struct bo *bo = find(fd, args->handle);

	if (bo && args->operation == AMDGPU_VA_OP_MAP)
		bo->address = args->va_address;
}

static void watch_close(int fd, const struct drm_gem_close *args)
{
	struct bo *bo = find(fd, args->handle);

	if (bo)
		bo->closed = true;
}

/* Takes the place of the C library's. RADV makes these calls on the caller's thread. */
int ioctl(int fd, unsigned long request, ...)
{
	va_list list;
	void *args;

	va_start(list, request);
	args = va_arg(list, void *);
	va_end(list);

	switch (_IOC_TYPE(request) == DRM_IOCTL_BASE ? _IOC_NR(request) : 0) {
	case DRM_COMMAND_BASE + DRM_AMDGPU_GEM_CREATE:
		return watch_create(fd, request, args);
	case DRM_COMMAND_BASE + DRM_AMDGPU_GEM_VA:
		watch_mapping(fd, args);
		break;
	case DRM_COMMAND_BASE + DRM_AMDGPU_GEM_OP:
		if (((struct drm_amdgpu_gem_op *)args)->op == AMDGPU_GEM_OP_SET_PRIORITY)
			logged_priority_ioctls++;
		break;
	case _IOC_NR(DRM_IOCTL_GEM_CLOSE):
		watch_close(fd, args);
		break;
	}
	return syscall(SYS_ioctl, fd, request, args);
}

int bo_priority(const struct bo *bo)
{
	struct drm_amdgpu_gem_op args = { .handle = bo->handle, .op = AMDGPU_GEM_OP_GET_PRIORITY };

	return ioctl(bo->fd, DRM_IOCTL_AMDGPU_GEM_OP, &args) ? -1 : (int)args.value;
}

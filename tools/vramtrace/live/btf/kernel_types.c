// SPDX-License-Identifier: GPL-2.0-only
#include "kernel_types.h"

#include <bpf/bpf.h>
#include <bpf/btf.h>
#include <errno.h>
#include <stdint.h>
#include <string.h>
#include <unistd.h>

static const char *const modules
	[] = { [TYPES_TTM] = "ttm", [TYPES_AMDGPU] = "amdgpu", [TYPES_SCHEDULER] = "gpu_sched" };

static int open_if_wanted(struct kernel_types *types, __u32 id)
{
	char name[64] = "";
	struct bpf_btf_info info = { .name = (uintptr_t)name, .name_len = sizeof(name) };
	int fd = bpf_btf_get_fd_by_id(id);
	__u32 size = sizeof(info);

	if (fd < 0)
		return fd == -ENOENT ? 0 : fd;
	if (!bpf_btf_get_info_by_fd(fd, &info, &size) && info.kernel_btf) {
		for (int i = 0; i < TYPES_KERNEL; i++) {
			if (types->fds[i] || strcmp(name, modules[i]) != 0)
				continue;
			types->fds[i] = fd;
			types->btfs[i] =
				btf__load_from_kernel_by_id_split(id, types->btfs[TYPES_KERNEL]);
			return types->btfs[i] ? 0 : -errno;
		}
	}
	close(fd);
	return 0;
}

int kernel_types_open(struct kernel_types *types)
{
	__u32 id = 0;
	int err = 0;

	*types = (struct kernel_types){ .btfs[TYPES_KERNEL] = btf__load_vmlinux_btf() };
	if (!types->btfs[TYPES_KERNEL])
		return -errno;
	while (!err) {
		err = bpf_btf_get_next_id(id, &id);
		if (err == -ENOENT)
			return 0;
		err = err ?: open_if_wanted(types, id);
	}
	return err;
}

void kernel_types_close(struct kernel_types *types)
{
	for (int i = 0; i < TYPE_SOURCES; i++) {
		btf__free(types->btfs[i]);
		if (types->fds[i])
			close(types->fds[i]);
	}
}

__u32 first_own_type(const struct btf *btf)
{
	return btf__base_btf(btf) ? btf__type_cnt(btf__base_btf(btf)) : 1;
}

bool kernel_types_find(const struct kernel_types *types, const char *name, int kind,
		       struct target *target)
{
	for (int i = 0; i < TYPE_SOURCES; i++) {
		const struct btf *btf = types->btfs[i];
		__u32 end = btf ? btf__type_cnt(btf) : 0;

		for (__u32 id = btf ? first_own_type(btf) : 0; id < end; id++) {
			const struct btf_type *type = btf__type_by_id(btf, id);

			if (btf_kind(type) == kind &&
			    !strcmp(btf__name_by_offset(btf, type->name_off), name)) {
				*target = (struct target){ types->fds[i], id };
				return true;
			}
		}
	}
	return false;
}

// SPDX-License-Identifier: GPL-2.0-only
/* Bad ioctl arguments, each with the error that it must get */
#include <errno.h>
#include <string.h>

#include "worker.h"

#define UNUSED_HANDLE 0x7fff0000
#define UNUSED_ADDRESS (512 * MIB)
#define UNTOUCHED 0xa5

static void gem_op(uint32_t handle, uint32_t op, uint64_t value, int wanted, const char *what)
{
	expect_error(client_gem_op(&self.client, handle, op, &value), wanted, what);
}

static void priority_out_of_range(void)
{
	/* Some of these are in range once cut to 16 or 32 bits. */
	uint64_t value = 1ULL << (16 + random_below(48)) | random_below(BUFFER_PRIORITY_MAX + 1);

	gem_op(self.client.control.handle, AMDGPU_GEM_OP_SET_PRIORITY, value, -EINVAL,
	       "a priority out of range");
}

static void unknown_handle(void)
{
	gem_op(random_below(2) * UNUSED_HANDLE, AMDGPU_GEM_OP_SET_PRIORITY + random_below(2), 0,
	       -ENOENT, "an unknown handle");
}

static void unknown_op(void)
{
	gem_op(self.client.control.handle, AMDGPU_GEM_OP_GET_PRIORITY + 1 + random_below(1000), 0,
	       -EINVAL, "an unknown GEM op");
}

static void bad_pointer(void)
{
	expect_error(query_info(self.client.fd, AMDGPU_INFO_EVICTED_VRAM + random_below(2),
				(void *)8, 8),
		     board->has_series ? -EFAULT : -EINVAL, "a query into an unmapped page");
}

static void odd_answer_size(void)
{
	bool budget = random_below(2);
	uint32_t whole = budget ? sizeof(struct drm_amdgpu_info_vram_budget) : sizeof(uint64_t);
	uint8_t answer[64];
	uint32_t size = random_below(sizeof(answer));

	memset(answer, UNTOUCHED, sizeof(answer));
	expect_error(query_info(self.client.fd, AMDGPU_INFO_EVICTED_VRAM + budget, answer, size),
		     board->has_series && size ? 0 : -EINVAL, "a query of an odd size");
	for (uint32_t i = size < whole ? size : whole; i < sizeof(answer); i++)
		if (answer[i] != UNTOUCHED)
			fail("a query for %u bytes wrote byte %u", size, i);
}

static void impossible_buffer(void)
{
	struct gem_buffer buffer = { .size = 1ULL << (36 + random_below(27)) };

	expect_error(buffer_create(&self.client, &buffer, AMDGPU_GEM_DOMAIN_VRAM), -ENOMEM,
		     "a buffer larger than all memory");
}

/* All but the last are the kernel's own. That one needs TMZ, which the lab's card lacks. */
static void refused_flag(void)
{
	static const uint64_t flags[] = {
		AMDGPU_GEM_CREATE_VRAM_CONTIGUOUS,
		AMDGPU_GEM_CREATE_CP_MQD_GFX9,
		AMDGPU_GEM_CREATE_PREEMPTIBLE,
		AMDGPU_GEM_CREATE_ENCRYPTED,
	};
	struct gem_buffer buffer = { .size = PAGE,
				     .address = UNUSED_ADDRESS,
				     .flags = flags[random_below(ARRAY_SIZE(flags))] };

	expect_error(buffer_create(&self.client, &buffer, AMDGPU_GEM_DOMAIN_VRAM), -EINVAL,
		     "a flag that is not on offer");
}

void misuse_ioctl(void)
{
	static void (*const misuses[])(void) = {
		priority_out_of_range, unknown_handle,	  unknown_op,	bad_pointer,
		odd_answer_size,       impossible_buffer, refused_flag,
	};

	misuses[random_below(ARRAY_SIZE(misuses))]();
}

// SPDX-License-Identifier: GPL-2.0-only
/* The four calls that the series adds. With an argument: that a stock kernel refuses them. */
#include <errno.h>
#include <fcntl.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include <cmocka.h>
#include <xf86drm.h>

#include "amdgpu/gem_client.h"
#include "lib/fdinfo_keys.h"
#include "lib/kernfile.h"

#define CHUNK (8 * MIB)

static int creator, other;
static uint32_t buffer;

static int gem_op(int fd, uint32_t handle, uint32_t op, uint64_t *value)
{
	struct drm_amdgpu_gem_op request = { .handle = handle, .op = op, .value = *value };
	int err = drmCommandWriteRead(fd, DRM_AMDGPU_GEM_OP, &request, sizeof(request));

	*value = request.value;
	return err;
}

static int set(int fd, uint32_t handle, uint64_t value)
{
	return gem_op(fd, handle, AMDGPU_GEM_OP_SET_PRIORITY, &value);
}

/* Returns the priority, or an error. */
static int64_t get(int fd, uint32_t handle)
{
	uint64_t value = UINT64_MAX;
	int err = gem_op(fd, handle, AMDGPU_GEM_OP_GET_PRIORITY, &value);

	return err ? err : (int64_t)value;
}

static uint32_t share(int from, uint32_t handle, int to)
{
	int dmabuf;

	assert_int_equal(drmPrimeHandleToFD(from, handle, DRM_CLOEXEC, &dmabuf), 0);
	assert_int_equal(drmPrimeFDToHandle(to, dmabuf, &handle), 0);
	close(dmabuf);
	return handle;
}

static struct drm_amdgpu_info_vram_budget budget_of(int fd)
{
	struct drm_amdgpu_info_vram_budget budget;

	assert_int_equal(query_budget(fd, &budget), 0);
	return budget;
}

static uint64_t evicted(void)
{
	return query_bytes(other, AMDGPU_INFO_EVICTED_VRAM);
}

static void settle(void)
{
	usleep(500000);
}

/* Returns the bytes asked for. */
static uint64_t overfill(void)
{
	uint64_t bytes = CHUNK;

	for (; bytes < 320 * MIB; bytes += CHUNK)
		assert_true(gem_create(creator, CHUNK, VRAM_OR_GTT, 0));
	settle();
	return bytes;
}

static int open_clients(void **state)
{
	creator = gem_open_client();
	other = gem_open_client();
	buffer = gem_create(creator, CHUNK, VRAM_OR_GTT, 0);
	return other < 0 || !buffer;
}

static int close_clients(void **state)
{
	close(creator);
	close(other);
	settle();
	return 0;
}

static void priority_is_kept(void **state)
{
	assert_int_equal(get(creator, buffer), 0x8000);
	for (int priority = 0; priority <= 0xffff; priority = 2 * priority + 1) {
		assert_int_equal(set(creator, buffer, priority), 0);
		assert_int_equal(get(creator, buffer), priority);
	}
}

static void priority_out_of_range_is_einval(void **state)
{
	assert_int_equal(set(creator, buffer, 0x10000), -EINVAL);
	assert_int_equal(set(creator, buffer, 1ULL << 32), -EINVAL);
	assert_int_equal(set(creator, buffer, UINT64_MAX), -EINVAL);
	assert_int_equal(get(creator, buffer), 0x8000);
}

static void priority_of_no_buffer_is_enoent(void **state)
{
	assert_int_equal(set(creator, buffer + 1, 1), -ENOENT);
	assert_int_equal(get(other, buffer), -ENOENT);
}

static void priority_from_an_importer_is_eperm(void **state)
{
	uint32_t imported = share(creator, buffer, other);

	assert_int_equal(set(creator, buffer, 7), 0);
	assert_int_equal(set(other, imported, 9), -EPERM);
	assert_int_equal(get(other, imported), 7);

	/* Neither its heir nor a later client becomes its creator. */
	close(creator);
	creator = gem_open_client();
	settle();
	assert_int_equal(set(other, imported, 9), -EPERM);
	assert_int_equal(set(creator, share(other, imported, creator), 9), -EPERM);
}

static void next_numbers_are_einval(void **state)
{
	uint64_t value = 0;

	assert_int_equal(get(creator, buffer), 0x8000);
	assert_int_equal(gem_op(creator, buffer, 0x82, &value), -EINVAL);
	assert_int_equal(query_info(creator, 0x82, &value, sizeof(value)), -EINVAL);
}

static void answers_respect_the_callers_size(void **state)
{
	uint64_t words[4] = { 1, 1, 1, 1 };

	assert_int_equal(query_info(creator, AMDGPU_INFO_VRAM_BUDGET, words, 8), 0);
	assert_true(words[0] > CHUNK && words[1] == 1);
	assert_int_equal(query_info(creator, AMDGPU_INFO_VRAM_BUDGET, words, sizeof(words)), 0);
	assert_true(words[1] == CHUNK && words[2] == 0 && words[3] == 1);
	assert_int_equal(query_info(creator, AMDGPU_INFO_VRAM_BUDGET, (void *)8, 8), -EFAULT);
	assert_int_equal(query_info(creator, AMDGPU_INFO_EVICTED_VRAM, (void *)8, 8), -EFAULT);
}

static void what_never_got_in_is_evicted_until_its_client_goes(void **state)
{
	uint64_t asked = overfill();
	struct drm_amdgpu_info_vram_budget budget = budget_of(creator);

	assert_int_equal(budget.resident + budget.evicted, asked);
	assert_in_range(budget.resident, 224 * MIB, 256 * MIB);
	assert_int_equal(evicted(), budget.evicted);
	assert_int_equal(budget_of(other).evicted, 0);

	close(creator);
	creator = -1;
	settle();
	assert_int_equal(evicted(), 0);
}

static uint64_t fdinfo_kib(const char *key)
{
	char text[4096];

	assert_int_equal(fdinfo_read_own(creator, text, sizeof(text)), 0);
	assert_non_null(line_after(text, key));
	return strtoull(line_after(text, key), NULL, 10);
}

static void fdinfo_gives_the_same_figures(void **state)
{
	struct drm_amdgpu_info_vram_budget budget;

	overfill();
	budget = budget_of(creator);
	assert_int_equal(fdinfo_kib("amd-vram-budget:"), budget.budget / KIB);
	assert_int_equal(fdinfo_kib("amd-vram-resident:"), budget.resident / KIB);
	assert_int_equal(fdinfo_kib("amd-vram-evicted:"), budget.evicted / KIB);
}

static void a_change_of_placement_changes_what_is_wanted(void **state)
{
	uint32_t plain = gem_create(creator, CHUNK, AMDGPU_GEM_DOMAIN_GTT, 0);
	uint64_t before, domain = AMDGPU_GEM_DOMAIN_VRAM;

	assert_int_equal(evicted(), 0);
	overfill();
	before = evicted();
	assert_int_equal(gem_op(creator, plain, AMDGPU_GEM_OP_SET_PLACEMENT, &domain), 0);
	settle();
	assert_int_equal(evicted(), before + CHUNK);
	domain = AMDGPU_GEM_DOMAIN_GTT;
	assert_int_equal(gem_op(creator, plain, AMDGPU_GEM_OP_SET_PLACEMENT, &domain), 0);
	settle();
	assert_int_equal(evicted(), before);
}

static void stock_kernel_answers_einval(void **state)
{
	uint64_t words[3];

	assert_int_equal(set(creator, buffer, 1), -EINVAL);
	assert_int_equal(get(creator, buffer), -EINVAL);
	assert_int_equal(query_info(creator, AMDGPU_INFO_EVICTED_VRAM, words, 8), -EINVAL);
	assert_int_equal(query_info(creator, AMDGPU_INFO_VRAM_BUDGET, words, 24), -EINVAL);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, open_clients, close_clients)

int main(int argc, char **argv)
{
	const struct CMUnitTest stock[] = { TEST(stock_kernel_answers_einval) };
	const struct CMUnitTest series[] = {
		TEST(priority_is_kept),
		TEST(priority_out_of_range_is_einval),
		TEST(priority_of_no_buffer_is_enoent),
		TEST(priority_from_an_importer_is_eperm),
		TEST(next_numbers_are_einval),
		TEST(answers_respect_the_callers_size),
		TEST(what_never_got_in_is_evicted_until_its_client_goes),
		TEST(fdinfo_gives_the_same_figures),
		TEST(a_change_of_placement_changes_what_is_wanted),
	};

	return argc > 1 ? cmocka_run_group_tests(stock, NULL, NULL) :
			  cmocka_run_group_tests(series, NULL, NULL);
}

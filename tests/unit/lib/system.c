// SPDX-License-Identifier: GPL-2.0-only
/* The readers of /sys and the cgroup tree. */
#include "tests/support/lib/unit.h"

#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/gpu.h"

#define GPU "0000:03:00.0"

static void gpus_find_knows_each_name(void **state)
{
	static const char *const names[] = { "0000:0a:00.0", "0A:00.0",
					     "card2",	     "2",
					     "renderD128",   "/dev/dri/renderD128" };
	struct failure why;
	struct gpus gpus;

	put_file("class/drm/renderD128/device", "uevent",
		 "DRIVER=amdgpu\nPCI_SLOT_NAME=0000:0a:00.0\n");
	put_file("class/drm/renderD128/device", "drm/card2/dev", "");
	put_file("class/drm/renderD128/device", "mem_info_vram_total", "8589934592\n");
	put_file("class/drm/renderD129/device", "uevent",
		 "DRIVER=i915\nPCI_SLOT_NAME=0000:00:02.0\n");
	put_file("class/drm/renderD130/device", "uevent", "DRIVER=amdgpu\nPCI_SLOT_NAME=" GPU "\n");
	put_file("class/drm/renderD130/device", "power/runtime_status", "suspended\n");

	assert_int_equal(gpus_list(".", &gpus), 0);
	assert_int_equal(gpus.count, 2);
	assert_true(gpus.items[0].suspended);
	assert_int_equal(gpus.items[0].vram_total, BYTES_UNKNOWN);
	assert_int_equal(gpus.items[1].vram_total, 8 * GIB);

	for (size_t i = 0; i < ARRAY_SIZE(names); i++)
		assert_ptr_equal(gpus_find(&gpus, names[i], &why), &gpus.items[1]);
	assert_null(gpus_find(&gpus, "", &why));
	assert_null(gpus_find(&gpus, "renderD129", &why));
	assert_contains(why.text, "0000:0a:00.0 (card2, renderD128)");
}

static void dmem_files_are_per_device(void **state)
{
	struct dmem_state dmem;

	put_file("group", "dmem.current", "drm/0000:0a:00.0/vram 1\ndrm/" GPU "/vram 4096\n");
	put_file("group", "dmem.max", "drm/" GPU "/vram max\n");
	put_file("group", "dmem.low", "");
	assert_int_equal(dmem_write("group", "dmem.low", GPU, 5 * GIB), 0);

	assert_int_equal(dmem_read_state("group", GPU, &dmem), 0);
	assert_int_equal(dmem.current, 4096);
	assert_int_equal(dmem.low, 5 * GIB);
	assert_int_equal(dmem.max, BYTES_UNLIMITED);
	assert_int_equal(dmem.peak, BYTES_UNKNOWN);
	assert_int_equal(dmem_read_state("group", "0000:01:00.0", &dmem), -ENODEV);
	assert_int_equal(dmem_read_state(".", GPU, &dmem), -ENOENT);
}

static int list_name(const char *name, const char *dir, void *list)
{
	fprintf(list, "%s ", name);
	return strcmp(name, "/b") ? 0 : CGROUP_SKIP_CHILDREN;
}

static void cgroup_walk_visits_parents_first(void **state)
{
	char names[64] = "", name[] = "/a/x";
	FILE *list = fmemopen(names, sizeof(names), "w");

	put_file("b/skipped", "cgroup.procs", "");
	put_file("a/x", "cgroup.procs", "");
	put_file("a-1", "cgroup.procs", "");
	assert_int_equal(cgroup_walk(".", "/", list_name, list), 0);
	fclose(list);
	assert_string_equal(names, "/ /a /a/x /a-1 /b ");

	assert_true(cgroup_is_within("/a/x", "/a") && cgroup_is_within("/a", "/"));
	assert_false(cgroup_is_within("/a-1", "/a"));
	assert_true(cgroup_to_parent(name) && cgroup_to_parent(name));
	assert_string_equal(name, "/");
	assert_false(cgroup_to_parent(name));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(gpus_find_knows_each_name),
		scratch_test(dmem_files_are_per_device),
		scratch_test(cgroup_walk_visits_parents_first),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

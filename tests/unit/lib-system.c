// SPDX-License-Identifier: GPL-2.0-only
/* The readers of /proc, /sys and the cgroup tree. */
#include "lib-support.h"

#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/fdinfo.h"
#include "lib/gpu.h"

#define GPU "0000:03:00.0"
#define HEAD(id) "pos:\t0\ndrm-driver:\tamdgpu\ndrm-client-id:\t" id "\ndrm-pdev:\t" GPU "\n"

static const char patched_fdinfo[] =
	HEAD("7") "drm-resident-vram:\t12 MiB\ndrm-resident-gtt:\t0\namd-vram-budget:\t200 KiB\n"
		  "amd-vram-resident:\t100 KiB\namd-vram-evicted:\t0 KiB\namd-client-active:\t0\n";

static void fdinfo_parse_tells_unknown_from_zero(void **state)
{
	struct drm_client client;

	assert_true(fdinfo_parse(patched_fdinfo, &client));
	assert_string_equal(client.device, GPU);
	assert_int_equal(client.id, 7);
	assert_int_equal(client.vram, 12 * MIB);
	assert_int_equal(client.gtt, 0);
	assert_int_equal(client.budget, 200 * KIB);
	assert_int_equal(client.resident, 100 * KIB);
	assert_int_equal(client.evicted, 0);
	assert_int_equal(client.activity, CLIENT_IDLE);

	assert_true(fdinfo_parse(HEAD("1") "drm-memory-vram:\t8 KiB\ndrm-memory-gtt: \t4 KiB",
				 &client));
	assert_int_equal(client.vram, 8 * KIB);
	assert_int_equal(client.gtt, 4 * KIB);
	assert_int_equal(client.evicted, BYTES_UNKNOWN);
	assert_int_equal(client.activity, CLIENT_ACTIVITY_UNKNOWN);

	assert_false(
		fdinfo_parse("drm-driver:\ti915\ndrm-client-id:\t1\ndrm-pdev:\t" GPU, &client));
}

static void property_cut_or_damaged_fdinfo_is_read_safely(void **state)
{
	for (int round = 0; round < 20000; round++) {
		size_t length = 1 + random_below(sizeof(patched_fdinfo) - 1);
		char *text = strndup(patched_fdinfo, length);
		struct drm_client client;

		text[random_below(length)] = (char)random_below(256);
		if (fdinfo_parse(text, &client)) {
			assert_contains(text, "amdgpu");
			assert_contains(text, client.device);
		}
		free(text);
	}
}

static void put_process(const char *pid, const char *comm, const char *target, const char *fdinfo)
{
	char link[PATH_MAX];

	put_file(pid, "comm", comm);
	put_file(pid, "cgroup", "1:name=systemd:/old\n0::/a b/c\n");
	put_file(pid, "fdinfo/3", fdinfo);
	snprintf(link, sizeof(link), "%s/fd/3", pid);
	make_parents(link);
	assert_int_equal(symlink(target, link), 0);
}

static void fdinfo_scan_counts_a_shared_file_once(void **state)
{
	struct drm_clients clients;

	put_process("1", "systemd\n", "/dev/dri/card1", HEAD("5"));
	put_process("20", "systemd-logind\n", "/dev/dri/card1", HEAD("5"));
	put_process("30", "kwin\nwayland\n", "/dev/dri/card1", HEAD("5"));
	put_process("40", "game\n", "/dev/dri/renderD128", HEAD("2"));
	put_process("41", "child\n", "/dev/dri/renderD128", HEAD("2"));
	put_process("50", "editor\n", "/home/notes", HEAD("9"));

	assert_int_equal(fdinfo_scan(".", &clients), 0);
	assert_int_equal(clients.count, 2);
	assert_int_equal(clients.items[0].pid, 40);
	assert_string_equal(clients.items[0].cgroup, "/a b/c");
	assert_int_equal(clients.items[1].pid, 30);
	assert_string_equal(clients.items[1].comm, "kwin\nwayland");
	drm_clients_free(&clients);
}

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
		cmocka_unit_test(fdinfo_parse_tells_unknown_from_zero),
		cmocka_unit_test(property_cut_or_damaged_fdinfo_is_read_safely),
		scratch_test(fdinfo_scan_counts_a_shared_file_once),
		scratch_test(gpus_find_knows_each_name),
		scratch_test(dmem_files_are_per_device),
		scratch_test(cgroup_walk_visits_parents_first),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

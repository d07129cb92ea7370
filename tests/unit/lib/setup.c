// SPDX-License-Identifier: GPL-2.0-only
/* Finding out how a machine is set up: its kernel, dmem, programs, boosters and RADV. */
#include "tests/support/lib/unit.h"

#include "lib/booster.h"
#include "lib/dmem.h"
#include "lib/process.h"
#include "lib/radv.h"

/* A '|' in @arguments stands for a NUL. */
static void put_program(const char *dir, const char *comm, const char *arguments)
{
	char path[PATH_MAX];
	FILE *file;

	put_file(dir, "comm", comm);
	snprintf(path, sizeof(path), "%s/cmdline", dir);
	file = fopen(path, "w");
	if (!file)
		abort();
	for (; *arguments; arguments++)
		fputc(*arguments == '|' ? '\0' : *arguments, file);
	assert_int_equal(fclose(file), 0);
}

static void kernel_read_tells_the_series_and_its_policy(void **state)
{
	struct kernel kernel;

	kernel_read(".", &kernel);
	assert_false(kernel.series || kernel.policy);
	put_file("module/ttm/parameters", "residency_policy", "N\n");
	kernel_read(".", &kernel);
	assert_true(kernel.series && !kernel.policy);
	put_file("module/ttm/parameters", "residency_policy", "Y\n");
	kernel_read(".", &kernel);
	assert_true(kernel.policy);

	assert_true(kernel_is_before(&(struct kernel){ .release = "6.18.3-1-lts" }, 7, 3));
	assert_true(kernel_is_before(&(struct kernel){ .release = "7.2" }, 7, 3));
	assert_false(kernel_is_before(&(struct kernel){ .release = "7.3.0-rc1" }, 7, 3));
	assert_false(kernel_is_before(&(struct kernel){ .release = "7.10.1" }, 7, 3));
}

static const char *why_no_dmem(struct kernel kernel)
{
	static struct failure why;

	return dmem_check("cg", "proc", &kernel, "0000:03:00.0", &why) ? why.text : "";
}

static void dmem_check_names_each_cause(void **state)
{
	const struct kernel recent = { .release = "7.3.1" };

	assert_contains(why_no_dmem(recent), "not a cgroup v2 mount");
	put_file("cg", "cgroup.controllers", "cpu memory\n");
	assert_contains(why_no_dmem(recent), "built with CONFIG_CGROUP_DMEM");
	assert_contains(why_no_dmem((struct kernel){ "7.3.1", .debian = true }), "Debian");
	assert_contains(why_no_dmem((struct kernel){ .release = "6.12.9" }), "too old");
	put_file("proc", "cmdline", "quiet cgroup_disable=rdma,dmem rw\n");
	assert_contains(why_no_dmem(recent), "disabled at boot");
	put_file("cg", "cgroup.type", "domain\n");
	assert_contains(why_no_dmem(recent), "container");

	put_file("cg", "cgroup.controllers", "cpu memory dmem\n");
	put_file("cg", "dmem.current", "");
	assert_contains(why_no_dmem(recent), "does not charge 0000:03:00.0");
	put_file("cg", "dmem.current", "drm/0000:03:00.0/vram 0\n");
	assert_string_equal(why_no_dmem(recent), "");
}

static void a_program_is_named_as_people_name_it(void **state)
{
	static const char *const cases[][3] = {
		{ "supertuxkart\n", "/usr/games/supertuxkart|--race|", "supertuxkart" },
		{ "GameThread\n", "Z:\\games\\My Game.exe|-dx12|", "My Game.exe" },
		{ "wine64-preloade\n", "/opt/wine64-preloader|C:\\a\\Game.EXE|", "Game.EXE" },
		{ "a-rather-long-n\n", "/bin/sh|./a-rather-long-name|", "a-rather-long-name" },
		{ "vim\n", "vim|game.exe|", "vim" },
		{ "kworker\n", "", "kworker" },
	};
	struct process_name name;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		put_program("7", cases[i][0], cases[i][1]);
		assert_int_equal(process_read_name(".", 7, &name), 0);
		assert_string_equal(name.program, cases[i][2]);
	}
	name = (struct process_name){ "GameThread", "My Game.exe" };
	assert_true(process_is_called(&name, "my game") && process_is_called(&name, "GameThread"));
	assert_false(process_is_called(&name, "Game") || process_is_called(&name, ".exe"));
}

static void property_any_name_is_read_safely(void **state)
{
	for (int round = 0; round < 300; round++) {
		char comm[24], arguments[3 * PATH_MAX];
		struct process_name name;

		random_text(comm, sizeof(comm), "ab)\n");
		random_text(arguments, round % 2 ? 12 : sizeof(arguments),
			    round % 3 ? "ab/\\|.exe" : "a");
		put_program("7", comm, arguments);
		assert_int_equal(process_read_name(".", 7, &name), 0);
		assert_null(strpbrk(name.program, "/\\"));
		assert_true(process_is_called(&name, name.program));
	}
}

static const char *describe_boosters(void)
{
	static struct failure finding;
	struct boosters boosters;

	boosters_find(".", &boosters);
	boosters_describe(&boosters, &finding);
	return finding.text;
}

static void boosters_are_found_by_their_full_names(void **state)
{
	put_program("1", "less\n", "less|dmemcg-booster|");
	assert_string_equal(describe_boosters(), "none is running");
	put_program("2", "niri-focused-bo\n", "/usr/bin/niri-focused-booster|");
	assert_contains(describe_boosters(), "niri-focused-booster runs without dmemcg-booster");
	put_program("2", ".dmemcg-booster\n", "/nix/store/x/bin/dmemcg-booster|--use-system-bus|");
	assert_contains(describe_boosters(), "no known focus booster");
	put_program("3", "gamescope-wl\n", "gamescope|-e|");
	assert_contains(describe_boosters(), "so does gamescope");
	put_program("4", "foreground_boos\n", "/usr/bin/foreground_booster|");
	assert_contains(describe_boosters(), "dmemcg-booster and foreground_booster protect");
}

static void radv_is_found_through_its_manifests(void **state)
{
	static struct radv_drivers drivers;

	put_file("icd", "a.json", "{\"ICD\": {\"library_path\": \"../new/libvulkan_radeon.so\"}}");
	put_file("icd", "b.json", "{\"ICD\": {\"library_path\": \"libvulkan_radeon.so\"}}");
	put_file("icd", "c.json", "{\"ICD\": {\"library_path\": \"../new/libvulkan_lvp.so\"}}");
	put_file("icd", "d.json", "{\"ICD\": {\"library_path\": \"/gone/libvulkan_radeon.so\"}}");
	put_file("icd", "e.json", "{\"ICD\": {\"library_path\": 7}}");
	put_file("icd", "f.json", "not JSON");
	put_file("new", "libvulkan_radeon.so", "    has_vram_residency = %u\n");
	put_file("new", "libvulkan_lvp.so", "    has_vram_residency = %u\n");
	put_file("old", "libvulkan_radeon.so", "VK_EXT_pageable_device_local_memory");
	setenv("LD_LIBRARY_PATH", "nowhere::old", 1);
	setenv("VK_DRIVER_FILES", "icd/a.json:icd", 1);

	radv_find(&drivers);
	assert_int_equal(drivers.count, 2);
	assert_contains(drivers.items[0].library, "/new/libvulkan_radeon.so");
	assert_true(drivers.items[0].patched);
	assert_contains(drivers.items[1].library, "/old/libvulkan_radeon.so");
	assert_false(drivers.items[1].patched);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(kernel_read_tells_the_series_and_its_policy),
		scratch_test(dmem_check_names_each_cause),
		scratch_test(a_program_is_named_as_people_name_it),
		scratch_test(property_any_name_is_read_safely),
		scratch_test(boosters_are_found_by_their_full_names),
		scratch_test(radv_is_found_through_its_manifests),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

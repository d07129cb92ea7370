// SPDX-License-Identifier: GPL-2.0-only
/* vramctl's parsers and arithmetic, on scratch trees that stand in for the kernel's. */
#include "tests/support/vramctl/tree.h"

#include "lib/cgroup.h"
#include "vramctl/effective.h"
#include "vramctl/request.h"
#include "vramctl/snapshot.h"
#include "vramctl/target.h"

static void amounts_mean_what_they_say(void **state)
{
	static const struct {
		int (*parse)(const char *text, struct amount *amount, struct failure *why);
		const char *text;
		uint64_t bytes;
	} cases[] = {
		{ max_parse, "2G", 2 * GIB },
		{ max_parse, "25%", 2 * GIB },
		{ max_parse, "1.5 gib", 1536 * MIB },
		{ max_parse, "100%", 8 * GIB },
		{ max_parse, "None", BYTES_UNLIMITED },
		{ max_parse, "max", BYTES_UNLIMITED },
		{ protect_parse, "none", 0 },
		{ protect_parse, "0", 0 },
		{ protect_parse, "MAX", BYTES_UNLIMITED },
	};
	struct amount amount;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(cases[i].parse(cases[i].text, &amount, NULL), 0);
		assert_int_equal(amount_on(&amount, &gpu), cases[i].bytes);
	}
}

static void max_parse_names_each_mistake(void **state)
{
	static const char *const cases[][2] = {
		{ "", "not a size" },	     { "lots", "not a size" },	  { "-1G", "negative" },
		{ "1,5G", "comma" },	     { "101%", "more than all" }, { "0", "limit of 0" },
		{ "0%", "limit of 0" },	     { "512", "with a unit" },	  { "2G2", "not a size" },
		{ "9999999T", "too large" },
	};
	struct amount amount;
	struct failure why;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_true(max_parse(cases[i][0], &amount, &why) < 0);
		assert_contains(why.text, cases[i][1]);
	}
}

static void max_parse_accepts_only_usable_limits(void **state)
{
	size_t accepted = 0;

	for (int i = 0; i < 50000; i++) {
		struct failure why = { "" };
		struct amount amount;
		char text[8];

		random_text(text, sizeof(text), i % 8 ? "0011259.%KMG -" : NULL);
		if (max_parse(text, &amount, &why)) {
			assert_true(why.text[0]);
			continue;
		}
		accepted++;
		if (amount.size.relative)
			assert_in_range(amount_on(&amount, &gpu), 1, gpu.vram_total);
		else
			assert_in_range(amount_on(&amount, &gpu), MIB, BYTES_UNLIMITED);
	}
	assert_true(accepted > 500);
}

static void make_tree(char *mount)
{
	put_file("cg/a.slice/web.service", "cgroup.procs", "");
	put_file("cg/a.slice/twin", "cgroup.procs", "");
	put_file("cg/b/twin", "cgroup.procs", "");
	put_file("cgx", "cgroup.procs", "");
	put_file("proc/42", "cgroup", "1:cpu:/other\n0::/b/twin\n");
	put_task(50, 1, "game", "/b");
	put_task(51, 50, "game", "/b/twin");
	put_file("proc/51", "fdinfo/3", "drm-driver: amdgpu\ndrm-client-id: 1\ndrm-pdev: " DEVICE);
	make_parents("proc/51/fd/3");
	assert_int_equal(symlink("/dev/dri/renderD128", "proc/51/fd/3"), 0);
	put_task(60, 1, "worker", "/b");
	put_task(61, 1, "worker", "/b");
	put_task(70, 1, "shell", "/b");
	put_task(71, 1, "shell", "/a.slice");
	assert_non_null(realpath("cg", mount));
}

static void target_resolve_takes_each_spelling(void **state)
{
	static const char *const cases[][2] = {
		{ "42", "/b/twin" },
		{ "/b/twin", "/b/twin" },
		{ "b//twin/", "/b/twin" },
		{ "web.service", "/a.slice/web.service" },
		{ "/", "/" },
		{ "Game.exe", "/b/twin" },
		{ "worker", "/b" },
	};
	char mount[PATH_MAX], dir[PATH_MAX];
	struct target target;

	make_tree(mount);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(target_resolve("proc", mount, cases[i][0], &target, NULL), 0);
		assert_string_equal(target.cgroup, cases[i][1]);
	}
	assert_int_equal(cgroup_dir(dir, mount, "/b"), 0);
	assert_int_equal(target_resolve("proc", mount, dir, &target, NULL), 0);
	assert_string_equal(target.cgroup, "/b");
}

static void target_resolve_names_each_mistake(void **state)
{
	static const char *const cases[][2] = {
		{ "", "empty" },
		{ "43", "no process 43" },
		{ "99999999999999999999999", "no process" },
		{ "absent", "no cgroup 'absent'" },
		{ "../cgx", "no cgroup" },
		{ "/b/twin/cgroup.procs", "no cgroup" },
		{ "shell", "give the pid" },
		{ "twin", "could be /a.slice/twin or /b/twin" },
	};
	char mount[PATH_MAX];
	struct target target;
	struct failure why;

	make_tree(mount);
	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_true(target_resolve("proc", mount, cases[i][0], &target, &why) < 0);
		assert_contains(why.text, cases[i][1]);
	}
}

static void target_resolve_yields_only_cgroups(void **state)
{
	static const char *const parts[] = { "/", "/", "..", ".", "b", "twin", "cg", "cgx", "42" };
	char mount[PATH_MAX];
	struct target target;
	size_t found = 0;

	make_tree(mount);
	for (int i = 0; i < 3000; i++) {
		char text[64], *end = text;

		for (size_t left = 1 + random_below(6); left; left--)
			end = stpcpy(end, parts[random_below(ARRAY_SIZE(parts))]);
		if (target_resolve("proc", mount, text, &target, NULL))
			continue;
		found++;
		assert_true(!strcmp(target.cgroup, "/") || !strcmp(target.cgroup, "/b") ||
			    !strcmp(target.cgroup, "/b/twin"));
	}
	assert_true(found > 100);
}

static void effective_read_takes_the_least_on_the_way_up(void **state)
{
	static const char *const dirs[] = { "cg/a", "cg/a/b", "cg/a/b/c" };
	struct effective effective;

	for (int round = 0; round < 100; round++) {
		uint64_t limit = BYTES_UNLIMITED, protection = BYTES_UNLIMITED;

		for (size_t i = 0; i < ARRAY_SIZE(dirs); i++) {
			uint64_t low = random_below(3) ? random_below(GIB) : BYTES_UNLIMITED;
			uint64_t max = random_below(3) ? random_below(GIB) : BYTES_UNLIMITED;

			put_cgroup(dirs[i], 0, low, max);
			protection = low < protection ? low : protection;
			limit = max < limit ? max : limit;
		}
		effective_read("cg", "/a/b/c/uncharged", NULL, DEVICE, &effective);
		assert_int_equal(effective.limit, limit);
		assert_int_equal(effective.protection, protection);
	}
}

static void effective_read_leaves_out_shared_ancestors(void **state)
{
	struct effective effective;

	put_cgroup("cg/a", 0, 0, GIB);
	put_cgroup("cg/a/b", 0, GIB, 2 * GIB);
	effective_read("cg", "/a/b", NULL, DEVICE, &effective);
	assert_string_equal(effective.weakest, "/a");
	effective_read("cg", "/a/b", "/a/c", DEVICE, &effective);
	assert_int_equal(effective.limit, 2 * GIB);
}

static struct drm_client client(pid_t pid, char *cgroup, uint64_t resident, uint64_t budget)
{
	return (struct drm_client){ .device = DEVICE,
				    .pid = pid,
				    .cgroup = cgroup,
				    .resident = resident,
				    .evicted = MIB,
				    .budget = budget };
}

static void snapshot_take_joins_clients_and_cgroups(void **state)
{
	struct drm_client items[] = {
		client(7, "/pod/box", 100 * MIB, 400 * MIB),
		client(7, "/pod/box", 50 * MIB, 350 * MIB),
		client(8, "/pod/box", 200 * MIB, 180 * MIB),
		client(9, "/pod", GIB, GIB),
	};
	const struct drm_clients clients = { .items = items, .count = ARRAY_SIZE(items) };
	const struct cgroup_row *box;
	struct snapshot snapshot;

	strcpy(items[3].device, "0000:04:00.0");
	put_bytes("cg", "dmem.current", 360 * MIB);
	put_cgroup("cg/pod", 351 * MIB, BYTES_UNLIMITED, GIB);
	put_cgroup("cg/pod/box", 351 * MIB, 2 * GIB, BYTES_UNLIMITED);
	put_cgroup("cg/unused", 0, 0, BYTES_UNLIMITED);
	assert_int_equal(snapshot_take(&snapshot, "cg", &gpu, &clients), 0);

	assert_int_equal(snapshot.cgroup_count, 3);
	assert_int_equal(snapshot.cgroups[1].figures.protection, gpu.vram_total);
	box = &snapshot.cgroups[2];
	assert_string_equal(box->name, "/pod/box");
	assert_int_equal(box->figures.resident, 351 * MIB);
	assert_int_equal(box->figures.peak, 351 * MIB + 1);
	assert_int_equal(box->figures.evicted, 3 * MIB);
	/* The 300 MiB that are free count once. */
	assert_int_equal(box->figures.budget, (100 + 50 + 180 + 300) * MIB);
	assert_int_equal(box->figures.limit, BYTES_UNLIMITED);
	assert_int_equal(box->effective_limit, GIB);

	assert_int_equal(snapshot.process_count, 2);
	assert_int_equal(snapshot.processes[0].client->pid, 8);
	assert_int_equal(snapshot.processes[1].clients, 2);
	assert_int_equal(snapshot.processes[1].figures.resident, 150 * MIB);
	assert_int_equal(snapshot.processes[1].figures.limit, GIB);
	snapshot_free(&snapshot);
}

static void snapshot_take_keeps_a_budget_within_the_card(void **state)
{
	struct drm_client items[] = { client(7, "/", 5 * GIB, 8 * GIB),
				      client(8, "/", 3 * GIB, 3 * GIB) };
	const struct drm_clients clients = { .items = items, .count = ARRAY_SIZE(items) };
	struct snapshot snapshot;

	assert_int_equal(snapshot_take(&snapshot, ".", &gpu, &clients), 0);
	assert_int_equal(snapshot.cgroups[0].figures.budget, gpu.vram_total);
	snapshot_free(&snapshot);
}

static void snapshot_take_does_not_guess_on_a_stock_kernel(void **state)
{
	struct drm_client item = client(7, "/plain", BYTES_UNKNOWN, BYTES_UNKNOWN);
	const struct drm_clients clients = { .items = &item, .count = 1 };
	struct snapshot snapshot;

	item.vram = 64 * MIB;
	item.evicted = BYTES_UNKNOWN;
	put_file("cg/plain", "cgroup.procs", "7\n");
	assert_int_equal(snapshot_take(&snapshot, "cg", &gpu, &clients), 0);
	assert_int_equal(snapshot.cgroup_count, 2);
	assert_false(snapshot.cgroups[1].charged);
	assert_int_equal(snapshot.cgroups[1].figures.resident, 64 * MIB);
	assert_int_equal(snapshot.cgroups[1].figures.evicted, BYTES_UNKNOWN);
	assert_int_equal(snapshot.cgroups[1].figures.budget, BYTES_UNKNOWN);
	assert_int_equal(snapshot.cgroups[1].figures.peak, BYTES_UNKNOWN);
	snapshot_free(&snapshot);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(amounts_mean_what_they_say),
		cmocka_unit_test(max_parse_names_each_mistake),
		cmocka_unit_test(max_parse_accepts_only_usable_limits),
		scratch_test(target_resolve_takes_each_spelling),
		scratch_test(target_resolve_names_each_mistake),
		scratch_test(target_resolve_yields_only_cgroups),
		scratch_test(effective_read_takes_the_least_on_the_way_up),
		scratch_test(effective_read_leaves_out_shared_ancestors),
		scratch_test(snapshot_take_joins_clients_and_cgroups),
		scratch_test(snapshot_take_keeps_a_budget_within_the_card),
		scratch_test(snapshot_take_does_not_guess_on_a_stock_kernel),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

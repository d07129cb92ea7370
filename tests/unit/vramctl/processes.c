// SPDX-License-Identifier: GPL-2.0-only
/* Which processes are a command's, and what each of them is said to hold. */
#include "tests/support/vramctl/tree.h"

#include "vramctl/descendants.h"
#include "vramctl/shared.h"

static bool is_ours(const struct descendants *descendants, pid_t pid)
{
	const struct known_process *process = descendants_find(descendants, pid);

	return process && process->ours;
}

static void descendants_stay_ours_wherever_they_go(void **state)
{
	struct descendants ours = { .proc = "proc", .command = 50, .cgroup = "/run" };

	put_task(1, 0, "init", "/");
	put_task(40, 1, "steam", "/steam");
	put_task(50, 40, "flatpak", "/sandbox");
	put_task(60, 1, "orphan", "/run/inner");
	assert_int_equal(descendants_update(&ours), 2);

	/* The pids have wrapped. */
	put_task(30, 50, "bwrap", "/sandbox");
	put_task(20, 30, "ga) Z 1 (me", "/elsewhere");
	put_task(70, 40, "overlay", "/steam");
	assert_int_equal(descendants_update(&ours), 4);
	assert_true(is_ours(&ours, 20));
	assert_false(is_ours(&ours, 70));

	put_file("proc/50", "stat", "50 (flatpak) Z 40 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 1 0\n");
	put_file("proc/60", "stat", "60 (threads) Z 1 0 0 0 0 0 0 0 0 0 0 0 0 0 0 0 3 0\n");
	put_task(30, 1, "bwrap", "/sandbox");
	assert_int_equal(descendants_update(&ours), 3);
	assert_false(is_ours(&ours, 50));
	descendants_free(&ours);
}

/* Three clients in two cgroups create and share buffers at random. */
static void property_a_shared_buffer_counts_once(void **state)
{
	for (int round = 0; round < 100; round++) {
		struct drm_client items[3];
		struct drm_clients clients = { .items = items, .count = ARRAY_SIZE(items) };
		uint64_t created[3], private[3];
		struct gpu card = gpu;

		for (size_t i = 0; i < 3; i++) {
			created[i] = private[i] = (1 + random_below(99)) * MIB;
			items[i] = (struct drm_client){ .device = DEVICE,
							.cgroup = i ? "/b" : "/a",
							.resident = BYTES_UNKNOWN };
		}
		for (uint64_t left = random_below(5); left; left--) {
			uint64_t size = random_below(500) * MIB, owner = random_below(3);

			created[owner] += size;
			for (size_t i = 0; i < 3; i++)
				items[i].shared += i == owner || random_below(2) ? size : 0;
		}
		for (size_t i = 0; i < 3; i++)
			items[i].vram = private[i] + items[i].shared;
		card.vram_used = created[0] + created[1] + created[2];
		put_bytes("cg", "dmem.current", card.vram_used);
		put_bytes("cg/a", "dmem.current", created[0]);
		put_bytes("cg/b", "dmem.current", created[1] + created[2]);

		count_shared_once(round % 2 ? "cg" : NULL, &card, &clients);
		assert_in_range(items[0].resident + items[1].resident + items[2].resident,
				card.vram_used - 4 * KIB, card.vram_used);
		for (size_t i = 0; i < 3; i++)
			assert_in_range(items[i].resident, private[i], items[i].vram);
		if (round % 2)
			assert_int_equal(items[0].resident, created[0]);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(descendants_stay_ours_wherever_they_go),
		scratch_test(property_a_shared_buffer_counts_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

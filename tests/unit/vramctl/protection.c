// SPDX-License-Identifier: GPL-2.0-only
/* Whom protection favours, where a protected command goes, and against whom it fails. */
#include "tests/support/vramctl/tree.h"

#include "vramctl/effective.h"
#include "vramctl/rival.h"
#include "vramctl/slices.h"

#define ALL BYTES_UNLIMITED

static const struct kernel stock = { .release = "7.3.1" }, old = { .release = "6.18.9-lts" };
static const struct kernel patched = { .release = "7.3.1", .series = true, .policy = true };

static uint64_t protection_of(const char *cgroup)
{
	struct effective effective;

	effective_read("cg", cgroup, NULL, DEVICE, &effective);
	return effective.protection;
}

static void what_all_programs_share_protects_none(void **state)
{
	put_user(GIB);
	assert_int_equal(protection_of(APPS "/hog.scope"), 0);
	put_cgroup("cg" APPS, GIB, ALL, ALL);
	put_cgroup("cg" APPS "/hog.scope", GIB, 0, ALL);
	assert_int_equal(protection_of(APPS "/hog.scope"), 0);
	assert_int_equal(protection_of(APPS), ALL);
}

static void protection_counts_against_the_nearest_neighbours(void **state)
{
	put_user(GIB);
	put_cgroup("cg" APPS, GIB, 0, ALL);
	put_cgroup("cg" APPS "/game.scope", GIB, 6 * GIB, ALL);
	assert_int_equal(protection_of(APPS "/game.scope"), 6 * GIB);
	put_cgroup("cg" APPS "/game.scope/inner", GIB, 0, ALL);
	assert_int_equal(protection_of(APPS "/game.scope/inner"), 6 * GIB);

	put_cgroup("cg/pod", GIB, 0, ALL);
	put_cgroup("cg/pod/box", GIB, GIB, ALL);
	assert_int_equal(protection_of("/pod/box"), 0);
	put_cgroup("cg/pod/other", 0, 0, ALL);
	assert_int_equal(protection_of("/pod/box"), GIB);

	/* It shares its parent's protection, unless a sibling goes ahead of it. */
	put_cgroup("cg/pod", GIB, ALL, ALL);
	assert_int_equal(protection_of("/pod/other"), 0);
	put_cgroup("cg/pod/box", GIB, 0, ALL);
	assert_int_equal(protection_of("/pod/other"), ALL);
}

static void assert_slice(uid_t manager, const char *origin, const char *slice)
{
	struct gpus gpus = { .items = { gpu }, .count = 1 };
	struct scope_place place = { .manager = manager };

	choose_protected_slice("proc", "cg", origin, &gpus, &place);
	assert_string_equal(place.slice, slice);
}

static void a_command_goes_inside_a_protected_slice(void **state)
{
	put_user(0);
	put_cgroup("cg" APPS, 0, 0, ALL);
	assert_slice(7, APPS "/steam.scope", "-.slice");
	assert_slice(0, "/system.slice/job.service", "-.slice");
	assert_slice(0, USER_SLICE "/session-2.scope", "user-7.slice");

	put_cgroup("cg" APPS, 0, 8 * GIB, ALL);
	put_cgroup("cg" APPS "/app-term.slice", 0, 0, ALL);
	put_cgroup("cg" MANAGER "/games.slice", 0, GIB, ALL);
	put_cgroup("cg/system.slice", 0, 8 * GIB, ALL);
	assert_slice(7, APPS "/app-term.slice/tab.scope", "app.slice");
	assert_slice(7, USER_SLICE "/session-2.scope", "app.slice");
	assert_slice(7, MANAGER "/games.slice/steam.scope", "games.slice");
	assert_slice(0, "/system.slice/job.service", "system.slice");
	assert_slice(0, APPS "/steam.scope", "user-7.slice");
}

static void a_booster_is_expected_to_protect_app_slice(void **state)
{
	put_user(0);
	put_task(20, 1, "dmemcg-booster", "/system.slice/dmemcg-booster-system.service");
	assert_slice(7, APPS "/steam.scope", "-.slice");
	put_task(30, 1, "dmemcg-booster", APPS "/dmemcg-booster-user.service");
	assert_slice(7, APPS "/steam.scope", "app.slice");
}

/* The game in app.slice wants 7 GiB and has 6. Returns what is said of that, or "". */
static const char *explain(const struct kernel *kernel)
{
	struct drm_client client = { .device = DEVICE,
				     .cgroup = APPS "/game.scope",
				     .vram = 6 * GIB,
				     .requested = 7 * GIB };
	const struct drm_clients clients = { .items = &client, .count = 1 };
	const struct contest contest = { "cg", kernel, &gpu, client.cgroup };
	static struct failure finding;

	return rival_explain_spill(&contest, &clients, &finding) ? finding.text : "";
}

static bool has_unchecked_rival(const struct kernel *kernel)
{
	const struct contest contest = { "cg", kernel, &gpu, APPS "/game.scope" };
	struct failure finding;

	return rival_find_unchecked(&contest, &finding);
}

static void put_game(uint64_t user, uint64_t apps)
{
	put_user(user);
	put_bytes("cg", "dmem.current", 8 * GIB);
	put_cgroup("cg" APPS, apps, 0, ALL);
	put_cgroup("cg" APPS "/game.scope", 6 * GIB, ALL, ALL);
}

static void a_sibling_is_explained_by_the_kernel(void **state)
{
	put_game(8 * GIB, 8 * GIB);
	put_cgroup("cg" APPS "/a\\x2d$b.scope", 2 * GIB, 0, ALL);
	assert_contains(explain(&stock), "1 GiB is outside VRAM");
	assert_contains(explain(&stock), "VRAM alone");
	assert_contains(explain(&stock), "'vramctl set " APPS "/a\\\\x2d\\$b.scope --max");
	assert_contains(explain(&old), "before Linux 7.3");
	assert_string_equal(explain(&patched), "");
	assert_false(has_unchecked_rival(&stock));

	put_cgroup("cg" APPS "/a\\x2d$b.scope", 2 * GIB, ALL, ALL);
	assert_contains(explain(&patched), "is protected too");
}

static void a_game_beyond_its_settings_has_no_complaint(void **state)
{
	put_game(8 * GIB, 8 * GIB);
	put_cgroup("cg" APPS "/game.scope", 6 * GIB, 5 * GIB, ALL);
	assert_string_equal(explain(&stock), "");
	put_cgroup("cg" APPS "/game.scope", 6 * GIB, ALL, 6 * GIB);
	assert_string_equal(explain(&stock), "");
}

static void a_service_is_a_rival_at_the_top_level(void **state)
{
	put_game(6 * GIB, 6 * GIB);
	put_cgroup("cg/system.slice", 2 * GIB, 0, ALL);
	put_cgroup("cg/system.slice/llm.service", 2 * GIB, 0, ALL);
	assert_contains(explain(&stock), "llm.service holds 2 GiB");
	assert_contains(explain(&stock), "top-level");
	assert_true(has_unchecked_rival(&stock));
	assert_false(has_unchecked_rival(&patched));
}

static void nobody_is_told_to_cap_the_compositor(void **state)
{
	put_game(8 * GIB, 6 * GIB);
	put_cgroup("cg" MANAGER "/session.slice", 2 * GIB, 0, ALL);
	assert_false(has_unchecked_rival(&patched));
	assert_contains(explain(&patched), "counts only inside app.slice");
	assert_null(strstr(explain(&patched), "vramctl set"));
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		scratch_test(what_all_programs_share_protects_none),
		scratch_test(protection_counts_against_the_nearest_neighbours),
		scratch_test(a_command_goes_inside_a_protected_slice),
		scratch_test(a_booster_is_expected_to_protect_app_slice),
		scratch_test(a_sibling_is_explained_by_the_kernel),
		scratch_test(a_game_beyond_its_settings_has_no_complaint),
		scratch_test(a_service_is_a_rival_at_the_top_level),
		scratch_test(nobody_is_told_to_cap_the_compositor),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

// SPDX-License-Identifier: GPL-2.0-only
/* Finding amdgpu's clients in /proc. */
#include "tests/support/lib/unit.h"

#include "vramctl/fdinfo.h"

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
	assert_int_equal(client.budget, 200 * KIB);
	assert_int_equal(client.resident, 100 * KIB);
	assert_int_equal(client.evicted, 0);
	assert_int_equal(client.activity, CLIENT_IDLE);

	assert_true(fdinfo_parse(HEAD("1") "drm-memory-vram:\t8 KiB\ndrm-memory-gtt: \t4 KiB",
				 &client));
	assert_int_equal(client.vram, 8 * KIB);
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

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(fdinfo_parse_tells_unknown_from_zero),
		cmocka_unit_test(property_cut_or_damaged_fdinfo_is_read_safely),
		scratch_test(fdinfo_scan_counts_a_shared_file_once),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

// SPDX-License-Identifier: GPL-2.0-only
/* From events and a scratch cgroup tree to Prometheus text. */
#include "tests/support/lib/unit.h"

#include "vramtrace/commands/metrics/text.h"

#define DEVICE "0000:03:00.0"
#define REGION "drm/" DEVICE "/vram "
#define OF_DEVICE(name) "vramtrace_device_" name "{device=\"" DEVICE "\""
#define OF_CGROUP(name, cgroup) \
	"vramtrace_cgroup_" name "{device=\"" DEVICE "\",cgroup=\"" cgroup "\""
#define ABSENT UINT64_MAX

static struct model model;
static struct cgroup_totals totals;
static char *text;
static uint64_t last_buffer;

static void feed(struct event event, const char *name)
{
	event.time = model.now;
	assert_int_equal(model_apply(&model, &event, name), 0);
}

static void use_vram(uint64_t used)
{
	feed((struct event){ .kind = EVENT_DEVICE, .bytes = GIB, .value = used }, DEVICE);
}

static int set_up(void **state)
{
	model = (struct model){ .window = WINDOW_DEFAULT, .patched = true };
	use_vram(GIB);
	return scratch_enter(state) ?: mkdir("cg", 0755);
}

static int tear_down(void **state)
{
	cgroup_totals_free(&totals);
	model_free(&model);
	free(text);
	text = NULL;
	return scratch_leave(state);
}

/* Process @id, in a cgroup of the same id. */
static void add_process(uint64_t id, const char *cgroup)
{
	char dir[PATH_MAX];

	snprintf(dir, sizeof(dir), "cg%s/", cgroup);
	make_parents(dir);
	feed((struct event){ .kind = EVENT_CGROUP, .id = id }, cgroup);
	feed((struct event){ .kind = EVENT_PROCESS, .owner = id, .id = id }, "tenant");
}

static void remove_cgroup(uint64_t id, const char *dir)
{
	assert_int_equal(rmdir(dir), 0);
	feed((struct event){ .kind = EVENT_EXIT, .owner = id }, NULL);
	feed((struct event){ .kind = EVENT_CGROUP, .id = id }, NULL);
}

static void evict(uint64_t owner, uint64_t bytes, enum cause cause)
{
	feed((struct event){ .kind = EVENT_MOVE,
			     .id = ++last_buffer,
			     .owner = owner,
			     .bytes = bytes,
			     .from = PLACE_VRAM,
			     .to = PLACE_GTT,
			     .wanted = PLACE_VRAM,
			     .cause = cause,
			     .flags = FLAG_COPIED | FLAG_EVICTED },
	     NULL);
}

static void export(void)
{
	size_t size;
	FILE *file;

	free(text);
	file = open_memstream(&text, &size);
	assert_int_equal(cgroup_totals_update(&totals, &model, "cg"), 0);
	metrics_print(file, &model, &totals, 1234);
	assert_int_equal(fclose(file), 0);
}

static void tick(void)
{
	model.now += NSEC_PER_SEC;
	feed((struct event){ .kind = EVENT_TICK }, NULL);
	export();
}

/* The value of the only series that starts with @prefix. */
static uint64_t value_of(const char *prefix)
{
	const char *line = strstr(text, prefix);

	if (!line)
		return ABSENT;
	assert_null(strstr(line + 1, prefix));
	return strtoull(strstr(line, "} ") + 2, NULL, 10);
}

static void parents_include_their_children(void **state)
{
	add_process(10, "/pod/a");
	add_process(11, "/pod/b");
	evict(10, 4 * MIB, CAUSE_EVICT);
	evict(11, 8 * MIB, CAUSE_CGROUP);
	tick();
	export();

	assert_int_equal(value_of(OF_CGROUP("moved_bytes_total", "/pod/a")), 4 * MIB);
	assert_int_equal(value_of(OF_CGROUP("moved_bytes_total", "/pod")), 12 * MIB);
	assert_int_equal(value_of(OF_CGROUP("evicted_bytes", "/pod")), 12 * MIB);
	assert_int_equal(value_of(OF_DEVICE("moved_bytes_total")), 12 * MIB);
	assert_int_equal(value_of(OF_CGROUP("evictions_total", "/pod/b") ",cause=\"cgroup\""), 1);
	assert_int_equal(value_of(OF_CGROUP("evictions_total", "/pod/b") ",cause=\"evict\""), 0);
	assert_int_equal(value_of(OF_CGROUP("evicted_bytes", "/")), ABSENT);
}

static void levels_and_settings_come_from_dmem(void **state)
{
	put_file("cg/capped", "dmem.current", REGION "4096\n");
	put_file("cg/capped", "dmem.max", REGION "8192\n");
	put_file("cg/game", "dmem.current", REGION "0\n");
	put_file("cg/game", "dmem.max", REGION "max\n");
	put_file("cg/game", "dmem.min", REGION "0\n");
	put_file("cg/game", "dmem.low", REGION "max\n");
	put_file("cg/unused", "dmem.current", REGION "0\n");
	tick();

	assert_int_equal(value_of(OF_CGROUP("resident_bytes", "/capped")), 4096);
	assert_int_equal(value_of(OF_CGROUP("limit_bytes", "/capped")), 8192);
	assert_int_equal(value_of(OF_CGROUP("protection_bytes", "/capped")), ABSENT);
	assert_int_equal(value_of(OF_CGROUP("limit_bytes", "/game")), ABSENT);
	assert_int_equal(value_of(OF_CGROUP("protection_bytes", "/game")), GIB);
	assert_null(strstr(text, "/unused"));

	put_file("cg/capped", "dmem.max", REGION "max\n");
	tick();
	assert_int_equal(value_of(OF_CGROUP("limit_bytes", "/capped")), ABSENT);
}

static void a_removed_cgroup_expires_and_its_parent_remembers(void **state)
{
	add_process(10, "/pod/a");
	evict(10, MIB, CAUSE_EVICT);
	tick();
	evict(10, MIB, CAUSE_EVICT);
	remove_cgroup(10, "cg/pod/a");

	for (int i = 0; i < CGROUP_TOTALS_GRACE; i++) {
		tick();
		assert_int_equal(value_of(OF_CGROUP("evicted_bytes", "/pod/a")), ABSENT);
		assert_int_equal(value_of(OF_CGROUP("moved_bytes_total", "/pod/a")), 2 * MIB);
	}
	/* Its buffers are still there, as shared ones would be. */
	for (int i = 0; i < 3; i++) {
		tick();
		assert_null(strstr(text, "/pod/a"));
		assert_int_equal(value_of(OF_CGROUP("moved_bytes_total", "/pod")), 2 * MIB);
	}
}

static void counters_are_exact_while_cgroups_come_and_go(void **state)
{
	static const char *const dirs[] = { "cg/pod/a", "cg/pod/b", "cg/pod/c" };
	uint64_t ids[ARRAY_SIZE(dirs)] = {}, last_id = 10, moved = MIB;

	add_process(last_id, "/pod");
	evict(last_id, MIB, CAUSE_EVICT);
	for (int step = 0; step < 2000; step++) {
		size_t i = random_below(ARRAY_SIZE(dirs));
		uint64_t choice = random_below(6), bytes = (1 + random_below(64)) * 4 * KIB;

		if (!ids[i]) {
			ids[i] = ++last_id;
			add_process(ids[i], dirs[i] + strlen("cg"));
		} else if (choice < 3) {
			evict(ids[i], bytes, CAUSE_EVICT);
			moved += bytes;
		} else if (choice == 3) {
			remove_cgroup(ids[i], dirs[i]);
			ids[i] = 0;
		} else {
			tick();
			assert_int_equal(value_of(OF_CGROUP("moved_bytes_total", "/pod")), moved);
		}
	}
}

static void stranded_bytes_need_free_vram_and_room(void **state)
{
	add_process(10, "/a");
	add_process(11, "/b");
	add_process(12, "/capped");
	feed((struct event){ .kind = EVENT_LIMIT, .id = 12, .bytes = MIB }, NULL);
	for (uint64_t i = 0; i < 15; i++)
		evict(10 + i % 3, 16 * MIB, CAUSE_EVICT);
	tick();
	assert_int_equal(value_of(OF_DEVICE("stranded_bytes")), 0);

	use_vram(GIB - 100 * MIB);
	tick();
	assert_int_equal(value_of(OF_CGROUP("stranded_bytes", "/a")), 80 * MIB);
	assert_int_equal(value_of(OF_CGROUP("stranded_bytes", "/capped")), 0);
	assert_int_equal(value_of(OF_DEVICE("stranded_bytes")), 100 * MIB);
}

static void a_filter_leaves_out_other_cgroups(void **state)
{
	model.filter.cgroup = "/fleet/pod";
	add_process(10, "/fleet/pod/a");
	evict(10, MIB, CAUSE_EVICT);
	put_file("cg/other", "dmem.current", REGION "4096\n");
	tick();
	assert_int_equal(value_of(OF_CGROUP("evicted_bytes", "/fleet/pod")), MIB);
	assert_int_equal(value_of(OF_CGROUP("evicted_bytes", "/fleet")), ABSENT);
	assert_null(strstr(text, "/other"));
}

/* Undoes Prometheus' quoting, and returns what follows the closing quote. */
static const char *unquote(const char *in, char *out)
{
	for (; *in != '"'; in++) {
		assert_true(*in && *in != '\n');
		if (*in == '\\') {
			in++;
			assert_true(*in == '\\' || *in == '"');
		}
		*out++ = *in;
	}
	*out = '\0';
	return in + 1;
}

static void any_name_stays_one_label(void **state)
{
	for (uint64_t id = 10; id < 300; id++) {
		char dir[32] = "cg/x", label[256], wanted[256];
		const char *cgroup = dir + strlen("cg"), *series;

		random_text(dir + strlen(dir), 16, id % 2 ? "\"\\\n{},= n#" : NULL);
		if (strchr(cgroup + 1, '/'))
			continue;
		add_process(id, cgroup);
		evict(id, MIB, CAUSE_EVICT);
		tick();

		series = strstr(text, "\nvramtrace_cgroup_resident_bytes");
		assert_non_null(series);
		assert_memory_equal(unquote(strstr(series, "cgroup=\"") + 8, label), "} 0\n#", 5);
		assert_string_equal(label, escape_text(wanted, sizeof(wanted), cgroup));
		remove_cgroup(id, dir);
	}
}

static void too_many_cgroups_are_cut_off_openly(void **state)
{
	char cgroup[16];

	for (int i = 1; i <= CGROUP_TOTALS_MAX + 1; i++) {
		snprintf(cgroup, sizeof(cgroup), "/%d", i);
		feed((struct event){ .kind = EVENT_CGROUP, .id = 10 + i }, cgroup);
		feed((struct event){ .kind = EVENT_PROCESS, .owner = 10 + i, .id = 10 + i }, "");
		evict(10 + i, MIB, CAUSE_EVICT);
	}
	feed((struct event){ .kind = EVENT_LOST, .value = 7 }, NULL);
	tick();
	assert_int_equal(totals.count, CGROUP_TOTALS_MAX);
	assert_contains(text, "\nvramtrace_cgroups_truncated 1\n");
	assert_contains(text, "\nvramtrace_lost_events_total 7\n");
	assert_int_equal(value_of(OF_DEVICE("moved_bytes_total")), (CGROUP_TOTALS_MAX + 1) * MIB);
}

#define metrics_test(test) cmocka_unit_test_setup_teardown(test, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		metrics_test(parents_include_their_children),
		metrics_test(levels_and_settings_come_from_dmem),
		metrics_test(a_removed_cgroup_expires_and_its_parent_remembers),
		metrics_test(counters_are_exact_while_cgroups_come_and_go),
		metrics_test(stranded_bytes_need_free_vram_and_room),
		metrics_test(a_filter_leaves_out_other_cgroups),
		metrics_test(any_name_stays_one_label),
		metrics_test(too_many_cgroups_are_cut_off_openly),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

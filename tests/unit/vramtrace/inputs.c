// SPDX-License-Identifier: GPL-2.0-only
/* What vramtrace reads: MangoHud logs, recordings, filters and sysfs. */
#include "tests/support/lib/unit.h"

#include "vramtrace/live/checks.h"
#include "vramtrace/report/mangohud.h"
#include "vramtrace/recording/recording.h"

#define SYSTEM \
	"os,cpu,gpu,ram,kernel,driver,cpuscheduler\nArch,\"Ryzen, 8 cores\",RX 580,1,7.3,Mesa,x\n"
#define EVENTS 400

static struct failure why;

static int parse(const char *text, struct frame_log *log)
{
	char *copy = strdup(text);
	int err = mangohud_parse(copy, "log", log, &why);

	free(copy);
	return err;
}

/* Each is a frame of 20 ms that ends at 1 s, and one of 12.5 ms. */
static void mangohud_parse_every_version_and_spelling(void **state)
{
	static const char *const logs[] = {
		SYSTEM "fps,cpu_load,elapsed\n50,3,1000000\n80,3,1012500\n",
		SYSTEM
		"fps,frametime,cpu_load,elapsed\n50,20000,3,1000000000\n80,12500,3,1012500000\n",
		SYSTEM
		"fps,frametime,cpu_load,cpu_power,elapsed\n50,20,3,0,1000000000\n80,12.5,3,0,1012500000",
		"v1\n0.8.2\n---SYSTEM INFO---\n" SYSTEM "---FRAME METRICS---\n"
		"fps,frametime,elapsed\ninf,0,5\n50,20,1e+09\n80,12.5,1.0125e+09\n",
		"Elapsed ; FPS;\"FrameTime\";\n;;;\n1000000000;50;20;\n\n1012500000; 80;\"12,5\";\n",
		"fps\tframetime\telapsed\n50\t20\t1,000,000,000\n80\t12.5\t1.012.500.000\n",
		"fps,frametime,elapsed\n50,20,1000000000\n80,12.5,1012500000\n80,12.5,10",
		"fps,frametime,elapsed\n50,20,1000000000\n80,12.5,1012500000\n80,1",
	};
	const struct frame wanted[] = { { 1000000000, 20000000 }, { 1012500000, 12500000 } };
	struct frame_log log;

	for (size_t i = 0; i < ARRAY_SIZE(logs); i++) {
		if (parse(logs[i], &log))
			fail_msg("log %zu: %s", i, why.text);
		assert_int_equal(log.count, 2);
		assert_memory_equal(log.frames, wanted, sizeof(wanted));
		assert_false(log.sampled);
		assert_int_equal(log.cut_short, i >= 6);
		free(log.frames);
	}
}

static void mangohud_parse_names_the_mistake(void **state)
{
	static const char *const cases[][2] = {
		{ "", "not a MangoHud log" },
		{ "name,age\nx,3\n", "not a MangoHud log" },
		{ "0.1% Min FPS,1% Min FPS,97% Percentile FPS,Average FPS\n1,2,3,4\n", "summary" },
		{ "fps,frametime\n60,16\n", "log:1: no column is called 'elapsed'" },
		{ "fps,frametime,elapsed\n", "has no frames" },
		{ "fps,frametime,elapsed\n60,16,1\n60,nan,2\n", "log:3: frametime is 'nan'" },
		{ "fps,frametime,elapsed\n60,-16,1\n", "log:2: frametime is '-16'" },
		{ "fps,frametime,elapsed\n60,\"1,234\",5\n", "log:2: frametime is '1,234'" },
		{ "fps;frametime;elapsed\n60;16;16.67\n", "log:2: elapsed is '16.67'" },
		{ "fps,frametime,elapsed\n60,16,5,1\n", "decimal commas" },
		{ "fps,frametime,elapsed\n60,16,9\n60,16,8\n", "log:3: elapsed goes backwards" },
		{ "fps,frametime,elapsed\n60,16,1e300\n", "100 days" },
	};
	struct frame_log log;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(parse(cases[i][0], &log), -EINVAL);
		assert_contains(why.text, cases[i][1]);
	}
}

static void mangohud_parse_notices_sampling(void **state)
{
	struct frame_log log;

	assert_int_equal(parse("fps,frametime,elapsed\n60,16,0\n60,16,1e8\n60,16,2e8\n", &log), 0);
	assert_true(log.sampled);
	free(log.frames);
}

static void mangohud_parse_keeps_its_promises_on_any_text(void **state)
{
	int accepted = 0;

	for (int round = 0; round < 20000; round++) {
		char text[] = "fps,frametime,elapsed\n50,20,1000\n80,12.5,2000\n60,16,3e3\n";
		struct frame_log log;

		for (uint64_t edits = random_below(4); edits; edits--)
			text[random_below(sizeof(text) - 1)] =
				"0189.,;e-\"\n \xc2"[random_below(13)];
		if (parse(text, &log))
			continue;
		accepted++;
		assert_true(log.count > 0 && log.median > 0);
		for (size_t i = 0; i < log.count; i++)
			assert_true(log.frames[i].length > 0 &&
				    log.frames[i].end >= (i ? log.frames[i - 1].end : 0));
		free(log.frames);
	}
	assert_in_range(accepted, 5000, 15000);
}

static void mangohud_start_time_from_the_name(void **state)
{
	int64_t seconds = 0;

	assert_true(
		mangohud_start_time("a_2001-01-01_00-00-00_1970-01-02_00-01-05 (1).csv", &seconds));
	assert_int_equal(seconds, 86465);
	assert_false(mangohud_start_time("a_2026-03-01_20-00-00/log.csv", &seconds));
	assert_false(mangohud_start_time("a_2026-13-01_20-00-00.csv", &seconds));
}

static struct event written[EVENTS];

static void write_recording(void)
{
	const struct recording_info info = { .kernel = "it's",
					     .window = 5,
					     .filter.name = "'; --" };
	struct recording recording;

	assert_int_equal(recording_create(&recording, ":memory:", false, &info, &why), 0);
	memset(written, 0, sizeof(written));
	for (struct event *event = written; event < written + EVENTS; event++) {
		event->time = event - written;
		event->kind = random_below(2) ? EVENT_MOVE : EVENT_CGROUP;
		event->id = random_below(UINT64_MAX);
		event->owner = random_below(UINT64_MAX);
		event->actor = random_below(UINT64_MAX);
		event->value = random_below(UINT64_MAX);
		event->bytes = random_below(GIB);
		event->device = random_below(256);
		event->from = random_below(PLACES);
		event->to = random_below(PLACES);
		event->wanted = random_below(PLACES);
		event->cause = random_below(CAUSES);
		event->flags = random_below(32);
		event->priority = random_below(65536);
		assert_int_equal(recording_add(&recording, event, "/\xff'", &why), 0);
	}
	assert_int_equal(recording_save(&recording, &why), 0);
	/* As after a crash, this one is never saved. */
	assert_int_equal(recording_add(&recording, &written[EVENTS - 1], NULL, &why), 0);
	recording_close(&recording);
}

static int compare_event(void *self, const struct model *model, const struct event *event,
			 const char *text, struct failure *failure)
{
	assert_in_range(model->events, 1, EVENTS);
	assert_memory_equal(event, &written[model->events - 1],
			    offsetof(struct event, priority) + 2);
	assert_string_equal(text, "/\xff'");
	assert_string_equal(model->filter.name, "'; --");
	return 0;
}

/* Returns the number of events, or a negative errno. */
static int replay(const char *path, const struct view *view)
{
	struct recording recording;
	struct model model = {};
	int result = recording_open(&recording, path, &why);

	if (!result)
		result = recording_replay(&recording,
					  &(struct pipeline){ &model, view, NULL, &why });
	result = result ?: (int)model.events;
	model_free(&model);
	recording_close(&recording);
	return result;
}

static void recording_replays_what_was_saved(void **state)
{
	write_recording();
	assert_int_equal(replay(":memory:", &(struct view){ .event = compare_event }), EVENTS);
}

static void recording_survives_a_reader(void **state)
{
	struct recording writer, reader;
	const struct event tick = { .kind = EVENT_TICK, .time = 9 };

	assert_int_equal(recording_create(&writer, "r.db", false,
					  &(struct recording_info){ .window = 1 }, &why),
			 0);
	assert_int_equal(recording_open(&reader, "r.db", &why), 0);
	/* vramtrace's own readers hold no lock, but a user's sqlite3 may. */
	assert_int_equal(sqlite3_exec(reader.db, "BEGIN; SELECT * FROM info", NULL, NULL, NULL), 0);
	assert_int_equal(recording_add(&writer, &tick, NULL, &why), 0);
	assert_int_equal(recording_save(&writer, &why), 0);
	assert_int_equal(writer.saved, 0);
	assert_true(writer.locked);
	recording_close(&reader);
	assert_int_equal(recording_save(&writer, &why), 0);
	assert_int_equal(replay("r.db", &(struct view){}), 1);
	recording_close(&writer);
}

static void recording_refuses_every_truncation(void **state)
{
	struct stat status;

	write_recording();
	assert_int_equal(stat(":memory:", &status), 0);
	for (off_t size = status.st_size - 512; size > 16; size -= random_below(2) ? 512 : 97) {
		assert_int_equal(truncate(":memory:", size), 0);
		assert_true(replay(":memory:", &(struct view){}) < 0);
		assert_contains(why.text, "truncated");
	}
}

static void filter_matches(void **state)
{
	assert_true(filter_matches_process(&(struct filter){ .pids = "1, 22" }, 22, "a", NULL));
	assert_false(filter_matches_process(&(struct filter){ .pids = "221" }, 22, "a", NULL));
	assert_true(filter_matches_process(&(struct filter){ .name = "Cyberpunk2077.exe" }, 1,
					   "Cyberpunk2077.e", NULL));
	assert_false(filter_matches_process(&(struct filter){ .cgroup = "/a" }, 1, "a", "/ab"));
	assert_true(filter_matches_process(&(struct filter){ .cgroup = "/" }, 1, "a", "/ab"));
	assert_false(filter_matches_process(&(struct filter){ .cgroup = "/" }, 1, "a", NULL));
	assert_true(filter_matches_device(&(struct filter){ .device = "0A:00.0" }, 1, 0,
					  "0000:0a:00.0"));
	assert_false(filter_matches_device(&(struct filter){ .device = "card1" }, 10, 0, ""));
}

static void assert_check(const char *name, const char *cure)
{
	const struct check *check = checks;

	while (strcmp(check->name, name) != 0)
		check++;
	assert_int_equal(check->run("sys", &why) != 0, cure != NULL);
	if (cure)
		assert_contains(why.text, cure);
}

static void checks_name_the_cure(void **state)
{
	assert_check("driver", "modprobe amdgpu");
	assert_check("btf", "CONFIG_DEBUG_INFO_BTF=y");
	assert_check("lockdown", NULL);

	put_file("sys", "module/amdgpu/version", "");
	put_file("sys", "kernel/btf/vmlinux", "");
	assert_check("driver", NULL);
	assert_check("btf", NULL);
	put_file("sys", "module/amdgpu/initstate", "live");
	assert_check("btf", "CONFIG_DEBUG_INFO_BTF_MODULES=y");
	put_file("sys", "kernel/btf/amdgpu", "");
	assert_check("btf", NULL);

	put_file("sys", "kernel/security/lockdown", "none [integrity] confidentiality\n");
	assert_check("lockdown", NULL);
	put_file("sys", "kernel/security/lockdown", "none integrity [confidentiality]\n");
	assert_check("lockdown", "lockdown=integrity");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(mangohud_parse_every_version_and_spelling),
		cmocka_unit_test(mangohud_parse_names_the_mistake),
		cmocka_unit_test(mangohud_parse_notices_sampling),
		cmocka_unit_test(mangohud_parse_keeps_its_promises_on_any_text),
		cmocka_unit_test(mangohud_start_time_from_the_name),
		scratch_test(recording_replays_what_was_saved),
		scratch_test(recording_survives_a_reader),
		scratch_test(recording_refuses_every_truncation),
		cmocka_unit_test(filter_matches),
		scratch_test(checks_name_the_cure),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

// SPDX-License-Identifier: GPL-2.0-only
/* The order of a survey: plan, warn, measure the link, play each workload, and report. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/time.h>
#include <unistd.h>

#include "survey.h"
#include "lib/clock.h"
#include "lib/kernfile.h"
#include "lib/message.h"
#include "policy_switch.h"
#include "privacy.h"
#include "results.h"
#include "vramload/run/run.h"

/* With the warning and the clearing up, that makes less than five minutes. */
#define TIME_LIMIT_SECONDS 275
#define REST_SAMPLE_US 200000
#define REST_SAMPLES 15

/*
 * A second survey would double the RAM that the first allowed for, and take its setting of the
 * policy for the user's. Every user can lock this folder, and nothing is left behind.
 */
static int lock_out_others(int *lock, struct failure *why)
{
	*lock = open("/dev/dri", O_RDONLY | O_DIRECTORY | O_CLOEXEC);
	if (*lock >= 0 && !flock(*lock, LOCK_EX | LOCK_NB))
		return 0;
	if (errno == EWOULDBLOCK)
		return failure_set(why, EBUSY, "another survey is running");
	/* Without a GPU, machine_open() has the better message. */
	if (errno == ENOENT)
		return 0;
	return failure_set(why, errno, "cannot lock /dev/dri: %s", strerror(errno));
}

static void arrange_to_stop(void)
{
	/* Ctrl-Z too, which would otherwise leave VRAM full and the policy changed. */
	static const int signals[] = { SIGINT, SIGTERM, SIGPIPE, SIGTSTP, SIGALRM };
	/* It repeats, in case the first comes just before a wait for a client. */
	static const struct itimerval limit = { { 1, 0 }, { TIME_LIMIT_SECONDS, 0 } };

	for (size_t i = 0; i < ARRAY_SIZE(signals); i++)
		run_interrupt_on(signals[i]);
	/* Unless nohup started us. */
	if (signal(SIGHUP, SIG_IGN) != SIG_IGN)
		run_interrupt_on(SIGHUP);
	setitimer(ITIMER_REAL, &limit, NULL);
	/* Should RAM run out after all, the kernel ends the survey and not the desktop. */
	kernfile_write("/proc/self", "oom_score_adj", "1000");
}

/* Lets the last run's VRAM be wiped, and the desktop's buffers return. */
static void wait_for_rest(const struct device *device)
{
	uint64_t moved = BYTES_UNKNOWN, vram = 0;

	for (int i = 0; i < REST_SAMPLES && !run_interrupted; i++) {
		if (device_moved(device) == moved && device_free(device) <= vram)
			return;
		moved = device_moved(device);
		vram = device_free(device);
		usleep(REST_SAMPLE_US);
	}
}

static int play_one(struct survey *survey, const struct device *device, int workload, int setting,
		    struct failure *why)
{
	struct survey_run *run = &survey->runs[workload][setting];
	struct free_memory memory = machine_free_memory(device);
	enum policy policy = survey->machine.policy;
	int err = plan_check_memory(&survey->plan, memory, why);

	if (survey->switches) {
		policy = setting ? POLICY_ON : POLICY_OFF;
		err = err ?: policy_switch_set(policy, why);
	}
	if (err)
		return err;
	*run = (struct survey_run){
		.workload = &workloads[workload],
		.policy = policy,
		.free_vram = memory.vram,
	};
	fprintf(stderr, "Playing %s (%d of %d), with the policy %s\n", run->workload->name,
		workload + 1, WORKLOADS, policy_name(policy));
	err = play_workload(survey, device, run, why);
	if (!err)
		wait_for_rest(device);
	return err;
}

static int play_all(struct survey *survey, const struct device *device, struct failure *why)
{
	int settings = survey->switches ? SETTINGS : 1;
	int err = play_trials(survey, device, why);

	for (int i = 0; i < WORKLOADS * settings && !err; i++)
		err = run_interrupted ? -EINTR :
					play_one(survey, device, i / settings, i % settings, why);
	if (err && run_interrupted == SIGALRM)
		return failure_set(why, ETIME, "the time was up");
	return err && run_interrupted ? failure_set(why, EINTR, "it was interrupted") : err;
}

static void measure_all(struct survey *survey, const struct device *device)
{
	uint64_t began = now_ns();
	struct failure why;
	int err;

	arrange_to_stop();
	err = play_all(survey, device, &why);
	setitimer(ITIMER_REAL, &(struct itimerval){ 0 }, NULL);
	if (survey->switches && policy_switch_end(survey->machine.policy, &why))
		err = -EIO;
	survey->duration = now_ns() - began;
	if (err) {
		complain("the survey has stopped: %s", why.text);
		survey->stopped = privacy_without_paths(&why);
	}
}

static int make_plan(struct survey *survey, const struct device *device, struct failure *why)
{
	return plan_sizes(&survey->plan, &survey->machine.card, machine_free_memory(device), why);
}

static int prepare(struct survey *survey, struct device *device, const char *name,
		   struct failure *why)
{
	int lock;
	int err = lock_out_others(&lock, why);

	err = err ?: machine_open(&survey->machine, device, name, why);
	err = err ?: make_plan(survey, device, why);
	if (err)
		return err;
	survey->switches = device->policy != POLICY_ABSENT && policy_switch_is_allowed();
	if (!warn_user(survey, device))
		return failure_set(why, ECANCELED, "the survey was not started");
	/* The user may have followed the advice, and closed programs. */
	err = make_plan(survey, device, why);
	return err || !survey->switches ? err : policy_switch_begin(device->policy, lock, why);
}

int survey_main(const char *name, bool json)
{
	static struct survey survey;
	struct device device;
	struct failure why;
	int err = prepare(&survey, &device, name, &why);

	if (err) {
		complain("%s", why.text);
		return EXIT_CANNOT_RUN;
	}
	measure_all(&survey, &device);
	(json ? survey_print_json : survey_print_page)(&survey, stdout);
	fflush(stdout);
	err = survey_save(&survey, &why);
	if (err)
		complain("%s", why.text);

	if (run_interrupted && run_interrupted != SIGALRM && run_interrupted != SIGTSTP) {
		signal(run_interrupted, SIG_DFL);
		raise(run_interrupted);
	}
	if (survey_found_faults(&survey))
		return EXIT_UNMET;
	return err || *survey.stopped.text ? EXIT_CANNOT_RUN : EXIT_SUCCESS;
}

// SPDX-License-Identifier: GPL-2.0-only
#include "session.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/param.h>
#include <sys/signalfd.h>
#include <unistd.h>

#include "child.h"
#include "lib/message.h"
#include "live.h"
#include "privileges.h"
#include "lib/util.h"

#define EXITED_MAX 64
/* How long an event may wait in the ring. */
#define DRAIN_PERIOD (50 * NSEC_PER_MSEC)

struct session {
	const struct session_options *options;
	struct pipeline pipeline;
	struct model model;
	struct live live;
	struct child child;
	struct failure why;
	char device[16];
	int signals;
	uint64_t ticks;
	uint64_t end;
	uint64_t next_tick;
	uint64_t next_sample;
};

#define CALL(session, callback)                                                                  \
	((session)->pipeline.view->callback ?                                                    \
		 (session)->pipeline.view->callback((session)->pipeline.self, &(session)->model, \
						    &(session)->why) :                           \
		 0)

/* A mistyped filter would otherwise look like a quiet system. */
static int check_filter(struct session *session)
{
	struct filter *filter = &session->model.filter;
	struct gpus *gpus = &session->live.sampler.gpus;
	const struct gpu *gpu;

	if (!filter->device)
		return 0;
	gpus_list("/sys", gpus);
	gpu = gpus_find(gpus, filter->device, &session->why);
	if (!gpu)
		return -ENODEV;
	filter->device = memcpy(session->device, gpu->address, sizeof(session->device));
	return 0;
}

static int catch_signals(struct session *session)
{
	static const int caught[] = { SIGINT, SIGTERM, SIGHUP, SIGCHLD, SIGWINCH };
	struct sigaction hangup;
	sigset_t set;

	sigemptyset(&set);
	for (size_t i = 0; i < ARRAY_SIZE(caught); i++)
		sigaddset(&set, caught[i]);
	if (session->pipeline.view->asked)
		sigaddset(&set, SIGUSR1);
	/* As under nohup. */
	if (!sigaction(SIGHUP, NULL, &hangup) && hangup.sa_handler == SIG_IGN)
		sigdelset(&set, SIGHUP);
	signal(SIGCHLD, SIG_DFL);
	/* So that the write fails, and the view says why. */
	signal(SIGXFSZ, SIG_IGN);
	sigprocmask(SIG_BLOCK, &set, NULL);
	session->signals = signalfd(-1, &set, SFD_CLOEXEC);
	if (session->signals < 0)
		return failure_set(&session->why, errno, "cannot catch signals: %s",
				   strerror(errno));
	return 0;
}

static int start(struct session *session)
{
	const struct session_options *options = session->options;
	struct failure *why = &session->why;
	int err = check_filter(session);

	if (!err && options->command)
		err = child_prepare(&session->child, options->command, why);
	err = err ?: catch_signals(session) ?: live_open(&session->live, options->ring_size, why);
	if (!err && !options->keep_user)
		err = become_invoker(options->output, why);
	err = err ?: drop_capabilities(options->output, why);
	if (err)
		return err;

	if (!session->live.sampler.gpus.count)
		complain("amdgpu drives no GPU at present");
	session->model.patched = session->live.probes.patched;
	session->model.timed = session->live.probes.timed;
	session->model.sees_stops = session->live.probes.sees_stops;
	session->model.started = session->live.started;
	return CALL(session, start)				      ?:
		       live_start(&session->live, &session->pipeline) ?:
									CALL(session, ready);
}

/* Returns the signal, which a running command has been given too. */
static int take_signal(struct session *session)
{
	struct signalfd_siginfo info;

	if (read(session->signals, &info, sizeof(info)) != sizeof(info))
		return 0;
	/* A terminal's signals reach the whole process group by themselves. */
	if (session->child.pid && info.ssi_signo != SIGCHLD && info.ssi_signo != SIGUSR1 &&
	    info.ssi_code != SI_KERNEL)
		kill(session->child.pid, info.ssi_signo);
	return info.ssi_signo;
}

static int handle_signal(struct session *session)
{
	int number = take_signal(session);

	if (number == SIGUSR1)
		return live_sample(&session->live) ?: CALL(session, asked);
	if (number == SIGWINCH)
		return CALL(session, input);
	if (session->options->command)
		return child_reap(&session->child, false) ? VIEW_DONE : 0;
	return number && number != SIGCHLD ? VIEW_DONE : 0;
}

static int tick(struct session *session)
{
	return live_yield(&session->live, (struct event){ .kind = EVENT_TICK }, NULL) ?:
		       CALL(session, tick);
}

static int do_what_is_due(struct session *session)
{
	const struct session_options *options = session->options;
	uint64_t now = live_now(&session->live);
	int err;

	if (now >= session->end)
		return VIEW_DONE;
	if (now < MIN(session->next_tick, session->next_sample))
		return live_drain(&session->live);
	/* The last tick comes after tracing has stopped. */
	if (now >= session->next_tick && ++session->ticks == options->count)
		return VIEW_DONE;
	session->next_sample = now + SAMPLE_PERIOD;
	err = live_sample(&session->live);
	if (err || now < session->next_tick)
		return err;
	session->next_tick =
		now + options->interval - (now - session->next_tick) % options->interval;
	return tick(session);
}

static int step(struct session *session)
{
	uint64_t now = live_now(&session->live);
	uint64_t wait = MIN(DRAIN_PERIOD, session->next_tick - MIN(now, session->next_tick));
	struct pollfd fds[] = {
		{ .fd = session->signals, .events = POLLIN },
		{ .fd = session->pipeline.view->input ? STDIN_FILENO : -1, .events = POLLIN },
		{ .fd = live_fd(&session->live), .events = POLLIN },
	};
	int err = 0;

	ppoll(fds, ARRAY_SIZE(fds), &(struct timespec){ .tv_nsec = wait }, NULL);
	if (fds[0].revents)
		err = handle_signal(session);
	if (!err && fds[1].revents)
		err = fds[1].revents == POLLIN ? CALL(session, input) : VIEW_DONE;
	return err ?: do_what_is_due(session);
}

static int trace(struct session *session)
{
	const struct session_options *options = session->options;
	int err = start(session);
	uint64_t now;

	if (err)
		return err;
	child_release(&session->child);
	now = live_now(&session->live);
	session->next_tick = now + options->interval;
	session->end = options->duration ? now + options->duration : UINT64_MAX;
	while (!err)
		err = step(session);
	if (err < 0)
		return err;
	err = live_stop(&session->live);
	if (err >= 0)
		err = tick(session);
	return err < 0 ? err : CALL(session, finish);
}

/* Whatever became of the trace, the command runs to its end. */
static void await_child(struct session *session)
{
	while (!child_reap(&session->child, session->signals < 0))
		take_signal(session);
}

int session_run(const struct session_options *options, const struct view *view, void *self)
{
	static struct session session;
	int err;

	session.options = options;
	session.signals = -1;
	session.model.filter = options->filter;
	session.model.window = options->window ?: WINDOW_DEFAULT;
	session.model.exited_max = EXITED_MAX;
	session.pipeline = (struct pipeline){ &session.model, view, self, &session.why };

	err = trace(&session);
	if (view->close)
		view->close(self);
	if (err < 0)
		complain("%s", session.why.text);
	live_close(&session.live);
	model_free(&session.model);
	await_child(&session);
	return err < 0 ? EXIT_FAILURE : session.child.status;
}

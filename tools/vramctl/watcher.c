// SPDX-License-Identifier: GPL-2.0-only
#include "watcher.h"

#include <poll.h>
#include <signal.h>
#include <string.h>
#include <sys/param.h>
#include <sys/syscall.h>
#include <systemd/sd-journal.h>
#include <unistd.h>

#include "charges.h"
#include "detach.h"
#include "follow.h"
#include "lib/cgroup.h"
#include "lib/clock.h"
#include "lib/dmem.h"
#include "lib/message.h"
#include "lib/util.h"
#include "rival.h"

/* Wrappers move a program as it starts, so the pause grows with the command's age. */
#define SHORTEST_PAUSE_MS 20
#define LONGEST_PAUSE_MS 1000
#define CHECK_INTERVAL (2 * NSEC_PER_SEC)
/* Buffers are outside VRAM for a moment while a program loads. */
#define SPILLS_BEFORE_WARNING 2

struct watcher {
	const struct request *request;
	pid_t command;
	struct follower follower;
	struct kernel kernel;
	struct charges at_start[GPUS_MAX];
	bool located; /* the command has used VRAM, or a likely escape was reported */
	bool rival_reported;
	int spills; /* checks in a row that found one */
};

/* What the cgroups that the command is known to be in hold. */
static uint64_t held_by_command(const struct follower *follower, const struct gpu *gpu)
{
	uint64_t sum = 0, bytes;

	for (const struct followed *each = follower->cgroups; each; each = each->next)
		if (!dmem_read(each->dir, "dmem.current", gpu->address, &bytes))
			sum += bytes;
	return sum;
}

static uint64_t growth(const struct charges *before, const struct charge *now)
{
	const struct charge *then = charges_find(before, now->cgroup);

	return excess(now->bytes, then && !strcmp(then->cgroup, now->cgroup) ? then->bytes : 0);
}

/* A process that a daemon starts for the command is no descendant, but its VRAM shows. */
static bool report_likely_escape(const struct gpu *gpu, const struct charges *at_start)
{
	const struct charge *grown = NULL;
	uint64_t most = 2 * notable_bytes(gpu);
	struct charges now;
	bool found;

	charges_read(CGROUP_MOUNT, gpu->address, &now);
	for (size_t i = 0; i < now.count; i++) {
		if (growth(at_start, &now.items[i]) >= most) {
			grown = &now.items[i];
			most = growth(at_start, grown);
		}
	}
	found = grown;
	if (found)
		complain("the command uses next to no VRAM, but cgroup %s has taken %s since it "
			 "began: if another process, such as Steam or Docker, started the program "
			 "there, it has escaped; use 'vramctl set' on it",
			 grown->cgroup, size_format(most).text);
	charges_free(&now);
	return found;
}

static void check_location(struct watcher *watcher)
{
	const struct gpus *gpus = &watcher->request->gpus;

	for (size_t i = 0; i < gpus->count; i++)
		watcher->located |= held_by_command(&watcher->follower, &gpus->items[i]) >=
				    notable_bytes(&gpus->items[i]);
	for (size_t i = 0; !watcher->located && i < gpus->count; i++)
		watcher->located = report_likely_escape(&gpus->items[i], &watcher->at_start[i]);
}

static bool is_nearly_full(const struct gpu *gpu)
{
	uint64_t used;

	return !dmem_read(CGROUP_MOUNT, "dmem.current", gpu->address, &used) &&
	       used >= gpu->vram_total - gpu->vram_total / 8;
}

/* Looks for a spill if @clients is given, and otherwise for a rival that could cause one. */
static bool find_threat(const struct watcher *watcher, const struct gpu *gpu,
			const struct drm_clients *clients, struct failure *finding)
{
	struct contest contest = { .mount = CGROUP_MOUNT, .kernel = &watcher->kernel, .gpu = gpu };

	for (const struct followed *each = watcher->follower.cgroups; each; each = each->next) {
		contest.cgroup = each->cgroup;
		if (each->applied && (clients ? rival_explain_spill(&contest, clients, finding) :
						rival_find_unchecked(&contest, finding)))
			return true;
	}
	return false;
}

static bool find_spill(const struct watcher *watcher, const struct gpu *gpu,
		       struct failure *finding)
{
	const struct descendants *processes = &watcher->follower.processes;
	struct drm_clients clients = { 0 };
	bool found;

	for (size_t i = 0; i < processes->count; i++)
		if (processes->items[i].ours)
			fdinfo_add_process(processes->proc, processes->items[i].pid, &clients);
	found = find_threat(watcher, gpu, &clients, finding);
	drm_clients_free(&clients);
	return found;
}

/* Each warning comes once. A busy game takes its buffers back between two checks, hence both. */
static void check_protection(struct watcher *watcher)
{
	const struct request *request = watcher->request;
	struct failure finding;
	bool spilled = false;

	if (!request_protects(request) || watcher->spills == SPILLS_BEFORE_WARNING)
		return;
	for (size_t i = 0; !spilled && i < request->gpus.count; i++) {
		const struct gpu *gpu = &request->gpus.items[i];

		if (!is_nearly_full(gpu))
			continue;
		if (!watcher->rival_reported && find_threat(watcher, gpu, NULL, &finding)) {
			complain("VRAM is full, and protection may not hold: %s", finding.text);
			watcher->rival_reported = true;
		}
		spilled = find_spill(watcher, gpu, &finding);
	}

	watcher->spills = spilled ? watcher->spills + 1 : 0;
	if (watcher->spills == SPILLS_BEFORE_WARNING)
		complain("%s", finding.text);
}

/* Whoever reads the command's standard error waits for its end, so that must not be held open. */
static void log_to_journal(void)
{
	int journal = sd_journal_stream_fd("vramctl", LOG_WARNING, 0);

	if (journal < 0 || dup2(journal, STDERR_FILENO) < 0)
		detach_file(STDERR_FILENO);
	if (journal >= 0)
		close(journal);
}

/* It ends with the caller's unit. The settings stay, because the command may not. */
static void allow_termination(void)
{
	sigset_t signals;

	signal(SIGTERM, SIG_DFL);
	sigemptyset(&signals);
	sigaddset(&signals, SIGTERM);
	sigprocmask(SIG_UNBLOCK, &signals, NULL);
}

static void watch(struct watcher *watcher, int command_ended)
{
	struct pollfd events[] = {
		{ .fd = command_ended, .events = POLLIN },
		{ .fd = watcher->follower.changes, .events = POLLIN },
	};
	uint64_t start = now_ns(), checked = start;

	while (follower_update(&watcher->follower)) {
		uint64_t now = now_ns(), pause = (now - start) / NSEC_PER_MSEC / 10;

		if (now - checked >= CHECK_INTERVAL) {
			checked = now;
			check_location(watcher);
			check_protection(watcher);
		}
		poll(events, ARRAY_SIZE(events),
		     (int)MIN(MAX(pause, SHORTEST_PAUSE_MS), LONGEST_PAUSE_MS));
		if (events[0].revents) {
			events[0].fd = -1;
			log_to_journal();
		}
	}
}

static void run_watcher(void *context)
{
	struct watcher *watcher = context;
	int ended = (int)syscall(SYS_pidfd_open, watcher->command, 0);
	char cgroup[PATH_MAX] = "";

	if (read(STDIN_FILENO, cgroup, sizeof(cgroup) - 1) <= 0)
		return;
	if (ended < 0)
		log_to_journal();

	allow_termination();
	kernel_read("/sys", &watcher->kernel);
	follower_open(&watcher->follower, watcher->request, watcher->command, cgroup);
	watch(watcher, ended);
}

int watcher_start(const struct request *request)
{
	struct watcher watcher = { .request = request, .command = getpid() };
	int result;

	for (size_t i = 0; i < request->gpus.count; i++)
		charges_read(CGROUP_MOUNT, request->gpus.items[i].address, &watcher.at_start[i]);
	result = detach("vramctl-watcher", true, run_watcher, &watcher);
	for (size_t i = 0; i < request->gpus.count; i++)
		charges_free(&watcher.at_start[i]);
	return result;
}

void watcher_begin(int watcher, const char *cgroup)
{
	sighandler_t before = signal(SIGPIPE, SIG_IGN);

	follower_keep(cgroup);
	if (watcher < 0 || write(watcher, cgroup, strlen(cgroup)) < 0)
		complain("cannot watch the command, so its settings will not follow it to another "
			 "cgroup");
	signal(SIGPIPE, before);
	if (watcher >= 0)
		close(watcher);
}

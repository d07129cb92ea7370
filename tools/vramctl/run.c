// SPDX-License-Identifier: GPL-2.0-only
/* vramctl run: enters a new cgroup, sets it up, and becomes the command. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>
#include <time.h>
#include <unistd.h>

#include "advice.h"
#include "commands.h"
#include "controller.h"
#include "effective.h"
#include "group.h"
#include "lib/cgroup.h"
#include "lib/message.h"
#include "lib/util.h"
#include "scope.h"
#include "settings.h"
#include "watcher.h"

/* As env(1) and nice(1) have them. */
#define EXIT_REFUSED 125
#define EXIT_NOT_EXECUTABLE 126
#define EXIT_NOT_FOUND 127

struct launch {
	struct request request;
	char **command;
	char origin[PATH_MAX];
	char cgroup[PATH_MAX];
};

static const char doc[] =
	"Run COMMAND and its children in a cgroup of their own.\v"
	"If protection is unavailable, COMMAND still runs. If a limit is unavailable, it does not, "
	"and the exit status is 125.\n"
	"\n"
	"Examples:\n"
	"  vramctl run --protect -- %command%     as a Steam launch option\n"
	"  vramctl run --max 2G --device card1 -- ./train.sh";

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct launch *launch = state->input;

	switch (key) {
	case ARGP_KEY_INIT:
		request_attach(state, request_children, &launch->request);
		return 0;
	case ARGP_KEY_ARG:
		launch->command = state->argv + state->next - 1;
		state->next = state->argc;
		return 0;
	case ARGP_KEY_NO_ARGS:
		usage_error("run needs a command, as in 'vramctl run --protect -- COMMAND'");
	default:
		return ARGP_ERR_UNKNOWN;
	}
}

static int read_own_cgroup(char *name, struct failure *why)
{
	int err = cgroup_of_pid("/proc", getpid(), name);

	return err ? failure_set(why, -err, "cannot read this process's cgroup: %s",
				 strerror(-err)) :
		     0;
}

static int enter_scope(const struct launch *launch, const char *name, struct failure *why)
{
	const struct request *request = &launch->request;
	struct scope_place place = { .manager = geteuid() };

	/*
	 * Under sudo, the command's rivals and their booster are below the user's
	 * manager. But a limit from root must stay out of that user's hands.
	 */
	if (!place.manager && request_protects(request) && !request_limits(request))
		place.manager = manager_of(launch->origin);
	if (request->protect.given)
		choose_protected_slice("/proc", CGROUP_MOUNT, launch->origin, &request->gpus,
				       &place);
	return scope_enter(name, launch->command[0], &place, why);
}

static int enter_new_cgroup(struct launch *launch, struct failure *why)
{
	const char *leaf;
	struct timespec now;
	char name[48];
	int err;

	/* The pid alone could be that of an earlier run whose children live on. */
	clock_gettime(CLOCK_MONOTONIC, &now);
	snprintf(name, sizeof(name), GROUP_PREFIX "%d-%lx", getpid(), now.tv_nsec);

	if (sd_booted() > 0)
		err = enter_scope(launch, name, why);
	else
		err = group_enter(name, launch->origin, why);
	if (!err)
		err = read_own_cgroup(launch->cgroup, why);
	if (err)
		return err;

	leaf = strrchr(launch->cgroup, '/') + 1;
	if (strncmp(leaf, name, strlen(name)) != 0)
		return failure_set(why, ESRCH, "this process was not moved out of cgroup %s",
				   launch->cgroup);
	return 0;
}

/* A command under a limit must not shed it by starting its children through vramctl. */
static int keep_inherited_limits(const struct launch *launch, struct failure *why)
{
	struct gpus all;

	if (gpus_list("/sys", &all))
		return 0;

	for (size_t i = 0; i < all.count; i++) {
		struct request keep = { .gpus = { .items = { all.items[i] }, .count = 1 } };
		const char *device = all.items[i].address;
		struct effective left, now;
		int err;

		effective_read(CGROUP_MOUNT, launch->origin, launch->cgroup, device, &left);
		effective_read(CGROUP_MOUNT, launch->cgroup, NULL, device, &now);
		if (left.limit >= now.limit)
			continue;

		keep.max = (struct amount){ .given = true, .size.value = left.limit };
		err = settings_apply(launch->cgroup, &keep, why);
		if (err)
			return err;
		complain("keeping the limit of %s that cgroup %s has on %s",
			 size_format(left.limit).text, launch->origin, device);
	}
	return 0;
}

/* Asking for a little protection must not cost the command more that it had. */
static void keep_inherited_protection(const struct launch *launch)
{
	const struct request *request = &launch->request;

	for (size_t i = 0; request_protects(request) && i < request->gpus.count; i++) {
		const struct gpu *gpu = &request->gpus.items[i];
		struct request keep = { .gpus = { .items = { *gpu }, .count = 1 } };
		struct effective left;

		effective_read(CGROUP_MOUNT, launch->origin, launch->cgroup, gpu->address, &left);
		left.protection = min_u64(left.protection, gpu->vram_total);
		keep.protect = (struct amount){ .given = true, .size.value = left.protection };
		if (left.protection > amount_on(&request->protect, gpu) &&
		    !settings_apply(launch->cgroup, &keep, NULL))
			complain("keeping the protection of %s that cgroup %s has on %s",
				 size_format(left.protection).text, launch->origin, gpu->address);
	}
}

/* The watcher would notice these only once the program is using VRAM. */
static void warn_of_daemon(const char *command)
{
	const char *name = basename(command);

	if (!strcmp(name, "docker") || !strcmp(name, "flatpak-spawn"))
		complain("%s has a daemon start the program, which escapes these settings: use "
			 "'vramctl set' once it runs",
			 name);
}

/* Returns whether the command may start. */
static bool prepare(struct launch *launch)
{
	const struct request *request = &launch->request;
	bool limited = request_limits(request), watched = limited || request_protects(request),
	     moved;
	struct failure why;
	int watcher = -1;
	int err = controller_check_for(&request->gpus, &why);

	if (!err)
		err = read_own_cgroup(launch->origin, &why);
	if (!err && watched)
		watcher = watcher_start(request);
	if (!err)
		err = enter_new_cgroup(launch, &why);
	moved = !err;

	if (!err)
		err = settings_apply(launch->cgroup, request, &why);
	if (!err && watched) {
		keep_inherited_protection(launch);
		advise_on_settings(launch->cgroup, request);
		warn_of_daemon(launch->command[0]);
		watcher_begin(watcher, launch->cgroup);
	}
	if (err && !limited)
		complain("starting without %s: %s",
			 request->protect.given ? "protection" : "VRAM accounting", why.text);

	if ((err && limited) || (moved && keep_inherited_limits(launch, &why))) {
		complain("not starting, because the limit cannot be set: %s", why.text);
		return false;
	}
	return true;
}

int run_main(int argc, char **argv)
{
	static const struct argp argp = {
		.parser = parse_option,
		.args_doc = "-- COMMAND [ARGUMENT...]",
		.doc = doc,
		.children = request_children,
	};
	struct launch launch = { 0 };
	int err;

	argp_err_exit_status = EXIT_REFUSED;
	if (argp_parse(&argp, argc, argv, ARGP_IN_ORDER, NULL, &launch) || !prepare(&launch))
		return EXIT_REFUSED;

	execvp(launch.command[0], launch.command);
	err = errno;
	complain("cannot run '%s': %s", launch.command[0], strerror(err));
	return err == ENOENT ? EXIT_NOT_FOUND : EXIT_NOT_EXECUTABLE;
}

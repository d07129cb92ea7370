// SPDX-License-Identifier: GPL-2.0-only
/* vramctl run: enters a new cgroup, sets it up, and becomes the command. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-daemon.h>
#include <time.h>
#include <unistd.h>

#include "commands.h"
#include "controller.h"
#include "effective.h"
#include "group.h"
#include "lib/cgroup.h"
#include "lib/message.h"
#include "scope.h"
#include "settings.h"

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

static int enter_new_cgroup(struct launch *launch, struct failure *why)
{
	const struct request *request = &launch->request;
	const char *leaf;
	struct timespec now;
	char name[48];
	int err;

	/* The pid alone could be that of an earlier run whose children live on. */
	clock_gettime(CLOCK_MONOTONIC, &now);
	snprintf(name, sizeof(name), GROUP_PREFIX "%d-%lx", getpid(), now.tv_nsec);

	err = controller_check_for(&request->gpus, why);
	if (!err)
		err = read_own_cgroup(launch->origin, why);
	if (err)
		return err;

	/* In a slice, protection would need the slice protected, and every program in it too. */
	if (sd_booted() > 0)
		err = scope_enter(name, launch->command[0], request->protect.given, why);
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

/* Returns whether the command may start. */
static bool prepare(struct launch *launch)
{
	const struct request *request = &launch->request;
	bool limited = request->max.given && request->max.size.value != BYTES_UNLIMITED;
	struct failure why;
	int err = enter_new_cgroup(launch, &why);
	bool moved = !err;

	if (!err)
		err = settings_apply(launch->cgroup, request, &why);
	if (!err)
		settings_warn(launch->cgroup, request);
	else if (!limited)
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

// SPDX-License-Identifier: GPL-2.0-only
/* vramctl set: changes the limit or protection of a cgroup that exists. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "advice.h"
#include "commands.h"
#include "controller.h"
#include "follow.h"
#include "lib/cgroup.h"
#include "lib/dmem.h"
#include "lib/escape.h"
#include "lib/message.h"
#include "settings.h"
#include "target.h"

struct options {
	struct request request;
	const char *target;
};

static const char doc[] =
	"Change the limit or protection of a cgroup, or of the cgroup that a program is in.\v"
	"Lowering a limit moves buffers to system memory at once.\n"
	"\n"
	"Examples:\n"
	"  vramctl set /machine.slice --max 6G\n"
	"  vramctl set ollama.service --max none\n"
	"  vramctl set Cyberpunk2077.exe --protect\n"
	"  vramctl set 4242 --protect=80%";

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	struct options *options = state->input;

	switch (key) {
	case ARGP_KEY_INIT:
		request_attach(state, request_children, &options->request);
		return 0;
	case ARGP_KEY_ARG:
		if (options->target)
			usage_error("set takes one cgroup, pid or program, and '%s' is a second",
				    arg);
		options->target = arg;
		return 0;
	case ARGP_KEY_END:
		if (!options->target)
			usage_error("set needs a cgroup or a pid, or a program's name");
		if (!options->request.protect.given && !options->request.max.given)
			usage_error("set needs --max or --protect");
		return 0;
	default:
		return ARGP_ERR_UNKNOWN;
	}
}

static void warn_of_excess(uint64_t bytes)
{
	struct kernel kernel;

	kernel_read("/sys", &kernel);
	complain(
		"the cgroup is still %s above its limit: %s", size_format(bytes).text,
		kernel_is_before(&kernel, 7, 3) ?
			"before Linux 7.3 a limit moves no buffers out, and holds only for new ones" :
			"the kernel could not move that much");
}

static void report(const char *cgroup, const struct gpu *gpu)
{
	char dir[PATH_MAX], name[ESCAPED_SIZE(PATH_MAX)];
	struct dmem_state state;

	if (cgroup_dir(dir, CGROUP_MOUNT, cgroup) || dmem_read_state(dir, gpu->address, &state))
		return;

	printf("%s on %s: resident %s, protection %s, limit %s\n",
	       escape_text(name, sizeof(name), cgroup), gpu->address,
	       size_format(state.current).text, size_format(dmem_protection(&state)).text,
	       size_format(state.max).text);
	if (state.current > state.max)
		warn_of_excess(state.current - state.max);
}

static int set(const struct options *options, struct failure *why)
{
	const struct request *request = &options->request;
	struct target target;
	const char *cgroup = target.cgroup;
	bool was_charged, was_kept;
	int err = controller_check_for(&request->gpus, why);

	if (!err)
		err = target_resolve("/proc", CGROUP_MOUNT, options->target, &target, why);
	if (err)
		return err;
	if (!strcmp(cgroup, "/"))
		return failure_set(
			why, EINVAL,
			"'%s' means the root cgroup, which takes no limit or protection: start the program with 'vramctl run'",
			options->target);

	was_charged = controller_is_on_for(cgroup);
	was_kept = request->protect.given && follower_release(cgroup);
	err = settings_apply(cgroup, request, why);
	if (err) {
		if (was_kept)
			follower_keep(cgroup);
		return err;
	}

	advise_on_settings(cgroup, request);
	advise_on_running_cgroup(cgroup, target.program, request);
	if (!was_charged)
		advise_on_earlier_buffers(cgroup, request);
	for (size_t i = 0; i < request->gpus.count; i++)
		report(cgroup, &request->gpus.items[i]);
	return 0;
}

int set_main(int argc, char **argv)
{
	static const struct argp argp = {
		.parser = parse_option,
		.args_doc = "CGROUP|PID|PROGRAM",
		.doc = doc,
		.children = request_children,
	};
	struct options options = { 0 };
	struct failure why;

	if (argp_parse(&argp, argc, argv, ARGP_IN_ORDER, NULL, &options))
		return EXIT_USAGE;
	if (!set(&options, &why))
		return EXIT_SUCCESS;
	complain("%s", why.text);
	return EXIT_FAILURE;
}

// SPDX-License-Identifier: GPL-2.0-only
/* vramctl set: changes the limit or protection of a cgroup that exists. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "commands.h"
#include "controller.h"
#include "effective.h"
#include "fdinfo.h"
#include "lib/cgroup.h"
#include "lib/escape.h"
#include "lib/message.h"
#include "settings.h"
#include "target.h"

struct options {
	struct request request;
	const char *target;
};

static const char doc[] =
	"Change the limit or protection of a cgroup, or of the cgroup that a process is in.\v"
	"Lowering a limit moves buffers to system memory at once.\n"
	"\n"
	"Examples:\n"
	"  vramctl set /machine.slice --max 6G\n"
	"  vramctl set ollama.service --max none\n"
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
			usage_error("set takes one cgroup or pid, and '%s' is a second", arg);
		options->target = arg;
		return 0;
	case ARGP_KEY_END:
		if (!options->target)
			usage_error("set needs a cgroup or a pid");
		if (!options->request.protect.given && !options->request.max.given)
			usage_error("set needs --max or --protect");
		return 0;
	default:
		return ARGP_ERR_UNKNOWN;
	}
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
		complain(
			"the cgroup is still %s above its limit: the kernel could not move that much",
			size_format(state.current - state.max).text);
}

static bool has_gpu_clients(const char *cgroup)
{
	struct drm_clients clients;
	bool found = false;

	if (fdinfo_scan("/proc", &clients))
		return false;
	for (size_t i = 0; i < clients.count; i++)
		found |= clients.items[i].cgroup &&
			 cgroup_is_within(clients.items[i].cgroup, cgroup);
	drm_clients_free(&clients);
	return found;
}

static int set(const struct options *options, struct failure *why)
{
	const struct request *request = &options->request;
	char cgroup[PATH_MAX], parent[PATH_MAX];
	bool was_charged;
	int err = controller_check_for(&request->gpus, why);

	if (!err)
		err = target_resolve("/proc", CGROUP_MOUNT, options->target, cgroup, why);
	if (err)
		return err;

	memcpy(parent, cgroup, sizeof(parent));
	if (!cgroup_to_parent(parent))
		return failure_set(
			why, EINVAL,
			"'%s' means the root cgroup, which takes no limit or protection: start the program with 'vramctl run'",
			options->target);

	was_charged = controller_is_on_below(parent);
	err = settings_apply(cgroup, request, why);
	if (err)
		return err;

	settings_warn(cgroup, request);
	if (!was_charged && has_gpu_clients(cgroup))
		complain(
			"the dmem controller was off here until now, so earlier buffers stay charged to a parent cgroup: restart the program to cover them");
	for (size_t i = 0; i < request->gpus.count; i++)
		report(cgroup, &request->gpus.items[i]);
	return 0;
}

int set_main(int argc, char **argv)
{
	static const struct argp argp = {
		.parser = parse_option,
		.args_doc = "CGROUP|PID",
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

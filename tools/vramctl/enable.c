// SPDX-License-Identifier: GPL-2.0-only
/*
 * vramctl enable: does for dmem what systemd does for the controllers that it
 * knows. It stops above each user's manager, below which the user turns the
 * controller on where a program needs it.
 */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "commands.h"
#include "controller.h"
#include "lib/cgroup.h"
#include "lib/message.h"
#include "settings.h"
#include "slices.h"

static const struct argp_child children[] = {
	{ .argp = &protect_argp },
	{ .argp = &device_argp },
	{ 0 },
};

static const char doc[] =
	"Turn the dmem controller on in the root cgroup and in systemd's slices, and let users "
	"protect their programs.\v"
	"vramctl-dmem.service runs this at boot and at each login. --protect says how much VRAM "
	"the users may protect. On a server, where they should not outrank services and "
	"containers, use --protect=none.";

struct walk {
	struct request request;
	bool failed;
};

static error_t parse_option(int key, char *arg, struct argp_state *state)
{
	if (key == ARGP_KEY_ARG)
		usage_error("enable takes no argument, but got '%s'", arg);
	if (key != ARGP_KEY_INIT)
		return ARGP_ERR_UNKNOWN;
	request_attach(state, children, state->input);
	return 0;
}

static int prepare_cgroup(const char *cgroup, const char *dir, void *context)
{
	struct walk *walk = context;
	struct failure why;
	int err = 0;

	if (is_slice(cgroup))
		err = controller_enable_below(cgroup, &why);
	/* A cgroup is protected against outsiders no better than its ancestors are. */
	if (!err && leads_to_user_manager(cgroup))
		err = settings_apply(cgroup, &walk->request, &why);

	/* A user may log out meanwhile. */
	if (err && !access(dir, F_OK)) {
		complain("%s", why.text);
		walk->failed = true;
	}
	return is_slice(cgroup) && !err ? 0 : CGROUP_SKIP_CHILDREN;
}

int enable_main(int argc, char **argv)
{
	static const struct argp argp = { .parser = parse_option,
					  .doc = doc,
					  .children = children };
	struct walk walk = { .request.protect = { .given = true, .size.value = BYTES_UNLIMITED } };
	struct failure why;

	if (argp_parse(&argp, argc, argv, ARGP_IN_ORDER, NULL, &walk.request))
		return EXIT_USAGE;
	if (controller_check(&walk.request.gpus, &why)) {
		complain("%s", why.text);
		return EXIT_FAILURE;
	}
	if (access(CGROUP_MOUNT "/cgroup.subtree_control", W_OK)) {
		complain("cannot change %s: %s; run this as root, on the host", CGROUP_MOUNT,
			 strerror(errno));
		return EXIT_FAILURE;
	}

	if (cgroup_walk(CGROUP_MOUNT, "/", prepare_cgroup, &walk)) {
		complain("out of memory");
		return EXIT_FAILURE;
	}
	return walk.failed ? EXIT_FAILURE : EXIT_SUCCESS;
}

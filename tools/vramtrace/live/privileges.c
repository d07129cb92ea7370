// SPDX-License-Identifier: GPL-2.0-only
#include "privileges.h"

#include <errno.h>
#include <fcntl.h>
#include <libgen.h>
#include <limits.h>
#include <stdio.h>
#include <string.h>
#include <sys/capability.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "invoker.h"

/* Sets the capabilities from text such as "cap_dac_override=p". */
static int set_capabilities(const char *text)
{
	cap_t set = cap_from_text(text);
	int err = set && !cap_set_proc(set) ? 0 : -errno;

	cap_free(set);
	return err;
}

static bool can_write_beside(const char *path)
{
	char copy[PATH_MAX];

	snprintf(copy, sizeof(copy), "%s", path);
	return !faccessat(AT_FDCWD, dirname(copy), W_OK | X_OK, AT_EACCESS) || errno != EACCES;
}

/* Only the kernel knows, and there is no way back to root, so another process asks it. */
static bool invoker_can_write(const struct invoker *invoker, const char *output)
{
	pid_t pid = fork();
	int status;

	if (!pid)
		_exit(invoker_become(invoker, NULL) || !can_write_beside(output));
	return pid < 0 || waitpid(pid, &status, 0) != pid || !status;
}

int become_invoker(const char *output, struct failure *why)
{
	struct invoker invoker;
	int err = invoker_find(&invoker, why);

	/* Someone whom sudo allows only vramtrace must not get to write where root can. */
	if (err || (invoker.uid && output && started_by_root_shell() &&
		    !invoker_can_write(&invoker, output)))
		return err;
	return invoker_become(&invoker, why);
}

int drop_capabilities(const char *output, struct failure *why)
{
	bool keep = output && !getuid() && !set_capabilities("cap_dac_override=p") &&
		    !can_write_beside(output);
	int err = set_capabilities(keep ? "cap_dac_override=ep" : "=");

	if (!err && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
		err = -errno;
	return err ? failure_set(why, -err, "cannot drop privileges: %s", strerror(-err)) : 0;
}

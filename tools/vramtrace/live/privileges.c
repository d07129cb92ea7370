// SPDX-License-Identifier: GPL-2.0-only
#include "privileges.h"

#include <errno.h>
#include <fcntl.h>
#include <grp.h>
#include <libgen.h>
#include <limits.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/capability.h>
#include <sys/prctl.h>
#include <unistd.h>

#include "lib/kernfile.h"

static int read_id(const char *variable, unsigned int *id, struct failure *why)
{
	const char *text = getenv(variable) ?: "";
	uint64_t value;
	const char *end = scan_u64(text, &value);

	if (!end || *end || value >= UINT_MAX)
		return failure_set(why, EINVAL, "%s is '%s', which is not an id", variable, text);
	*id = value;
	return 0;
}

/* sudo has replaced or removed these, and a game finds its files and its display through them. */
static void restore_environment(const struct passwd *user)
{
	char runtime[32];

	setenv("HOME", user->pw_dir, 1);
	setenv("USER", user->pw_name, 1);
	setenv("LOGNAME", user->pw_name, 1);
	snprintf(runtime, sizeof(runtime), "/run/user/%u", user->pw_uid);
	if (!access(runtime, X_OK))
		setenv("XDG_RUNTIME_DIR", runtime, 0);
}

int become_invoker(struct failure *why)
{
	const struct passwd *user;
	unsigned int uid = 0, gid = 0;
	int err;

	if (getuid() || !getenv("SUDO_UID"))
		return 0;
	err = read_id("SUDO_UID", &uid, why) ?: read_id("SUDO_GID", &gid, why);
	if (err || !uid)
		return err;
	user = getpwuid(uid);
	if (user)
		restore_environment(user);
	if ((user ? initgroups(user->pw_name, gid) : setgroups(0, NULL)) ||
	    setresgid(gid, gid, gid) || setresuid(uid, uid, uid))
		return failure_set(why, errno, "cannot become user %u: %s", uid, strerror(errno));
	return 0;
}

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

int drop_capabilities(const char *output, struct failure *why)
{
	bool keep = output && !getuid() && !set_capabilities("cap_dac_override=p") &&
		    !can_write_beside(output);
	int err = set_capabilities(keep ? "cap_dac_override=ep" : "=");

	if (!err && prctl(PR_SET_NO_NEW_PRIVS, 1, 0, 0, 0))
		err = -errno;
	return err ? failure_set(why, -err, "cannot drop privileges: %s", strerror(-err)) : 0;
}

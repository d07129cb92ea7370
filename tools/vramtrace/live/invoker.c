// SPDX-License-Identifier: GPL-2.0-only
#include "invoker.h"

#include <errno.h>
#include <grp.h>
#include <limits.h>
#include <pwd.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lib/kernfile.h"
#include "lib/message.h"

struct ancestor {
	char dir[32];
	uint64_t parent;
	uint64_t uid;
	bool is_sudo;
};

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

int invoker_find(struct invoker *invoker, struct failure *why)
{
	const char *name = getenv("DOAS_USER");
	const struct passwd *user;
	int err;

	*invoker = (struct invoker){};
	if (getuid())
		return 0;
	if (getenv("SUDO_UID"))
		return read_id("SUDO_UID", &invoker->uid, why) ?:
			       read_id("SUDO_GID", &invoker->gid, why);
	if (!name && !getenv("PKEXEC_UID"))
		return 0;
	err = name ? 0 : read_id("PKEXEC_UID", &invoker->uid, why);
	if (err)
		return err;
	user = name ? getpwnam(name) : getpwuid(invoker->uid);
	if (!user)
		return failure_set(why, ENOENT, "%s names no user",
				   name ? "DOAS_USER" : "PKEXEC_UID");
	*invoker = (struct invoker){ user->pw_uid, user->pw_gid };
	return 0;
}

int invoker_become(const struct invoker *invoker, struct failure *why)
{
	const struct passwd *user = invoker->uid ? getpwuid(invoker->uid) : NULL;
	uid_t uid = invoker->uid;
	gid_t gid = invoker->gid;

	if (uid && ((user ? initgroups(user->pw_name, gid) : setgroups(0, NULL)) ||
		    setresgid(gid, gid, gid) || setresuid(uid, uid, uid)))
		return failure_set(why, errno, "cannot become user %u: %s", uid, strerror(errno));
	return 0;
}

static bool read_ancestor(uint64_t pid, struct ancestor *ancestor)
{
	const char *parent, *uid;
	char status[8192];

	snprintf(ancestor->dir, sizeof(ancestor->dir), "/proc/%d", (int)pid);
	if (kernfile_read(ancestor->dir, "status", status, sizeof(status)))
		return false;
	parent = line_after(status, "PPid:\t");
	uid = line_after(status, "Uid:\t");
	ancestor->is_sudo = line_after(status, "Name:\tsudo");
	return parent && uid && scan_u64(parent, &ancestor->parent) &&
	       scan_u64(uid, &ancestor->uid);
}

static bool is_in_roots_home(void)
{
	const struct passwd *root = getpwuid(0);
	struct stat here, home;

	return root && !stat(".", &here) && !stat(root->pw_dir, &home) &&
	       here.st_dev == home.st_dev && here.st_ino == home.st_ino;
}

void invoker_restore_directory(void)
{
	struct ancestor parent;
	char link[PATH_MAX];
	unsigned int uid = 0;

	if (getuid() || read_id("PKEXEC_UID", &uid, NULL) || !is_in_roots_home() ||
	    !read_ancestor(getppid(), &parent) || parent.uid != uid)
		return;
	if (path_join(link, parent.dir, "cwd") || chdir(link))
		complain("cannot return to your directory, so relative names are in root's home");
}

/* `sudo -i COMMAND` starts root's shell, which COMMAND may then replace. */
static bool sudo_started_root_shell(void)
{
	const char *command = getenv("SUDO_COMMAND") ?: "";
	const struct passwd *root = getpwuid(0);
	size_t length = strcspn(command, " ");

	return root && length && strlen(root->pw_shell) == length &&
	       !strncmp(command, root->pw_shell, length);
}

bool started_by_root_shell(void)
{
	struct ancestor parent;

	if (sudo_started_root_shell())
		return true;
	return getppid() > 1 && read_ancestor(getppid(), &parent) && !parent.uid && !parent.is_sudo;
}

/*
 * The process whose first environment is the invoker's. sudo stays, and has it as it was typed.
 * doas and pkexec do not, so the invoker's own shell is the nearest.
 */
static bool find_origin(uid_t uid, struct ancestor *origin)
{
	struct ancestor below;

	/* The parent is vramtrace, which has become the invoker by now. */
	if (!read_ancestor(getppid(), &below))
		return false;
	for (uint64_t pid = below.parent; pid > 1 && read_ancestor(pid, origin);
	     pid = below.parent) {
		if (origin->uid == uid) {
			if (below.is_sudo && !origin->is_sudo)
				*origin = below;
			return true;
		}
		below = *origin;
	}
	return false;
}

/* What the front end put in place of the invoker's. Anything else that is set was asked for. */
static bool was_replaced(const char *name)
{
	return !strcmp(name, "PATH") || !strcmp(name, "SHELL") || !strcmp(name, "MAIL");
}

static FILE *open_environment(const struct ancestor *origin)
{
	char path[PATH_MAX];

	return path_join(path, origin->dir, "environ") ? NULL : fopen(path, "re");
}

static void copy_environment(FILE *file)
{
	char *entry = NULL;
	size_t size = 0;

	while (getdelim(&entry, &size, '\0', file) > 0) {
		char *value = entry, *name = strsep(&value, "=");

		if (value)
			setenv(name, value, was_replaced(name));
	}
	free(entry);
}

static void set_identity(const struct passwd *user)
{
	char runtime[32];

	setenv("HOME", user->pw_dir, 1);
	setenv("USER", user->pw_name, 1);
	setenv("LOGNAME", user->pw_name, 1);
	snprintf(runtime, sizeof(runtime), "/run/user/%u", user->pw_uid);
	if (!access(runtime, X_OK))
		setenv("XDG_RUNTIME_DIR", runtime, 1);
}

static bool lost_its_environment(void)
{
	return (getenv("SUDO_COMMAND") || !getenv("SUDO_UID")) && !getenv("DISPLAY") &&
	       !getenv("WAYLAND_DISPLAY");
}

int invoker_resume(const struct invoker *invoker, struct failure *why)
{
	char link[PATH_MAX], directory[PATH_MAX] = "";
	const struct passwd *user;
	FILE *environment = NULL;
	struct ancestor origin;
	int err;

	if (!invoker->uid)
		return 0;
	if (find_origin(invoker->uid, &origin) && (environment = open_environment(&origin))) {
		if (path_join(link, origin.dir, "cwd") || !realpath(link, directory))
			*directory = '\0';
	} else if (lost_its_environment()) {
		return failure_set(
			why, ENOENT,
			"cannot find the environment of user %u, which the command needs; "
			"record without a command, and start it yourself",
			invoker->uid);
	}
	/* The invoker's variables can steer the C library, so root must be gone before they are set. */
	err = invoker_become(invoker, why);
	if (environment && !err)
		copy_environment(environment);
	if (environment)
		fclose(environment);
	user = getpwuid(invoker->uid);
	if (user)
		set_identity(user);
	/* `sudo -i` has gone to root's home. */
	if (!err && *directory && access(".", X_OK) && chdir(directory))
		return failure_set(why, errno, "cannot enter %s: %s", directory, strerror(errno));
	return err;
}

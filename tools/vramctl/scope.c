// SPDX-License-Identifier: GPL-2.0-only
/*
 * This talks to the manager itself, because systemd-run would add to the
 * environment, expand "$" in arguments, and not start the game after a failure.
 */
#include "scope.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <systemd/sd-bus.h>
#include <time.h>
#include <unistd.h>

#include "lib/escape.h"
#include "lib/clock.h"

#define SERVICE "org.freedesktop.systemd1"
#define OBJECT "/org/freedesktop/systemd1"
#define MANAGER SERVICE ".Manager"

#define TIMEOUT_SECONDS 25
#define USEC_PER_SEC 1000000ULL

struct job {
	char unit[64];
	char result[32]; /* empty until the job ends */
};

/*
 * The user's manager is on the bus in /run/user. The environment may name none,
 * as under sudo, or a private one, as under dbus-run-session.
 */
static int connect_to_manager(sd_bus **bus)
{
	char address[64];
	int err;

	if (!geteuid())
		return sd_bus_open_system(bus);

	snprintf(address, sizeof(address), "unix:path=/run/user/%u/bus", geteuid());
	if (access(strchr(address, '/'), F_OK))
		return sd_bus_open_user(bus);

	err = sd_bus_new(bus);
	if (err >= 0)
		err = sd_bus_set_address(*bus, address);
	if (err >= 0)
		err = sd_bus_set_bus_client(*bus, 1);
	return err < 0 ? err : sd_bus_start(*bus);
}

static int on_job_removed(sd_bus_message *message, void *context, sd_bus_error *error)
{
	const char *unit, *result;
	struct job *job = context;

	if (sd_bus_message_read(message, "uoss", NULL, NULL, &unit, &result) > 0 &&
	    !strcmp(unit, job->unit))
		snprintf(job->result, sizeof(job->result), "%s", result);
	return 0;
}

static int append_arguments(sd_bus_message *call, const char *unit, const char *command,
			    const char *slice)
{
	char description[128];
	int err = sd_bus_message_append(call, "ss", unit, "fail");

	escape_text(description, sizeof(description), command);
	if (err >= 0)
		err = sd_bus_message_open_container(call, 'a', "(sv)");
	if (err >= 0)
		err = sd_bus_message_append(call, "(sv)", "PIDs", "au", 1, (uint32_t)getpid());
	if (err >= 0)
		err = sd_bus_message_append(call, "(sv)", "Description", "s", description);
	if (err >= 0)
		err = sd_bus_message_append(call, "(sv)", "CollectMode", "s", "inactive-or-failed");
	if (err >= 0 && *slice)
		err = sd_bus_message_append(call, "(sv)", "Slice", "s", slice);
	if (err >= 0)
		err = sd_bus_message_close_container(call);
	return err < 0 ? err : sd_bus_message_append(call, "a(sa(sv))", 0);
}

static int start_scope(sd_bus *bus, struct job *job, const char *command, const char *slice,
		       sd_bus_error *error)
{
	sd_bus_message *call = NULL;
	int err = sd_bus_match_signal(bus, NULL, SERVICE, OBJECT, MANAGER, "JobRemoved",
				      on_job_removed, job);

	if (err >= 0)
		err = sd_bus_message_new_method_call(bus, &call, SERVICE, OBJECT, MANAGER,
						     "StartTransientUnit");
	if (err >= 0)
		err = append_arguments(call, job->unit, command, slice);
	if (err >= 0)
		err = sd_bus_call(bus, call, TIMEOUT_SECONDS * USEC_PER_SEC, error, NULL);
	sd_bus_message_unref(call);
	return err;
}

static int await_job(sd_bus *bus, const struct job *job)
{
	uint64_t deadline = now_ns() + TIMEOUT_SECONDS * NSEC_PER_SEC;
	int err = 0;

	while (err >= 0 && !job->result[0]) {
		if (now_ns() > deadline)
			return -ETIMEDOUT;
		err = sd_bus_process(bus, NULL);
		if (!err)
			err = sd_bus_wait(bus, USEC_PER_SEC);
	}
	return err;
}

static int create_scope(sd_bus *bus, const char *name, const char *command, const char *slice,
			struct failure *why)
{
	sd_bus_error error = SD_BUS_ERROR_NULL;
	struct job job = { 0 };
	int err;

	snprintf(job.unit, sizeof(job.unit), "%s.scope", name);
	err = start_scope(bus, &job, command, slice, &error);
	if (err >= 0)
		err = await_job(bus, &job);

	if (err < 0)
		failure_set(why, -err,
			    "systemd did not create a scope: %s; see 'systemctl%s status'",
			    error.message ? error.message : strerror(-err),
			    geteuid() ? " --user" : "");
	else if (strcmp(job.result, "done") != 0)
		err = failure_set(why, EIO,
				  "systemd could not start %s (%s): see 'journalctl%s -e'",
				  job.unit, job.result, geteuid() ? " --user" : "");
	sd_bus_error_free(&error);
	return err < 0 ? err : 0;
}

int scope_enter(const char *name, const char *command, const struct scope_place *place,
		struct failure *why)
{
	uid_t own = geteuid();
	sd_bus *bus = NULL;
	int err;

	/* A user's bus admits that user alone, and not root. */
	if (place->manager != own && seteuid(place->manager))
		return failure_set(why, errno, "cannot act as user %u: %s", place->manager,
				   strerror(errno));

	err = connect_to_manager(&bus);
	if (err < 0)
		failure_set(
			why, -err, "cannot reach systemd's %s",
			geteuid() ?
				"user manager: run this from a login session that has a user bus (dbus-user-session)" :
				"system bus: start dbus.service");
	else
		err = create_scope(bus, name, command, place->slice, why);
	sd_bus_close_unref(bus);

	if (place->manager != own && seteuid(own))
		abort();
	return err;
}

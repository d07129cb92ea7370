// SPDX-License-Identifier: GPL-2.0-only
#include "fdinfo.h"

#include <dirent.h>
#include <errno.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lib/cgroup.h"
#include "lib/fdinfo_keys.h"
#include "lib/kernfile.h"
#include "lib/process.h"

bool fdinfo_parse(const char *text, struct drm_client *client)
{
	const char *device = fdinfo_value(text, "drm-pdev:");
	uint64_t active = fdinfo_number(text, "amd-client-active:");
	size_t device_length = device ? strcspn(device, "\n") : 0;

	*client = (struct drm_client){
		.id = fdinfo_number(text, "drm-client-id:"),
		.vram = fdinfo_either(text, "drm-resident-vram:", "drm-memory-vram:"),
		.requested = fdinfo_number(text, "amd-requested-vram:"),
		.shared = fdinfo_number(text, "drm-shared-vram:"),
		.budget = fdinfo_number(text, "amd-vram-budget:"),
		.resident = fdinfo_number(text, "amd-vram-resident:"),
		.evicted = fdinfo_number(text, "amd-vram-evicted:"),
	};
	if (active != BYTES_UNKNOWN)
		client->activity = active ? CLIENT_ACTIVE : CLIENT_IDLE;

	if (!fdinfo_equals(text, "drm-driver:", "amdgpu") || client->id == BYTES_UNKNOWN ||
	    !device_length || device_length >= sizeof(client->device))
		return false;
	memcpy(client->device, device, device_length);
	return true;
}

static bool points_to_drm_node(int fds, const char *fd)
{
	char target[PATH_MAX];
	ssize_t length = fds < 0 ? -1 : readlinkat(fds, fd, target, sizeof(target) - 1);

	if (length < 0)
		return false;
	target[length] = '\0';
	return strstr(target, "/dri/");
}

static int add_client(struct drm_clients *clients, struct drm_client *client, const char *proc,
		      pid_t pid)
{
	char name[PATH_MAX], file[32];

	/* The array doubles whenever its count reaches a power of two. */
	if (!(clients->count & (clients->count - 1))) {
		size_t capacity = clients->count ? 2 * clients->count : 1;
		struct drm_client *larger = reallocarray(clients->items, capacity, sizeof(*larger));

		if (!larger)
			return -ENOMEM;
		clients->items = larger;
	}

	client->pid = pid;
	snprintf(file, sizeof(file), "%d/comm", pid);
	kernfile_read(proc, file, name, sizeof(name));
	snprintf(client->comm, sizeof(client->comm), "%.*s", (int)sizeof(client->comm) - 1, name);

	if (!cgroup_of_pid(proc, pid, name)) {
		client->cgroup = strdup(name);
		if (!client->cgroup)
			return -ENOMEM;
	}
	clients->items[clients->count++] = *client;
	return 0;
}

static int scan_process(const char *proc, pid_t pid, struct drm_clients *clients)
{
	char dir[PATH_MAX], text[8192];
	struct dirent *entry;
	int err = 0;
	DIR *fds;

	snprintf(dir, sizeof(dir), "%s/%d/fd", proc, pid);
	fds = opendir(dir);
	if (!fds) {
		clients->hidden += errno == EACCES || errno == EPERM;
		return 0;
	}

	snprintf(dir, sizeof(dir), "%s/%d/fdinfo", proc, pid);
	while (!err && (entry = readdir(fds))) {
		struct drm_client client;

		if (points_to_drm_node(dirfd(fds), entry->d_name) &&
		    !kernfile_read(dir, entry->d_name, text, sizeof(text)) &&
		    fdinfo_parse(text, &client))
			err = add_client(clients, &client, proc, pid);
	}
	closedir(fds);
	return err;
}

/* These open the card for a compositor and keep a copy of the file. */
static bool is_seat_manager(const struct drm_client *client)
{
	return client->pid == 1 || !strcmp(client->comm, "systemd-logind") ||
	       !strcmp(client->comm, "elogind") || !strcmp(client->comm, "elogind-daemon") ||
	       !strcmp(client->comm, "seatd");
}

static int compare_identity(const struct drm_client *a, const struct drm_client *b)
{
	int order = strcmp(a->device, b->device);

	return order ? order : (a->id > b->id) - (a->id < b->id);
}

/* Of the processes that hold one file, its likeliest user sorts first. */
static int compare_holders(const void *left, const void *right)
{
	const struct drm_client *a = left, *b = right;
	int order = compare_identity(a, b);

	if (!order)
		order = is_seat_manager(a) - is_seat_manager(b);
	return order ? order : a->pid - b->pid;
}

static void keep_one_holder(struct drm_clients *clients)
{
	size_t kept = 0;

	if (!clients->count)
		return;
	qsort(clients->items, clients->count, sizeof(*clients->items), compare_holders);

	for (size_t i = 0; i < clients->count; i++) {
		if (kept && !compare_identity(&clients->items[kept - 1], &clients->items[i]))
			free(clients->items[i].cgroup);
		else
			clients->items[kept++] = clients->items[i];
	}
	clients->count = kept;
}

int fdinfo_add_process(const char *proc, pid_t pid, struct drm_clients *clients)
{
	int err = scan_process(proc, pid, clients);

	keep_one_holder(clients);
	return err;
}

struct scan {
	const char *proc;
	struct drm_clients *clients;
};

static int visit_process(pid_t pid, void *context)
{
	const struct scan *scan = context;

	return scan_process(scan->proc, pid, scan->clients);
}

int fdinfo_scan(const char *proc, struct drm_clients *clients)
{
	struct scan scan = { .proc = proc, .clients = clients };
	int err;

	*clients = (struct drm_clients){ 0 };
	err = process_for_each(proc, visit_process, &scan);
	if (err)
		drm_clients_free(clients);
	keep_one_holder(clients);
	return err;
}

void drm_clients_free(struct drm_clients *clients)
{
	for (size_t i = 0; i < clients->count; i++)
		free(clients->items[i].cgroup);
	free(clients->items);
	*clients = (struct drm_clients){ 0 };
}

// SPDX-License-Identifier: GPL-2.0-only
#include "advice.h"

#include <stdio.h>
#include <string.h>

#include "effective.h"
#include "lib/booster.h"
#include "lib/cgroup.h"
#include "lib/message.h"
#include "lib/util.h"
#include "quote.h"
#include "rival.h"
#include "slices.h"

static void warn_of_weak_ancestor(const struct gpu *gpu, const char *ancestor, uint64_t protection)
{
	struct failure cure;

	if (!protection && leads_to_user_manager(ancestor))
		failure_set(&cure, 0, "sudo systemctl enable --now vramctl-dmem.service");
	else
		failure_set(&cure, 0, "vramctl set %s --protect", shell_quote(ancestor).text);
	complain(
		"protection on %s is incomplete, because cgroup %s above has only %s of it: run '%s'",
		gpu->address, ancestor, size_format(protection).text, cure.text);
}

/*
 * Only two kinds of ancestor are worth protecting: one that holds nothing else,
 * and those that `enable` protects. Any other would raise the rivals in it too.
 */
static bool advise_on_ancestors(const char *cgroup, const struct gpu *gpu, uint64_t wanted)
{
	struct effective effective;
	char name[PATH_MAX];

	effective_read(CGROUP_MOUNT, cgroup, NULL, gpu->address, &effective);
	snprintf(name, sizeof(name), "%s", cgroup);
	while (cgroup_to_parent(name)) {
		uint64_t protection = own_protection(CGROUP_MOUNT, name, gpu->address);

		if (leads_to_user_manager(name) && protection <= effective.protection) {
			effective.protection = protection;
			memcpy(effective.weakest, name, sizeof(name));
		}
	}
	if (effective.protection >= wanted || !effective.weakest[0])
		return false;
	warn_of_weak_ancestor(gpu, effective.weakest, effective.protection);
	return true;
}

/* Without the policy, a new buffer may evict others only if it is protected from the root down. */
static void advise_on_top_level(const char *cgroup, const struct gpu *gpu)
{
	char top[PATH_MAX];

	snprintf(top, sizeof(top), "%.*s", 1 + (int)strcspn(cgroup + 1, "/"), cgroup);
	if (!own_protection(CGROUP_MOUNT, top, gpu->address))
		complain(
			"this kernel makes room on %s for protected buffers only if their top-level "
			"cgroup is protected too, which favours nothing else in it over them: run "
			"'vramctl set %s --protect'",
			gpu->address, shell_quote(top).text);
}

static void advise_on_protection(const char *cgroup, const struct gpu *gpu, uint64_t wanted)
{
	struct kernel kernel;
	struct contest contest = { CGROUP_MOUNT, &kernel, gpu, cgroup };
	struct failure finding;

	if (!wanted || advise_on_ancestors(cgroup, gpu, min_u64(wanted, gpu->vram_total)))
		return;
	kernel_read("/sys", &kernel);
	if (!kernel.policy)
		advise_on_top_level(cgroup, gpu);
	if (rival_find_unchecked(&contest, &finding))
		complain("protection may not hold: %s", finding.text);
}

void advise_on_settings(const char *cgroup, const struct request *request)
{
	for (size_t i = 0; i < request->gpus.count; i++) {
		const struct gpu *gpu = &request->gpus.items[i];
		uint64_t limit = amount_on(&request->max, gpu);

		if (request->protect.given)
			advise_on_protection(cgroup, gpu, amount_on(&request->protect, gpu));
		if (request->max.given && limit != BYTES_UNLIMITED && limit > gpu->vram_total)
			complain("a limit of %s has no effect on %s, which has %s",
				 size_format(limit).text, gpu->address,
				 size_format(gpu->vram_total).text);
	}
}

/* Copies the largest GPU client in @cgroup that is not process @except. */
static bool find_client(const char *cgroup, pid_t except, struct drm_client *found)
{
	struct drm_clients clients;

	found->vram = 0;
	if (fdinfo_scan("/proc", &clients))
		return false;
	for (size_t i = 0; i < clients.count; i++) {
		const struct drm_client *client = &clients.items[i];

		if (client->pid != except && client->vram > found->vram && client->cgroup &&
		    cgroup_is_within(client->cgroup, cgroup))
			*found = *client;
	}
	drm_clients_free(&clients);
	return found->vram;
}

void advise_on_earlier_buffers(const char *cgroup, const struct request *request)
{
	struct drm_client client;
	struct kernel kernel;

	/* The policy protects by a client's cgroup, wherever its buffers are charged. */
	kernel_read("/sys", &kernel);
	if ((kernel.policy && !request->max.given) || !find_client(cgroup, 0, &client))
		return;
	complain("the dmem controller was off here until now, so earlier buffers stay charged to a "
		 "parent cgroup: restart the program to cover them");
}

void advise_on_running_cgroup(const char *cgroup, pid_t program, const struct request *request)
{
	struct drm_client other;
	struct boosters boosters;

	if (program && find_client(cgroup, program, &other))
		complain("this also applies to %s (process %d), which is in the same cgroup: "
			 "'vramctl run' gives a program its own",
			 other.comm, other.pid);

	if (!request_protects(request) || is_slice(cgroup))
		return;
	boosters_find("/proc", &boosters);
	if (*boosters.focus)
		complain("%s will reset this protection when the program loses the focus: that of "
			 "'vramctl run --protect' lasts",
			 boosters.focus);
}

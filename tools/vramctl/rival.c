// SPDX-License-Identifier: GPL-2.0-only
#include "rival.h"

#include <stdio.h>
#include <string.h>

#include "charges.h"
#include "effective.h"
#include "lib/cgroup.h"
#include "lib/util.h"
#include "quote.h"
#include "slices.h"

/* How the protected cgroup stands against a rival, from the best case to the worst. */
enum standing {
	AHEAD,
	AHEAD_ON_STOCK, /* which is a preference that the rival's allocations can override */
	TIED,
	UNPROTECTED, /* where the two paths part */
	TOP_LEVEL, /* the paths part at the root, where a stock kernel ignores protection */
};

struct rival {
	char cgroup[PATH_MAX];
	uint64_t bytes;
	enum standing standing;
	char mine[PATH_MAX]; /* the two sides where the paths part */
	char theirs[PATH_MAX];
};

uint64_t notable_bytes(const struct gpu *gpu)
{
	return gpu->vram_total / 32;
}

/* Writes the highest cgroup that holds @cgroup but not @other, or "" if there is none. */
static void find_side(const char *cgroup, const char *other, char *side)
{
	char name[PATH_MAX];

	side[0] = '\0';
	snprintf(name, sizeof(name), "%s", cgroup);
	while (!cgroup_is_within(other, name)) {
		memcpy(side, name, sizeof(name));
		if (!cgroup_to_parent(name))
			break;
	}
}

static enum standing judge(const struct contest *contest, const struct rival *rival)
{
	const char *device = contest->gpu->address;

	if (!contest->kernel->series && !strchr(rival->mine + 1, '/'))
		return TOP_LEVEL;
	if (!own_protection(contest->mount, rival->mine, device))
		return UNPROTECTED;
	if (rival->theirs[0] &&
	    own_protection(contest->mount, rival->theirs, device) >= rival->bytes)
		return TIED;
	return contest->kernel->policy ? AHEAD : AHEAD_ON_STOCK;
}

/* Finds the largest rival whose standing is @least or worse. */
static bool find_largest(const struct contest *contest, enum standing least, bool compositors,
			 struct rival *largest)
{
	struct charges charges;

	largest->bytes = 0;
	charges_read(contest->mount, contest->gpu->address, &charges);
	for (size_t i = 0; i < charges.count; i++) {
		const struct charge *charge = &charges.items[i];
		struct rival rival = { .bytes = charge->bytes };

		if (charge->bytes < notable_bytes(contest->gpu) ||
		    charge->bytes <= largest->bytes ||
		    cgroup_is_within(charge->cgroup, contest->cgroup) ||
		    (!compositors && may_hold_compositor(charge->cgroup)))
			continue;
		snprintf(rival.cgroup, sizeof(rival.cgroup), "%s", charge->cgroup);
		find_side(contest->cgroup, rival.cgroup, rival.mine);
		find_side(rival.cgroup, contest->cgroup, rival.theirs);
		rival.standing = rival.mine[0] ? judge(contest, &rival) : AHEAD;
		if (rival.standing >= least)
			*largest = rival;
	}
	charges_free(&charges);
	return largest->bytes;
}

static const char *leaf_of(const char *cgroup)
{
	return strrchr(cgroup, '/') + 1;
}

static void give_reason(const struct contest *contest, const struct rival *rival,
			struct failure *reason)
{
	if (rival->standing == TOP_LEVEL)
		failure_set(reason, 0,
			    "a stock kernel ignores protection between top-level cgroups");
	else if (rival->standing == UNPROTECTED)
		failure_set(reason, 0, "the protection counts only inside %s",
			    leaf_of(rival->mine));
	else if (rival->standing == TIED)
		failure_set(reason, 0, "%s is protected too", leaf_of(rival->theirs));
	else if (kernel_is_before(contest->kernel, 7, 3))
		failure_set(reason, 0,
			    "before Linux 7.3, protection makes no room for new buffers");
	else
		failure_set(
			reason, 0,
			"without the unevict policy, protection yields to buffers that ask for "
			"VRAM alone or are being submitted, and does not bring spilled ones back");
}

static void describe(const struct contest *contest, const struct rival *rival,
		     struct failure *finding)
{
	struct failure reason, cure;

	give_reason(contest, rival, &reason);
	/* A limit on an ancestor would bind the protected cgroup too. */
	if (!rival->theirs[0] || may_hold_compositor(rival->cgroup))
		failure_set(&cure, 0,
			    "close programs there, or start them with 'vramctl run --max'");
	else
		failure_set(&cure, 0, "cap it, as with 'vramctl set %s --max 10%%'",
			    shell_quote(rival->cgroup).text);
	failure_set(finding, 0, "cgroup %s holds %s of %s, and %s: %s", rival->cgroup,
		    size_format(rival->bytes).text, contest->gpu->address, reason.text, cure.text);
}

bool rival_find_unchecked(const struct contest *contest, struct failure *finding)
{
	struct rival rival;

	/* The compositor is always there, and needs what it has. */
	if (!find_largest(contest, UNPROTECTED, false, &rival))
		return false;
	describe(contest, &rival, finding);
	return true;
}

/* Returns the bytes that are outside VRAM although the cgroup's settings allow them in. */
static uint64_t count_spill(const struct contest *contest, const struct drm_clients *clients)
{
	uint64_t resident = 0, spilled = 0;
	struct effective effective;

	for (size_t i = 0; i < clients->count; i++) {
		const struct drm_client *client = &clients->items[i];

		if (strcmp(client->device, contest->gpu->address) != 0 || !client->cgroup ||
		    !cgroup_is_within(client->cgroup, contest->cgroup) ||
		    client->vram == BYTES_UNKNOWN || client->requested == BYTES_UNKNOWN)
			continue;
		resident += client->vram;
		spilled += excess(client->requested, client->vram);
	}
	effective_read(contest->mount, contest->cgroup, NULL, contest->gpu->address, &effective);
	return min_u64(spilled, excess(min_u64(effective.protection, effective.limit), resident));
}

bool rival_explain_spill(const struct contest *contest, const struct drm_clients *clients,
			 struct failure *finding)
{
	uint64_t spilled = count_spill(contest, clients);
	struct rival rival;

	if (spilled < notable_bytes(contest->gpu) ||
	    !find_largest(contest, AHEAD_ON_STOCK, true, &rival))
		return false;
	describe(contest, &rival, finding);
	failure_set(finding, 0, "%s is outside VRAM despite protection, while %s",
		    size_format(spilled).text, finding->text);
	return true;
}

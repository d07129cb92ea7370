// SPDX-License-Identifier: GPL-2.0-only
/* ROCm's work cannot be seen, so a process is taken to work unless the kernel says that it idles. */
#include "internal.h"
#include "query.h"

void rocm_begin(struct account *account, uint64_t now)
{
	if (account->rocm.is_used)
		return;
	account->rocm = (struct rocm_use){ .is_used = true, .counted_until = now };
	if (has_unseen_work(account))
		account->working = (struct span){ now, now };
}

void rocm_advance(struct account *account, uint64_t now)
{
	uint64_t ns = now - account->rocm.counted_until;

	if (!account->rocm.is_used)
		return;
	account->rocm.counted_until = now;
	if (!has_unseen_work(account) || !account->usage.now.buffers)
		return;
	account->working.end = now;
	account->rocm.suspected_ns += (double)ns * rocm_suspicion(account);
}

void rocm_count_stop(struct account *account, const struct event *event, uint64_t ns)
{
	if (event->from != PLACE_VRAM)
		account->rocm.paging_ns += ns;
	else if (account->activity != ACTIVITY_IDLE)
		account->rocm.stopped_at_work_ns += ns;
}

double rocm_suspicion(const struct account *account)
{
	const struct levels *now = &account->usage.now;

	if (account->activity == ACTIVITY_IDLE)
		return 0;
	return spill_suspicion(spill_step(now->resident, now->evicted));
}

// SPDX-License-Identifier: GPL-2.0-only
/* Fetches the words of an indirect buffer through the page tables. */
#include "softgpu.h"

/* Whether to run another packet. A reset ends an endless buffer. */
bool softgpu_ib_more(struct softgpu_ib *ib)
{
	cond_resched();
	return ib->dwords_left && !ib->access->faulted &&
	       !softgpu_is_halted(ib->access->engine->gpu);
}

void softgpu_ib_skip(struct softgpu_ib *ib, u32 dwords)
{
	u64 bytes = (u64)dwords * sizeof(u32);

	if (dwords > ib->dwords_left) {
		softgpu_fault(ib->access, "packet overruns its buffer at", ib->addr);
		return;
	}

	if (ib->mapped && offset_in_page(ib->addr) + bytes < PAGE_SIZE)
		ib->mapped += dwords;
	else
		ib->mapped = NULL;
	ib->addr += bytes;
	ib->dwords_left -= dwords;
}

/* Returns 0 after a fault. */
u32 softgpu_ib_next(struct softgpu_ib *ib)
{
	u32 word = 0;

	if (!ib->mapped)
		ib->mapped = softgpu_translate(ib->access, ib->addr, false);
	if (ib->mapped)
		word = READ_ONCE(*ib->mapped);
	softgpu_ib_skip(ib, 1);
	return word;
}

u64 softgpu_ib_next64(struct softgpu_ib *ib)
{
	u64 low = softgpu_ib_next(ib);

	return low | (u64)softgpu_ib_next(ib) << 32;
}

// SPDX-License-Identifier: GPL-2.0-only
/* Events that take a card away, for a while or for good */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "soak.h"

#define DRIVER "/sys/bus/pci/drivers/amdgpu"
#define OPERATIONS_AFTER 100

void device_find_cards(void)
{
	static struct gpus gpus;

	if (gpus_list("/sys", &gpus) || gpus.count != CARDS)
		fail("found %zu cards, not %d", gpus.count, CARDS);
	for (int i = 0; i < CARDS; i++) {
		board->cards[i] = gpus.items[i];
		if (!get(CARD_DEBUGFS "/softgpu/census", gpus.items[i].address))
			fail("%s is not a software GPU: the soak runs only in the lab",
			     gpus.items[i].address);
	}
}

void device_suspend(void)
{
	int err = try_put("mem", "/sys/power/state");

	/* Emptying VRAM can fail for want of room, and the kernel then backs out. */
	if (err && err != -ENOMEM && err != -ENOSPC)
		fail("cannot suspend: %s", strerror(-err));
}

/* Jobs that straddle the loss find their page tables gone, as they would on real hardware. */
static struct gpu begin_loss(void)
{
	board->losses++;
	for (int i = 0; i < CARDS; i++)
		put("Y", CARD_DEBUGFS "/softgpu/expect_faults", board->cards[i].address);
	return board->cards[random_below(CARDS)];
}

/* amdgpu's release of the old device would clear the new one's driver data. */
static void await_release(const struct gpu *unbound)
{
	for (int tries = 0; strstr(get("/sys/fs/cgroup/dmem.capacity") ?: "", unbound->address);
	     tries++) {
		if (tries == 600)
			fail("%s outlives all its clients", unbound->address);
		sleep_ms(100);
	}
	/* The dmem region goes shortly before the rest. */
	sleep_ms(1000);
}

/* An unbind frees the DRM client in which amdkfd keeps its handles, though they are in use. */
static void unbind(const struct gpu *card)
{
	for (int i = GRAPHICS_WORKERS; i < WORKERS; i++)
		workers_kill(i);
	for (int tries = 0; *(get(CARD_DEBUGFS "/softgpu/kfd_buffers", card->address) ?: "");
	     tries++) {
		if (tries == 600)
			fail("KFD's buffers on %s outlive their processes", card->address);
		sleep_ms(100);
	}
	put(card->address, DRIVER "/unbind");
}

static void end_loss(const struct gpu *unbound)
{
	workers_stop();
	await_release(unbound);
	put(unbound->address, DRIVER "/bind");
	device_find_cards();
	counters_check_empty();
	for (int i = 0; i < CARDS; i++)
		put("N", CARD_DEBUGFS "/softgpu/expect_faults", board->cards[i].address);
	board->losses++;
}

/*
 * The stock driver is not sound after a reset under load: once one of its own
 * copies was cancelled it drops all later ones, and the display can keep a dead
 * client's buffer. So the counters are checked, and then the card is bound anew.
 */
void device_reset(void)
{
	const char *result;
	struct gpu card;

	/* amdkfd warns if a process with a queue exits during the reset. Its queue stays loaded. */
	workers_pause_kfd();
	card = begin_loss();
	result = get(CARD_DEBUGFS "/amdgpu_gpu_recover", card.address);
	workers_resume();
	if (!result || strcmp(result, "0") != 0)
		fail("a reset gave %s", result ?: "an error");
	workers_run(OPERATIONS_AFTER);
	counters_check();
	workers_stop();
	unbind(&card);
	end_loss(&card);
}

void device_rebind(void)
{
	struct gpu card = begin_loss();

	unbind(&card);
	workers_run(OPERATIONS_AFTER);
	end_loss(&card);
}

void device_reload(void)
{
	bool traced = tracer_is_attached();

	workers_stop();
	/* BPF holds the modules that it is attached to, so this may be refused. */
	if (traced) {
		if (system("/sbin/modprobe -r amdgpu 2>/dev/null") < 0)
			fail("cannot run modprobe: %m");
		tracer_stop();
	}
	/* The last files and BPF links are released in the background. */
	for (int tries = 0; system("/sbin/modprobe -qr amdgpu ttm 2>/dev/null"); tries++) {
		if (tries == 60)
			fail("cannot unload amdgpu and ttm:\n%s", get("/proc/modules"));
		sleep_ms(500);
	}
	if (system("/sbin/modprobe amdgpu"))
		fail("cannot load amdgpu again");
	device_find_cards();
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * With softgpu_card, jobs take time. A job's effects happen at once, its costs
 * add up, and its engine then sleeps until they have passed.
 */
#include <linux/debugfs.h>
#include <linux/hrtimer.h>

#include "probe.h"
#include "softgpu.h"
#include "work.h"

/* How soon a sleeping engine notices a reset */
#define LONGEST_SLEEP (50 * NSEC_PER_MSEC)
/* A piece of a range up to this size is taken to lie where both of its ends do. */
#define LARGEST_PIECE SZ_2M

static const struct softgpu_card cards[] = SOFTGPU_CARDS;

static char card_name[16];
module_param_string(softgpu_card, card_name, sizeof(card_name), 0444);
MODULE_PARM_DESC(softgpu_card, "Jobs take the time that they would on this card");

void softgpu_charge_time(struct softgpu_access *access, u32 microseconds)
{
	access->cost_ps += (u64)microseconds * NSEC_PER_USEC * PSEC_PER_NSEC;
}

void softgpu_charge_bytes(struct softgpu_access *access, u64 bytes, bool within_vram)
{
	const struct softgpu_card *card = access->engine->gpu->card;

	if (card)
		access->cost_ps += bytes * (PSEC_PER_SEC / 1000000) /
				   (within_vram ? card->vram_speed : card->link_speed);
}

/* Returns false if a part of the range is not mapped. That part costs nothing. */
bool softgpu_charge_read(struct softgpu_access *access, u64 addr, u32 size, u32 bytes_read)
{
	u64 in_vram = 0, in_system = 0;

	for (u64 done = 0, step; done < size; done += step) {
		u8 place = softgpu_place_of(access, addr + done);

		step = min_t(u64, size - done, LARGEST_PIECE);
		while (step > 1 && softgpu_place_of(access, addr + done + step - 1) != place)
			step /= 2;
		if (softgpu_place_is_vram(place))
			in_vram += step;
		else if (place == SOFTGPU_PLACE_SYSTEM)
			in_system += step;
	}
	if (size) {
		softgpu_charge_bytes(access, in_vram * bytes_read / size, true);
		softgpu_charge_bytes(access, in_system * bytes_read / size, false);
	}
	return in_vram + in_system == size;
}

/*
 * A card does not wait for the CPU, which also runs this engine. So a job
 * starts as soon as it is in the ring and its predecessor has ended.
 */
void softgpu_begin_job(struct softgpu_access *access, ktime_t queued)
{
	access->began = max(queued, access->engine->busy_until);
}

ktime_t softgpu_time_reached(const struct softgpu_access *access)
{
	return ktime_add_ns(access->began, access->cost_ps / PSEC_PER_NSEC);
}

/* What a packet reads from the card's clock: the work before it has taken its time. */
u64 softgpu_timestamp(const struct softgpu_access *access)
{
	return access->engine->gpu->card ? softgpu_ticks(softgpu_time_reached(access)) :
					   softgpu_clock();
}

void softgpu_end_job(struct softgpu_access *access)
{
	struct softgpu_engine *engine = access->engine;
	ktime_t end = softgpu_time_reached(access), now;

	while ((now = ktime_get()) < end && !softgpu_is_halted(engine->gpu)) {
		ktime_t until = min(end, ktime_add_ns(now, LONGEST_SLEEP));

		set_current_state(TASK_IDLE);
		schedule_hrtimeout(&until, HRTIMER_MODE_ABS);
	}
	engine->busy_until = min(end, now);
	WRITE_ONCE(engine->busy_ns, engine->busy_ns + engine->busy_until - access->began);
}

static int busy_show(struct seq_file *out, void *unused)
{
	struct softgpu *gpu = out->private;

	for (int i = 0; i < SOFTGPU_NUM_ENGINES; i++)
		seq_printf(out, "%s: %llu\n", gpu->engines[i].ring->name,
			   READ_ONCE(gpu->engines[i].busy_ns));
	return 0;
}

DEFINE_SHOW_ATTRIBUTE(busy);

int softgpu_timing_init(struct softgpu *gpu, struct dentry *dir)
{
	if (!card_name[0])
		return 0;

	for (int i = 0; cards[i].name; i++)
		if (!strcmp(card_name, cards[i].name))
			gpu->card = &cards[i];
	if (!gpu->card) {
		dev_err(gpu->adev->dev, "softgpu_card: there is no card \"%s\"\n", card_name);
		return -EINVAL;
	}

	debugfs_create_file("busy_ns", 0400, dir, gpu, &busy_fops);
	softgpu_loads_init(gpu, dir);
	return 0;
}

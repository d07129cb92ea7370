// SPDX-License-Identifier: GPL-2.0-only
#include "cases.h"
#include "game.h"
#include "pipeline.h"
#include "placement.h"
#include "rival.h"
#include "lib/util.h"

#define QUARTER (CHUNKS_IN_VRAM / 4)
#define HIGH 0.75f
#define LOW 0.25f
/* The kernel takes at most 5 s to call a client idle. */
#define UNTIL_IDLE_MS 6000
#define SETTLE_MS 3000

static void report_percent_of_vram(const char *name, uint64_t bytes)
{
	report(name, 100 * bytes / device.vram_size);
}

/* FIRST is the group of high priority. It must get into VRAM, and then stay. */
static void report_ranking(void)
{
	play_until_resident(FIRST);
	play_for(1000);
	report("high_resident", group_percent_in_vram(FIRST));
	report("low_resident", group_percent_in_vram(SECOND));
}

void case_high_first(void)
{
	group_grow(FIRST, 3 * QUARTER, DEVICE_LOCAL, HIGH);
	group_grow(SECOND, 3 * QUARTER, DEVICE_LOCAL, LOW);
	report_ranking();
}

void case_low_first(void)
{
	group_grow(SECOND, 3 * QUARTER, DEVICE_LOCAL, LOW);
	group_grow(FIRST, 3 * QUARTER, DEVICE_LOCAL, HIGH);
	report_ranking();
}

/* Both below the default that a buffer has between its creation and its first priority */
void case_interleaved(void)
{
	for (int i = 0; i < 3 * QUARTER; i++) {
		group_grow(SECOND, 1, DEVICE_LOCAL, 0.1f);
		group_grow(FIRST, 1, DEVICE_LOCAL, 0.2f);
	}
	report_ranking();
}

/* Both above the default, and as close as two of vkd3d-proton's render targets can be */
void case_one_step_apart(void)
{
	group_grow(SECOND, 3 * QUARTER, DEVICE_LOCAL, 0xb334 / 65536.0f);
	group_grow(FIRST, 3 * QUARTER, DEVICE_LOCAL, 0xb335 / 65536.0f);
	report_ranking();
}

void case_swap(void)
{
	uint64_t start;

	case_high_first();
	start = now_ms();
	group_set_priority(FIRST, LOW);
	group_set_priority(SECOND, HIGH);
	play_until_resident(SECOND);
	report("swap_ms", now_ms() - start);
	play_for(1000);
	report("raised_resident", group_percent_in_vram(SECOND));
	report("lowered_resident", group_percent_in_vram(FIRST));
}

static void report_driver_bo(const char *priority, const char *resident, const struct bo *bo)
{
	report(priority, bo_priority(bo));
	report(resident, 100 * bytes_in_vram(&bo, 1) / bo->size);
}

/* Fills the gaps that whole chunks leave, which would otherwise hold the driver's buffers. */
void case_driver_buffers(void)
{
	struct memory filler[128];
	const unsigned int fillers = ARRAY_SIZE(filler);
	struct pipeline_bos bos;

	group_grow(FIRST, 6 * QUARTER, DEVICE_LOCAL, 1.0f);
	for (unsigned int i = 0; i < fillers; i++)
		filler[i] =
			memory_create(device.vram_size / CHUNKS_IN_VRAM / 64, DEVICE_LOCAL, 1.0f);
	play_for(1000);
	bos = pipeline_create();
	game_frame_hook = pipeline_record_dispatch;
	play_for(SETTLE_MS);
	report_driver_bo("shader", "shader_resident", bos.shader);
	report_driver_bo("descriptors", "descriptors_resident", bos.descriptors);
	report_driver_bo("ring", "ring_resident", bos.ring);
	game_frame_hook = NULL;
	pipeline_destroy();
	for (unsigned int i = 0; i < fillers; i++)
		memory_destroy(&filler[i]);
}

/* Priority 0.0 as DXVK means it and as vkd3d-proton does, within our share, beside a rival */
void case_zero(void)
{
	group_grow(FIRST, QUARTER / 2, VISIBLE_VRAM, 0.0f);
	group_grow(SECOND, QUARTER, DEVICE_LOCAL, 0.5f);
	group_set_priority(FIRST, 0.0f);
	group_set_priority(SECOND, 0.0f);
	play_for(1000);
	report("evicted_resident_alone", group_percent_in_vram(SECOND));
	rival_start();
	rival_activate();
	play_for(SETTLE_MS);
	report("visible_resident", group_percent_in_vram(FIRST));
	report("evicted_resident", group_percent_in_vram(SECOND));
	group_set_priority(SECOND, 0.5f);
	play_until_resident(SECOND);
	report("restored_resident", group_percent_in_vram(SECOND));
	rival_stop();
}

static void report_budget(const char *budget_name, const char *resident_name)
{
	VkPhysicalDeviceMemoryBudgetPropertiesEXT heaps = device_budget();
	uint64_t budget = 0;

	for (uint32_t i = 0; i < device.memory.memoryHeapCount; i++)
		if (device.memory.memoryHeaps[i].flags & VK_MEMORY_HEAP_DEVICE_LOCAL_BIT)
			budget += heaps.heapBudget[i];
	report_percent_of_vram(budget_name, budget);
	report_percent_of_vram(resident_name, group_bytes_in_vram(FIRST));
}

void case_budget(void)
{
	group_grow(FIRST, 3 * QUARTER, DEVICE_LOCAL, NO_PRIORITY);
	play_for(1000);
	report_budget("budget_alone", "held_alone");
	rival_start();
	play_for(UNTIL_IDLE_MS);
	report_budget("budget_beside_idle", "held_beside_idle");
	rival_activate();
	play_for(SETTLE_MS);
	report_budget("budget_beside_active", "held_beside_active");
	rival_stop();
	play_for(SETTLE_MS);
	report_budget("budget_after_exit", "held_after_exit");
}

/* Uses no priority and no new extension. */
void case_unevict(void)
{
	group_grow(FIRST, 3 * QUARTER, DEVICE_LOCAL, NO_PRIORITY);
	group_grow(SECOND, 3 * QUARTER, DEVICE_LOCAL, NO_PRIORITY);
	play_for(1000);
	report("resident_before", group_percent_in_vram(SECOND));
	group_free(FIRST);
	play_until_resident(SECOND);
	report("resident_after", group_percent_in_vram(SECOND));
}

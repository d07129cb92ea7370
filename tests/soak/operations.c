// SPDX-License-Identifier: GPL-2.0-only
/* What workers do. Each call counts as one operation. */
#include <errno.h>
#include <unistd.h>

#include "amdgpu/scanout.h"
#include "worker.h"

#define VRAM AMDGPU_GEM_DOMAIN_VRAM
#define GTT AMDGPU_GEM_DOMAIN_GTT
#define IDLE_AFTER_MS 3500

/* Older versions of libdrm lack these. */
#ifndef AMDGPU_GEM_CREATE_COHERENT
#define AMDGPU_GEM_CREATE_COHERENT (1 << 13)
#define AMDGPU_GEM_CREATE_UNCACHED (1 << 14)
#endif
#ifndef AMDGPU_GEM_CREATE_EXT_COHERENT
#define AMDGPU_GEM_CREATE_EXT_COHERENT (1 << 15)
#endif
#ifndef AMDGPU_GEM_CREATE_GFX12_DCC
#define AMDGPU_GEM_CREATE_GFX12_DCC (1 << 16)
#endif

static uint64_t mark_offset(const struct slot *slot, int mark)
{
	return (slot->buffer.size / sizeof(uint32_t) - 1) * mark / (MARKS - 1) * sizeof(uint32_t);
}

static uint32_t random_domains(void)
{
	static const uint32_t domains[] = { VRAM, VRAM, VRAM | GTT, VRAM | GTT, VRAM | GTT, GTT };

	return domains[random_below(ARRAY_SIZE(domains))];
}

static uint64_t sometimes(unsigned int one_in, uint64_t flag)
{
	return random_below(one_in) ? 0 : flag;
}

static uint32_t new_tag(void)
{
	return 1 + random_below(1U << 30);
}

/* None of these may change what a buffer holds. */
static uint64_t random_neutral_flags(void)
{
	static const uint64_t choices[] = {
		AMDGPU_GEM_CREATE_CPU_GTT_USWC,	 AMDGPU_GEM_CREATE_VRAM_CLEARED,
		AMDGPU_GEM_CREATE_EXPLICIT_SYNC, AMDGPU_GEM_CREATE_VRAM_WIPE_ON_RELEASE,
		AMDGPU_GEM_CREATE_COHERENT,	 AMDGPU_GEM_CREATE_UNCACHED,
		AMDGPU_GEM_CREATE_EXT_COHERENT,	 AMDGPU_GEM_CREATE_GFX12_DCC,
	};
	uint64_t flags = 0;

	for (size_t i = 0; i < ARRAY_SIZE(choices); i++)
		flags |= sometimes(8, choices[i]);
	return flags;
}

/* 1 to 512 pages, mostly few */
uint64_t random_size(void)
{
	return PAGE * (1 + random_below(2U << random_below(9)));
}

static void create(void)
{
	struct slot *slot = vacate_slot();

	slot->buffer.size = random_size();
	slot->buffer.flags = sometimes(2, AMDGPU_GEM_CREATE_VM_ALWAYS_VALID) |
			     random_neutral_flags();
	/* The stock kernel leaves a discarded buffer mapped to what is now another's memory. */
	if (board->has_series && !self.uses_kfd)
		slot->buffer.flags |= sometimes(8, AMDGPU_GEM_CREATE_DISCARDABLE);
	slot->buffer.flags |= sometimes(4, AMDGPU_GEM_CREATE_CPU_ACCESS_REQUIRED) ?:
				      sometimes(4, AMDGPU_GEM_CREATE_NO_CPU_ACCESS);
	slot->is_new = true;
	succeeded(buffer_create(&self.client, &slot->buffer, random_domains()), "create a buffer");
}

/* Also while a job uses the buffer. */
static void destroy(void)
{
	vacate_slot();
}

void build_job(uint32_t tags[SLOTS])
{
	unsigned int one_in = 2 + random_below(12);

	finish_job();
	job_begin(&self.client);
	/* On the timed GPU, light workers then lend, and moves meet jobs that outlast a hold. */
	if (self.is_heavy)
		job_work(&self.client, random_below(random_below(50) ? 80000 : 2500000));
	self.expected_count = 0;
	job_read(&self.client, self.client.control.address, MAX_RESULTS - 1);
	for (int i = 0; i < SLOTS; i++) {
		const struct slot *slot = &self.slots[i];

		tags[i] = slot->tag;
		if (!slot->buffer.handle || random_below(one_in))
			continue;
		job_list(&self.client, &slot->buffer);
		if (!slot->shared && (!slot->tag || !random_below(4)))
			tags[i] = new_tag();
		for (int mark = 0; mark < MARKS; mark++) {
			uint64_t address = slot->buffer.address + mark_offset(slot, mark);

			if (can_check(slot)) {
				job_read(&self.client, address, self.expected_count);
				self.expected[self.expected_count++] =
					(struct mark){ *slot, slot, mark };
			}
			if (tags[i] != slot->tag)
				job_write(&self.client, address, tags[i] + mark);
		}
	}
}

static void submit(void)
{
	uint32_t tags[SLOTS];

	build_job(tags);
	self.job_running = succeeded(
		job_submit(&self.client, random_below(4) ? AMDGPU_HW_IP_GFX : AMDGPU_HW_IP_COMPUTE),
		"submit");
	for (int i = 0; self.job_running && i < SLOTS; i++)
		self.slots[i].tag = tags[i];
}

void access_marks(struct slot *slot)
{
	uint32_t tag = slot->shared ? slot->tag : new_tag();

	finish_job();
	for (int mark = 0; mark < MARKS; mark++) {
		volatile uint32_t *word = &slot->buffer.words[mark_offset(slot, mark) / 4];
		uint32_t found = *word;

		if (can_check(slot))
			expect_mark(found, &(struct mark){ *slot, slot, mark }, "CPU");
		if (tag != slot->tag)
			*word = tag + mark;
	}
	slot->tag = tag;
}

static void access_by_cpu(void)
{
	struct slot *slot = random_slot();

	if (!slot || slot->imported || slot->buffer.flags & AMDGPU_GEM_CREATE_NO_CPU_ACCESS ||
	    !succeeded(buffer_map(&self.client, &slot->buffer), "map a buffer"))
		return;
	access_marks(slot);
	if (!random_below(8))
		buffer_unmap(&slot->buffer);
}

static void set_placement(void)
{
	struct slot *slot = random_slot();
	uint64_t domains = random_domains();

	if (slot && !slot->shared)
		succeeded(client_gem_op(&self.client, slot->buffer.handle,
					AMDGPU_GEM_OP_SET_PLACEMENT, &domains),
			  "set a placement");
}

static void change_priority(void)
{
	static const uint32_t common[] = { 0, 1, BUFFER_PRIORITY_DEFAULT, BUFFER_PRIORITY_MAX };
	uint32_t priority = random_below(2) ? common[random_below(ARRAY_SIZE(common))] :
					      random_below(BUFFER_PRIORITY_MAX + 1);
	struct slot *slot = random_slot();
	uint64_t value = priority;
	int err;

	if (!slot || slot->imported)
		return;
	err = client_gem_op(&self.client, slot->buffer.handle, AMDGPU_GEM_OP_SET_PRIORITY, &value);
	if (!board->has_series)
		expect_error(err, -EINVAL, "a priority on the stock kernel");
	else if (succeeded(err, "set a priority"))
		slot->priority = priority;
}

static void get_priority(void)
{
	struct slot *slot = random_slot();
	uint64_t value = 0;

	if (board->has_series && slot && !slot->imported &&
	    succeeded(client_gem_op(&self.client, slot->buffer.handle, AMDGPU_GEM_OP_GET_PRIORITY,
				    &value),
		      "get a priority") &&
	    value != slot->priority)
		fail("a buffer has priority %#lx, not %#x", value, slot->priority);
}

void ask_budget(void)
{
	uint64_t vram = board->cards[self.card].vram_total;
	struct drm_amdgpu_info_vram_budget answer;

	if (board->has_series &&
	    succeeded(query_info(self.client.fd, AMDGPU_INFO_VRAM_BUDGET, &answer, sizeof(answer)),
		      "query the budget") &&
	    (answer.budget > vram || answer.resident > vram || (int64_t)answer.evicted < 0))
		fail("impossible figures: budget %llu, resident %llu, evicted %llu", answer.budget,
		     answer.resident, answer.evicted);
}

void read_state(void)
{
	const char *address = board->cards[self.card].address;

	if (random_below(4))
		get("/proc/self/fdinfo/%d", self.client.fd);
	else
		get(CARD_DEBUGFS "/amdgpu_vram_%s", address,
		    random_below(2) ? "policy" : "buffers");
}

static void pin(void)
{
	struct slot *slot;

	if (!self.has_display)
		return;
	if (!random_below(8)) {
		succeeded(scanout_show(&self.client, NULL, &self.framebuffer), "end a scanout");
		return;
	}

	slot = vacate_slot();
	slot->buffer.size = SCANOUT_SIZE;
	slot->is_new = true;
	if (!succeeded(buffer_create(&self.client, &slot->buffer, VRAM), "create a framebuffer"))
		return;
	/* Its data has to survive the move into a contiguous range. */
	submit();
	succeeded(scanout_show(&self.client, &slot->buffer, &self.framebuffer), "pin a buffer");
}

void go_idle(void)
{
	sleep_ms(IDLE_AFTER_MS);
}

void leave(void)
{
	_exit(0);
}

const struct action operations[] = {
	{ "create", 600, create },
	{ "free", 100, destroy },
	{ "submit", 800, submit },
	{ "cpu-access", 1200, access_by_cpu },
	{ "set-priority", 3500, change_priority },
	{ "get-priority", 1300, get_priority },
	{ "set-placement", 300, set_placement },
	{ "export", 100, export_buffer },
	{ "import", 100, import_buffer },
	{ "pin", 60, pin },
	{ "budget", 1300, ask_budget },
	{ "read-state", 40, read_state },
	{ "bad-argument", 600, misuse_ioctl },
	{ "idle", 2, go_idle },
	{ "exit", 1, leave },
	{ NULL, 0, NULL },
};

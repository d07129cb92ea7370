// SPDX-License-Identifier: GPL-2.0-only
/* Runs the PM4 packets that touch memory, in GFX8's format, and skips the rest. */
#include <linux/bitfield.h>

#include "probe.h"
#include "softgpu.h"
#include "work.h"

#define HEADER_TYPE GENMASK(31, 30)
#define HEADER_COUNT GENMASK(29, 16)
#define HEADER_OPCODE GENMASK(15, 8)
#define TYPE_FILLER 2
#define TYPE_COMMAND 3
#define ONE_DWORD_NOP 0xffff1000

enum pm4_opcode {
	PM4_NOP = 0x10,
	PM4_WRITE_DATA = 0x37,
	PM4_INDIRECT_BUFFER = 0x3f,
	PM4_COPY_DATA = 0x40,
	PM4_EVENT_WRITE_EOP = 0x47,
	PM4_RELEASE_MEM = 0x49,
	PM4_DMA_DATA = 0x50,
};

/* WRITE_DATA and COPY_DATA */
#define DATA_SRC GENMASK(3, 0)
#define DATA_DST GENMASK(11, 8)
#define DATA_SRC_IMMEDIATE 5
#define DATA_SRC_CLOCK 9
#define WRITE_ONE_ADDRESS BIT(16)
#define COPY_64BIT BIT(16)

#define DMA_DST GENMASK(21, 20)
#define DMA_SRC GENMASK(30, 29)
#define DMA_SRC_DATA 2
#define DMA_BYTES GENMASK(20, 0)
#define DMA_REGISTER_SPACE (BIT(26) | BIT(27))

#define EOP_ADDRESS GENMASK_ULL(47, 0)
#define EOP_DATA GENMASK_ULL(63, 61)
enum eop_data { EOP_NOTHING, EOP_32BIT, EOP_64BIT, EOP_CLOCK };

#define RELEASE_DATA GENMASK(31, 29)
#define RELEASE_INTERRUPT GENMASK(26, 24)
#define INTERRUPT_AFTER_WRITE 2

#define IB_ADDRESS GENMASK_ULL(47, 2)
#define IB_DWORDS GENMASK(19, 0)
#define IB_CHAIN BIT(20)

static bool data_selects_memory(u32 select)
{
	return select == 1 || select == 2 || select == 5;
}

static bool dma_selects_memory(u32 select)
{
	return select == 0 || select == 3;
}

static void run_write_data(struct softgpu_ib *body)
{
	u32 control = softgpu_ib_next(body);
	u64 dst = softgpu_ib_next64(body);

	if (!data_selects_memory(FIELD_GET(DATA_DST, control)))
		return;

	while (body->dwords_left && !body->access->faulted) {
		u32 word = softgpu_ib_next(body);

		softgpu_write(body->access, dst, &word, sizeof(word));
		if (!(control & WRITE_ONE_ADDRESS))
			dst += sizeof(word);
	}
}

static void run_copy_data(struct softgpu_ib *body)
{
	u32 control = softgpu_ib_next(body);
	u64 src = softgpu_ib_next64(body);
	u64 dst = softgpu_ib_next64(body);
	size_t size = control & COPY_64BIT ? sizeof(u64) : sizeof(u32);
	u32 source = FIELD_GET(DATA_SRC, control);
	u64 value = 0;

	if (!data_selects_memory(FIELD_GET(DATA_DST, control)))
		return;

	if (source == DATA_SRC_IMMEDIATE)
		value = src;
	else if (source == DATA_SRC_CLOCK)
		value = softgpu_timestamp(body->access);
	else if (data_selects_memory(source))
		softgpu_read(body->access, src, &value, size);
	softgpu_write(body->access, dst, &value, size);
}

static void run_dma_data(struct softgpu_ib *body)
{
	u32 control = softgpu_ib_next(body);
	u64 src = softgpu_ib_next64(body);
	u64 dst = softgpu_ib_next64(body);
	u32 command = softgpu_ib_next(body);
	u32 source = FIELD_GET(DMA_SRC, control);
	u32 size = FIELD_GET(DMA_BYTES, command);

	if (!dma_selects_memory(FIELD_GET(DMA_DST, control)) || command & DMA_REGISTER_SPACE)
		return;

	if (source == DMA_SRC_DATA)
		softgpu_fill(body->access, dst, lower_32_bits(src), size);
	else if (dma_selects_memory(source) && src != dst)
		softgpu_copy(body->access, dst, src, size);
	else if (dma_selects_memory(source) && body->access->engine->gpu->card)
		softgpu_charge_read(body->access, src, size, size); /* a prefetch */
}

static void write_eop_data(struct softgpu_access *access, u64 addr, enum eop_data data, u64 value)
{
	if (data == EOP_NOTHING)
		return;
	if (data >= EOP_CLOCK)
		value = softgpu_timestamp(access);
	softgpu_write(access, addr & EOP_ADDRESS, &value,
		      data == EOP_32BIT ? sizeof(u32) : sizeof(u64));
}

static void run_end_of_pipe(struct softgpu_ib *body)
{
	u64 target, value;

	softgpu_ib_skip(body, 1);
	target = softgpu_ib_next64(body);
	value = softgpu_ib_next64(body);
	write_eop_data(body->access, target, FIELD_GET(EOP_DATA, target), value);
}

static void run_release_mem(struct softgpu_ib *body)
{
	u64 target, value;
	u32 control;

	softgpu_ib_skip(body, 1);
	control = softgpu_ib_next(body);
	target = softgpu_ib_next64(body);
	value = softgpu_ib_next64(body);
	write_eop_data(body->access, target, FIELD_GET(RELEASE_DATA, control), value);
	if (FIELD_GET(RELEASE_INTERRUPT, control) == INTERRUPT_AFTER_WRITE)
		softgpu_kfd_interrupt(body->access, value);
}

static void run_probe(struct softgpu_ib *body)
{
	struct softgpu_ib table = { .access = body->access };
	u64 results;
	u32 count;

	count = softgpu_ib_next(body);
	table.addr = round_down(softgpu_ib_next64(body), sizeof(u32));
	table.dwords_left = 2 * count;
	results = softgpu_ib_next64(body);
	if (!table.addr)
		table = *body;

	while (count && !body->access->faulted) {
		u8 places[256];
		u32 batch = min_t(u32, count, sizeof(places));

		for (u32 i = 0; i < batch; i++)
			places[i] = softgpu_place_of(body->access, softgpu_ib_next64(&table));
		softgpu_write(body->access, results, places, batch);
		results += batch;
		count -= batch;
	}
}

static void run_work(struct softgpu_ib *body)
{
	softgpu_charge_time(body->access, softgpu_ib_next(body));
	while (body->dwords_left >= SOFTGPU_RANGE_DWORDS && softgpu_ib_more(body)) {
		u64 addr = softgpu_ib_next64(body);
		u32 size = softgpu_ib_next(body);

		if (!softgpu_charge_read(body->access, addr, size, softgpu_ib_next(body)))
			softgpu_fault(body->access, "cannot read all of the range at", addr);
	}
}

static void run_nop(struct softgpu_ib *body)
{
	u32 dwords = body->dwords_left + 1, magic;

	if (dwords < SOFTGPU_WORK_DWORDS)
		return;

	magic = softgpu_ib_next(body);
	if (magic == SOFTGPU_PROBE_MAGIC && dwords >= SOFTGPU_PROBE_DWORDS)
		run_probe(body);
	else if (magic == SOFTGPU_WORK_MAGIC && body->access->engine->gpu->card)
		run_work(body);
}

/* Returns whether @target replaces the current buffer rather than being called from it. */
static bool parse_indirect_buffer(struct softgpu_ib *body, struct softgpu_ib *target)
{
	u64 addr = softgpu_ib_next64(body);
	u32 control = softgpu_ib_next(body);

	*target = (struct softgpu_ib){
		.access = body->access,
		.addr = addr & IB_ADDRESS,
		.dwords_left = FIELD_GET(IB_DWORDS, control),
	};
	return control & IB_CHAIN;
}

/* The length of a packet, with its @header */
u32 softgpu_pm4_dwords(u32 header)
{
	if (header == ONE_DWORD_NOP || FIELD_GET(HEADER_TYPE, header) == TYPE_FILLER)
		return 1;
	return FIELD_GET(HEADER_COUNT, header) + 2;
}

/* Returns true if the packet is an INDIRECT_BUFFER, which is left in @body. */
static bool run_packet(struct softgpu_ib *ib, struct softgpu_ib *body)
{
	u32 header = softgpu_ib_next(ib);

	*body = *ib;
	body->dwords_left = softgpu_pm4_dwords(header) - 1;
	if (!body->dwords_left)
		return false;

	softgpu_ib_skip(ib, body->dwords_left);
	if (FIELD_GET(HEADER_TYPE, header) != TYPE_COMMAND)
		return false;

	switch (FIELD_GET(HEADER_OPCODE, header)) {
	case PM4_NOP:
		run_nop(body);
		break;
	case PM4_WRITE_DATA:
		run_write_data(body);
		break;
	case PM4_COPY_DATA:
		run_copy_data(body);
		break;
	case PM4_DMA_DATA:
		run_dma_data(body);
		break;
	case PM4_EVENT_WRITE_EOP:
		run_end_of_pipe(body);
		break;
	case PM4_RELEASE_MEM:
		run_release_mem(body);
		break;
	case PM4_INDIRECT_BUFFER:
		return true;
	}
	return false;
}

void softgpu_run_pm4(struct softgpu_ib *ib)
{
	/* As in hardware, a buffer may call another, which may call no further. */
	struct softgpu_ib called = { .access = ib->access };

	for (;;) {
		struct softgpu_ib *active = called.dwords_left ? &called : ib;
		struct softgpu_ib body, target;

		if (!softgpu_ib_more(active))
			return;
		if (!run_packet(active, &body))
			continue;

		if (parse_indirect_buffer(&body, &target))
			*active = target;
		else if (active == ib)
			called = target;
		else
			softgpu_fault(ib->access, "buffers nested too deeply at", target.addr);
	}
}

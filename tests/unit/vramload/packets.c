// SPDX-License-Identifier: GPL-2.0-only
/* The packets that a real card gets. The lab runs only GFX8's, so each form is spelt out here. */
#include "amdgpu/pm4.h"
#include "amdgpu/reads.h"
#include "lib/units.h"
#include "tests/support/lib/unit.h"

#define ADDRESS 0x1200000000ULL

static uint32_t ib[1 << 16];

#define assert_packet(dwords, ...)                                   \
	do {                                                         \
		static const uint32_t expected[] = { __VA_ARGS__ };  \
                                                                     \
		assert_int_equal(dwords, ARRAY_SIZE(expected));      \
		assert_memory_equal(ib, expected, sizeof(expected)); \
	} while (0)

static struct reader dma(int gfx_major)
{
	return (struct reader){ READ_BY_DMA, gfx_major };
}

static void dma_reads_have_each_generations_form(void **unused)
{
	assert_packet(reads_emit(dma(6), ib, ADDRESS, 4096, 1024), 0xc0044100, 0xc00, 0x80000012,
		      0xc00, 0x12, 0x400);
	for (int major = 7; major <= 8; major++)
		assert_packet(reads_emit(dma(major), ib, ADDRESS, 4096, 1024), 0xc0055000,
			      0x60300000, 0xc00, 0x12, 0xc00, 0x12, 0x00200400);
	for (int major = 9; major <= 12; major++)
		assert_packet(reads_emit(dma(major), ib, ADDRESS, 4096, 1024), 0xc0055000,
			      0x60200000, 0xc00, 0x12, 0xc00, 0x12, 0x80000400);
}

static void a_job_waits_for_its_dma(void **unused)
{
	for (int major = 7; major <= 12; major++)
		assert_packet(reads_finish(dma(major), ib), 0xc0055000, 0xe0300000, 0, 0, 0, 0, 0);
	assert_int_equal(reads_finish(dma(6), ib), 0);
	assert_int_equal(reads_finish((struct reader){ READ_BY_WORK_PACKET, 8 }, ib), 0);
}

static void dma_reads_are_aligned_and_within_limits(void **unused)
{
	for (int round = 0; round < 2000; round++) {
		int major = 6 + round % 7, length = major == 6 ? 6 : 7;
		uint64_t size = 4 * KIB * (1 + random_below(round % 2 ? 4 : 65536));
		uint64_t bytes = round % 5 ? random_below(size) : size, sum = 0;
		uint32_t dwords = reads_emit(dma(major), ib, ADDRESS, size, bytes);

		assert_in_range(dwords, 0, reads_dwords(dma(major), size, bytes));
		for (const uint32_t *packet = ib; packet < ib + dwords; packet += length) {
			uint64_t to = packet[length - 3] | (uint64_t)packet[length - 2] << 32;
			uint32_t count = packet[length - 1] & (major <= 8 ? 0x1fffff : 0x3ffffff);

			assert_in_range(count, 32, major >= 11 ? 32767 : 0x1fffff);
			assert_int_equal((to | count) % 32, 0);
			/* The mark's cache line, of up to 256 bytes, is never written back. */
			assert_in_range(to, ADDRESS + 256, ADDRESS + size - count);
			sum += count;
		}
		assert_in_range(sum, excess(bytes, 256), bytes);
	}
}

static void stamps_are_written_and_read_without_dma(void **unused)
{
	assert_packet(pm4_write64(ib, ADDRESS + 8, 0x500000007), 0xc0043700, 0x00100500, 8, 0x12, 7,
		      5);
	assert_packet(pm4_copy64(ib, ADDRESS + 8, 0x3400000010), 0xc0044000, 0x00110501, 0x10, 0x34,
		      8, 0x12);
}

static void padding_is_one_nop_with_a_body(void **unused)
{
	for (uint32_t before = 0; before < 16; before++) {
		uint32_t padding = pm4_pad(ib, before);

		assert_in_range(padding, 2, 9);
		assert_int_equal((before + padding) % 8, 0);
		assert_int_equal(ib[0], 0xc0001000 | (padding - 2) << 16);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(dma_reads_have_each_generations_form),
		cmocka_unit_test(a_job_waits_for_its_dma),
		cmocka_unit_test(dma_reads_are_aligned_and_within_limits),
		cmocka_unit_test(stamps_are_written_and_read_without_dma),
		cmocka_unit_test(padding_is_one_nop_with_a_body),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}

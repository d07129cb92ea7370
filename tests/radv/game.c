// SPDX-License-Identifier: GPL-2.0-only
#include "game.h"

#include <string.h>
#include <time.h>
#include <unistd.h>

#include "placement.h"

#define FRAME_GAP_US 50000
#define PAGE_WORDS (4096 / sizeof(uint64_t))

struct chunk {
	struct memory memory;
	enum group group;
	uint64_t seed;
};

struct staging {
	struct memory memory;
	uint64_t *words;
};

struct game_totals game_totals;
void (*game_frame_hook)(void);

static struct chunk chunks[MAX_CHUNKS];
static unsigned int chunk_count;
static VkDeviceSize chunk_size;
static uint64_t chunk_pages;
static struct staging upload, download;

static uint64_t scramble(uint64_t number)
{
	return number * 0x9e3779b97f4a7c15;
}

/*
 * Each page starts with a stamp that no other page has, in this process or another. The rest is
 * the same in all chunks, which spares the emulated CPU most of the writing.
 */
static uint64_t stamp_of(const struct chunk *chunk, uint64_t page)
{
	return scramble(chunk->seed + page);
}

static void stage_contents(const struct chunk *chunk)
{
	for (uint64_t page = 0; page < chunk_pages; page++)
		upload.words[page * PAGE_WORDS] = stamp_of(chunk, page);
}

/*
 * The lab's GPU runs no shaders. RADV copies without one when the size is small or is not a
 * multiple of four.
 */
static void copy_chunk(VkBuffer from, VkBuffer to)
{
	VkBufferCopy regions[] = { { 0, 0, chunk_size - 1 },
				   { chunk_size - 1, chunk_size - 1, 1 } };

	commands_begin();
	vkCmdCopyBuffer(device.commands, from, to, 2, regions);
	commands_end();
}

static void write_chunk(const struct chunk *chunk)
{
	stage_contents(chunk);
	copy_chunk(upload.memory.buffer, chunk->memory.buffer);
}

static void check_chunk(const struct chunk *chunk)
{
	stage_contents(chunk);
	copy_chunk(chunk->memory.buffer, download.memory.buffer);
	game_totals.mismatches += memcmp(upload.words, download.words, chunk_size) != 0;
	game_totals.checked_bytes += chunk_size;
}

static struct staging create_staging(void)
{
	struct staging staging = { .memory = memory_create(chunk_size, HOST_LOCAL, NO_PRIORITY) };

	VK(vkMapMemory(device.handle, staging.memory.handle, 0, VK_WHOLE_SIZE, 0,
		       (void **)&staging.words));
	return staging;
}

void game_start(void)
{
	chunk_size = device.vram_size / CHUNKS_IN_VRAM;
	chunk_pages = chunk_size / (PAGE_WORDS * sizeof(uint64_t));
	upload = create_staging();
	download = create_staging();
	for (uint64_t i = 0; i < chunk_pages * PAGE_WORDS; i++)
		upload.words[i] = scramble(i);
}

void game_end(void)
{
	group_free(FIRST);
	group_free(SECOND);
	memory_destroy(&upload.memory);
	memory_destroy(&download.memory);
}

void group_grow(enum group group, unsigned int count, VkMemoryPropertyFlags type, float priority)
{
	static uint64_t serial;

	if (chunk_count + count > MAX_CHUNKS)
		errx(1, "more than %d chunks", MAX_CHUNKS);
	while (count--) {
		struct chunk *chunk = &chunks[chunk_count++];

		chunk->memory = memory_create(chunk_size, type, priority);
		chunk->group = group;
		chunk->seed = (uint64_t)getpid() << 42 | ++serial << 32;
		write_chunk(chunk);
	}
}

void group_set_priority(enum group group, float priority)
{
	for (unsigned int i = 0; i < chunk_count; i++)
		if (chunks[i].group == group)
			memory_set_priority(chunks[i].memory.handle, priority);
}

void group_free(enum group group)
{
	unsigned int kept = 0;

	for (unsigned int i = 0; i < chunk_count; i++)
		if (chunks[i].group == group)
			check_chunk(&chunks[i]);
	for (unsigned int i = 0; i < chunk_count; i++) {
		if (chunks[i].group == group)
			memory_destroy(&chunks[i].memory);
		else
			chunks[kept++] = chunks[i];
	}
	chunk_count = kept;
}

static unsigned int list_bos(enum group group, const struct bo **bos)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < chunk_count; i++)
		if (chunks[i].group == group)
			bos[count++] = chunks[i].memory.bo;
	return count;
}

uint64_t group_bytes_in_vram(enum group group)
{
	const struct bo *bos[MAX_CHUNKS];

	return bytes_in_vram(bos, list_bos(group, bos));
}

unsigned int group_percent_in_vram(enum group group)
{
	const struct bo *bos[MAX_CHUNKS];
	unsigned int count = list_bos(group, bos);

	if (!count)
		errx(1, "the group is empty");
	return 100 * bytes_in_vram(bos, count) / (count * chunk_size);
}

/* Reads another stamp of each chunk every time, so contents are also checked while they move. */
void play_frame(void)
{
	static uint64_t frame;
	uint64_t page = ++frame * 7919 % chunk_pages;

	commands_begin();
	for (unsigned int i = 0; i < chunk_count; i++) {
		VkBufferCopy stamp = { .srcOffset = page * PAGE_WORDS * sizeof(uint64_t),
				       .dstOffset = i * sizeof(uint64_t),
				       .size = sizeof(uint64_t) };

		vkCmdCopyBuffer(device.commands, chunks[i].memory.buffer, download.memory.buffer, 1,
				&stamp);
	}
	if (game_frame_hook)
		game_frame_hook();
	commands_end();
	for (unsigned int i = 0; i < chunk_count; i++)
		game_totals.mismatches += download.words[i] != stamp_of(&chunks[i], page);
	usleep(FRAME_GAP_US);
}

uint64_t now_ms(void)
{
	struct timespec now;

	clock_gettime(CLOCK_MONOTONIC, &now);
	return now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

void play_for(unsigned int ms)
{
	for (uint64_t end = now_ms() + ms; now_ms() < end;)
		play_frame();
}

void play_until_resident(enum group group)
{
	uint64_t end = now_ms() + PATIENCE_MS;

	do
		play_frame();
	while (group_percent_in_vram(group) < 100 && now_ms() < end);
}

// SPDX-License-Identifier: GPL-2.0-only
/*
 * Oversubscribes a qxl card beside an amdgpu card, and checks every word of its buffers, for
 * qxl.sh. Each buffer has a size of its own, by which a trace can tell it, and which is printed.
 *
 * Nothing here sends the card a command: a thread of the host would answer, in its own time.
 */
#include <fcntl.h>
#include <qxl_drm.h>
#include <stdio.h>
#include <sys/mman.h>
#include <xf86drm.h>

#include "tests/support/lab/must.h"

#define BUFFERS 48
#define SURFACE_32_XRGB 32

struct buffer {
	uint32_t handle;
	uint32_t size;
	uint32_t *words; /* NULL once it is freed */
};

static struct buffer buffers[BUFFERS];
static int qxl, amdgpu;

static int open_card(const char *path)
{
	int fd = open(path, O_RDWR | O_CLOEXEC);

	if (fd < 0)
		err(1, "cannot open %s", path);
	return fd;
}

static uint32_t pattern(uint32_t index, uint32_t word)
{
	return index << 24 | word;
}

static uint32_t allocate_vram(uint32_t size)
{
	struct drm_qxl_alloc args = { .size = size };

	must(drmCommandWriteRead(qxl, DRM_QXL_ALLOC, &args, sizeof(args)), "allocate VRAM");
	return args.handle;
}

/* A surface prefers the surface memory, and falls back to VRAM. The driver adds a row. */
static uint32_t allocate_surface(uint32_t size)
{
	struct drm_qxl_alloc_surf args = {
		.format = SURFACE_32_XRGB,
		.width = PAGE / 4,
		.height = size / PAGE - 1,
		.stride = PAGE,
	};

	must(drmCommandWriteRead(qxl, DRM_QXL_ALLOC_SURF, &args, sizeof(args)),
	     "allocate a surface");
	return args.handle;
}

static void create(uint32_t index)
{
	struct buffer *buffer = &buffers[index];
	struct drm_qxl_map map = { 0 };

	/* Out of order, so that some buffers fit a hole and others need several victims. */
	buffer->size = (128 + 5 * (index * 19 % BUFFERS)) * PAGE;
	buffer->handle = index % 3 ? allocate_vram(buffer->size) : allocate_surface(buffer->size);
	printf("%u\n", buffer->size);

	map.handle = buffer->handle;
	must(drmCommandWriteRead(qxl, DRM_QXL_MAP, &map, sizeof(map)), "get a buffer's offset");
	buffer->words = mmap(NULL, buffer->size, PROT_READ | PROT_WRITE, MAP_SHARED, qxl,
			     (off_t)map.offset);
	if (buffer->words == MAP_FAILED)
		err(1, "cannot map a buffer");
	for (uint32_t word = 0; word < buffer->size / 4; word++)
		buffer->words[word] = pattern(index, word);
}

static void check_and_free(uint32_t index)
{
	struct buffer *buffer = &buffers[index];

	for (uint32_t word = 0; word < buffer->size / 4; word++)
		if (buffer->words[word] != pattern(index, word))
			errx(1, "word %u of buffer %u is %#x", word, index, buffer->words[word]);
	munmap(buffer->words, buffer->size);
	buffer->words = NULL;
	if (drmCloseBufferHandle(qxl, buffer->handle))
		err(1, "cannot free a buffer");
}

/* qxl pins a buffer on the card while it is imported, which brings an evicted one back. */
static uint32_t pin(uint32_t index)
{
	uint32_t import;
	int fd;

	if (drmPrimeHandleToFD(qxl, buffers[index].handle, DRM_CLOEXEC, &fd) ||
	    drmPrimeFDToHandle(amdgpu, fd, &import))
		err(1, "cannot share a buffer");
	close(fd);
	return import;
}

static void unpin(uint32_t import)
{
	if (drmCloseBufferHandle(amdgpu, import))
		err(1, "cannot close an import");
}

int main(void)
{
	uint32_t index = 0, import;

	amdgpu = open_card("/dev/dri/renderD128");
	qxl = open_card("/dev/dri/card1");

	while (index < BUFFERS / 2)
		create(index++);
	import = pin(1);
	unpin(pin(2));
	for (uint32_t hole = 5; hole < index; hole += 5)
		check_and_free(hole);
	while (index < BUFFERS)
		create(index++);
	unpin(import);

	for (index = 0; index < BUFFERS; index += 4)
		if (buffers[index].words)
			unpin(pin(index));
	for (index = 0; index < BUFFERS; index++)
		if (buffers[index].words)
			check_and_free(index);
	return 0;
}

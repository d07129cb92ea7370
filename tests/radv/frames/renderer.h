/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * Frames on the timed lab. Its GPU runs no shaders, so a work packet states what a frame's shaders
 * would read, and the GPU charges that by where the memory is.
 */
#ifndef FRAMES_RENDERER_H
#define FRAMES_RENDERER_H

#include "tests/radv/device.h"

/* The next frame reads @percent, which may exceed 100, of @size bytes at @offset. */
void frame_read(const struct memory *memory, uint64_t offset, uint32_t size, unsigned int percent);
/* Runs the frame, which takes @microseconds besides its reads, and waits for it. */
void frame_run(unsigned int microseconds);

#endif

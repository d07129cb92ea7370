/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * A client's ideal frame: its frame time on a timed card, with the placement of whole buffers
 * that is best for it and leaves every other program its frame rate. A program that cannot reach
 * its cap, or has none, keeps an equal share of VRAM instead. dmem's settings play no part.
 */
#ifndef VRAMLOAD_IDEAL_FRAME_H
#define VRAMLOAD_IDEAL_FRAME_H

#include "gpu_time.h"

/* In ns, for the buffers that frames read now. Returns 0 unless @process is active. */
double ideal_frame(const struct state *state, int process, uint64_t capacity,
		   const struct softgpu_card *card);

#endif

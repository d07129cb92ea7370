/* SPDX-License-Identifier: GPL-2.0-only */
/* Each case measures and prints "NAME VALUE" lines. radv.sh judges them. */
#ifndef RADV_CASES_H
#define RADV_CASES_H

#include <stdint.h>

void report(const char *name, int64_t value);

/* interface.c: what passes between the application, the driver and the kernel */
void case_describe(void);
void case_allocate(void);
void case_swapchain(void);
void case_set(void);
void case_import(void);
void case_misuse(void);

/* residency.c: what ends up in VRAM */
void case_high_first(void);
void case_low_first(void);
void case_interleaved(void);
void case_one_step_apart(void);
void case_swap(void);
void case_driver_buffers(void);
void case_zero(void);
void case_budget(void);
void case_unevict(void);

#endif

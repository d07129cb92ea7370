/* SPDX-License-Identifier: GPL-2.0-only */
#ifndef VRAMLOAD_GENERATE_H
#define VRAMLOAD_GENERATE_H

#include <stdint.h>
#include <stdio.h>

/* Writes a random scenario. Each phase expects rest, and that no waiting buffer is entitled. */
void generate_scenario(uint32_t seed, FILE *out);

/* Writes a random scenario for the timed lab, with a client named "game" and others beside it. */
void generate_load(uint32_t seed, FILE *out);

/* The same, where the first of the others is a model under ROCm. */
void generate_rocm(uint32_t seed, FILE *out);

#endif

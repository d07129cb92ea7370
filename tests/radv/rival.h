/* SPDX-License-Identifier: GPL-2.0-only */
/* A second Vulkan client: this program again, in a process of its own. */
#ifndef RADV_RIVAL_H
#define RADV_RIVAL_H

/* Plays frames until the rival has filled its memory. It then submits nothing. */
void rival_start(void);
/* From now on it plays frames too. */
void rival_activate(void);
/* Plays frames until it has exited. Ends the program if the rival failed. */
void rival_stop(void);

/* The other side */
void rival_serve(void);

#endif

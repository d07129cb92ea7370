/* SPDX-License-Identifier: GPL-2.0-only */
/* The tables that several views show. Each is for one card, and the caller frees it. */
#ifndef VRAMTRACE_MODEL_TABLES_H
#define VRAMTRACE_MODEL_TABLES_H

#include "text_table.h"
#include "vramtrace/model/query.h"

/* Totals and peaks over the whole session. */
struct text_table table_of_processes(const struct model *model, const struct card *card);
struct text_table table_of_times(const struct model *model, const struct card *card);
struct text_table table_of_causes(const struct card *card);
struct text_table table_of_refusals(const struct card *card);
struct text_table table_of_eviction_pairs(const struct model *model, const struct card *card);
struct text_table table_of_buffers(const struct model *model, const struct list *buffers,
				   bool with_moves);

/* "card0 (0000:03:00.0)" */
struct card_label {
	char text[32];
};
struct card_label card_label(const struct card *card);

const char *kernel_kind(const struct model *model);
const char *cgroup_text(const struct process *process);

/* These say "unknown" where that is so. */
struct unit_text load_text(uint64_t gpu_ns, uint64_t span_ns);
struct unit_text known_time_text(uint64_t ns);

/* The sum of the losses, with a "+" if the slowed part is unknown. */
struct unit_text lost_text(const struct times *times);
/* The same for all processes on @card, over the whole session. */
struct unit_text card_lost_text(const struct model *model, const struct card *card);

/* What @account lost between the last two ticks, for each second. */
struct times recent_time_rates(const struct model *model, const struct account *account);

#endif

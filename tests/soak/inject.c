// SPDX-License-Identifier: GPL-2.0-only
/* Events that make moves and allocations fail for a while */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "soak.h"

#define ALLOWED_FAILURES 1000000000

struct module_text {
	const char *name;
	uint64_t start, end;
};

unsigned long failed_moves, failed_allocations, failed_kmallocs;

/* Returns how many of @what the software GPU made fail. */
static uint64_t inject(const char *what, unsigned int percent)
{
	char dir[64], file[32];
	uint64_t before, failed = 0;

	snprintf(dir, sizeof(dir), CARD_DEBUGFS "/softgpu", board->cards[!random_below(4)].address);
	snprintf(file, sizeof(file), "fail_%s", what);
	before = number_after(get("%s/failed_%s", dir, what), "");
	board->injections++;
	put_number(percent, dir, file);
	for (int round = 0; !failed && round < MAX_ROUNDS; round++) {
		workers_run(OPERATIONS_DURING);
		failed = number_after(get("%s/failed_%s", dir, what), "") - before;
	}
	put_number(0, dir, file);
	board->injections++;
	return failed;
}

void inject_moves(void)
{
	failed_moves += inject("moves", 5 + random_below(45));
}

void inject_allocations(void)
{
	failed_allocations += inject("allocations", 2 + random_below(28));
}

bool can_fail_kmalloc(void)
{
	return !access(DEBUGFS "/failslab", F_OK);
}

/* Reading the symbols is slow, so it is done only when the module has moved. */
static void locate(struct module_text *text)
{
	uint64_t start = number_after(get("/sys/module/%s/sections/.text", text->name), "");
	char line[1024], tag[32];
	FILE *symbols;

	if (start == text->start)
		return;
	symbols = fopen("/proc/kallsyms", "re");
	if (!symbols)
		fail("cannot read the kernel's symbols: %m");
	snprintf(tag, sizeof(tag), "[%s]", text->name);
	text->start = text->end = start;
	while (fgets(line, sizeof(line), symbols)) {
		char *rest;
		uint64_t address = strtoull(line, &rest, 16);

		if (!strncasecmp(rest, " t ", 3) && strstr(rest, tag) && address > text->end)
			text->end = address;
	}
	fclose(symbols);
}

/*
 * The kernel's own injection, for what TTM allocates. amdgpu's allocations are
 * spared: the series adds none, and the base does not survive their failure.
 */
void inject_kmalloc(void)
{
	const char *dir = random_below(3) ? DEBUGFS "/failslab" : DEBUGFS "/fail_page_alloc";
	static struct module_text ttm = { .name = "ttm" }, amdgpu = { .name = "amdgpu" };

	workers_pause();
	locate(&ttm);
	locate(&amdgpu);
	workers_resume();
	put_number(ttm.start, dir, "require-start");
	put_number(ttm.end, dir, "require-end");
	put_number(amdgpu.start, dir, "reject-start");
	put_number(amdgpu.end, dir, "reject-end");
	/* The frames that are looked at have to reach TTM, but not its caller. */
	put_number(4 + random_below(5), dir, "stacktrace-depth");
	put_number(0, dir, "verbose");
	put_number(ALLOWED_FAILURES, dir, "times");
	put("N", "%s/ignore-gfp-wait", dir);
	if (strstr(dir, "page")) {
		put("N", "%s/ignore-gfp-highmem", dir);
		put_number(0, dir, "min-order");
	}

	board->injections++;
	put_number(1 + random_below(20), dir, "probability");
	workers_run(OPERATIONS_DURING);
	put_number(0, dir, "probability");
	board->injections++;
	failed_kmallocs += ALLOWED_FAILURES - number_after(get("%s/times", dir), "");
}

// SPDX-License-Identifier: GPL-2.0-only
#include "request.h"

#include <errno.h>
#include <string.h>
#include <strings.h>

#include "lib/message.h"

enum {
	OPTION_PROTECT = 0x100,
	OPTION_MAX,
	OPTION_DEVICE
};

static int amount_parse(const char *text, struct amount *amount, struct failure *why)
{
	struct size *size = &amount->size;
	int err;

	*amount = (struct amount){ .given = true, .size.value = BYTES_UNLIMITED };
	if (!strcasecmp(text, "max"))
		return 0;

	err = size_parse(text, size, why);
	if (err)
		return err;
	if (size->relative && size_resolve(*size, GIB) > GIB)
		return failure_set(why, ERANGE, "'%s' is more than all of VRAM", text);
	if (!size->relative && size->value && size->value < SMALLEST_SIZE)
		return failure_set(why, ERANGE, "'%s' is only %s: write 1M or more, with a unit",
				   text, size_format(size->value).text);
	return 0;
}

int protect_parse(const char *text, struct amount *amount, struct failure *why)
{
	return amount_parse(strcasecmp(text, "none") ? text : "0", amount, why);
}

int max_parse(const char *text, struct amount *amount, struct failure *why)
{
	int err = amount_parse(strcasecmp(text, "none") ? text : "max", amount, why);

	if (!err && !amount->size.value)
		return failure_set(
			why, ERANGE,
			"a limit of 0 leaves no room to open the GPU; 'none' lifts a limit");
	return err;
}

uint64_t amount_on(const struct amount *amount, const struct gpu *gpu)
{
	return size_resolve(amount->size, gpu->vram_total);
}

bool request_protects(const struct request *request)
{
	return request->protect.given && request->protect.size.value;
}

bool request_limits(const struct request *request)
{
	return request->max.given && request->max.size.value != BYTES_UNLIMITED;
}

/* Takes the size from "--protect 2G", which argp would leave as an argument. */
static const char *take_detached_size(struct argp_state *state)
{
	const char *next = state->next < state->argc ? state->argv[state->next] : "";
	bool is_pid = !next[strspn(next, "0123456789")];
	struct size size;

	if (strcasecmp(next, "none") != 0 && (is_pid || size_parse(next, &size, NULL)))
		return "max";
	state->next++;
	return next;
}

static error_t parse_protect(int key, char *arg, struct argp_state *state)
{
	struct request *request = state->input;
	struct failure why;

	if (key != OPTION_PROTECT)
		return ARGP_ERR_UNKNOWN;
	if (protect_parse(arg ? arg : take_detached_size(state), &request->protect, &why))
		usage_error("--protect: %s", why.text);
	return 0;
}

static error_t parse_max(int key, char *arg, struct argp_state *state)
{
	struct request *request = state->input;
	struct failure why;

	if (key != OPTION_MAX)
		return ARGP_ERR_UNKNOWN;
	if (max_parse(arg, &request->max, &why))
		usage_error("--max: %s", why.text);
	return 0;
}

static void choose_gpus(struct request *request)
{
	struct gpus *gpus = &request->gpus;
	const struct gpu *chosen;
	struct failure why;

	if (gpus_list("/sys", gpus))
		gpus->count = 0;
	if (!request->device)
		return;

	chosen = gpus_find(gpus, request->device, &why);
	if (!chosen)
		usage_error("--device: %s", why.text);
	gpus->items[0] = *chosen;
	gpus->count = 1;
}

static error_t parse_device(int key, char *arg, struct argp_state *state)
{
	struct request *request = state->input;

	if (key == OPTION_DEVICE && request->device)
		usage_error("--device takes one GPU; leave it out to mean all of them");
	else if (key == OPTION_DEVICE)
		request->device = arg;
	else if (key == ARGP_KEY_END)
		choose_gpus(request);
	else
		return ARGP_ERR_UNKNOWN;
	return 0;
}

static const struct argp_option protect_options[] = {
	{ "protect", OPTION_PROTECT, "SIZE", OPTION_ARG_OPTIONAL,
	  "Keep this much in VRAM ahead of others: 4G, 80%, none (default: all)", 0 },
	{ 0 },
};

static const struct argp_option max_options[] = {
	{ "max", OPTION_MAX, "SIZE", 0, "Use no more VRAM than this: 2G, 25%, none", 0 },
	{ 0 },
};

static const struct argp_option device_options[] = {
	{ "device", OPTION_DEVICE, "GPU", 0,
	  "One GPU, as 0000:03:00.0, card1 or renderD128 (default: each GPU)", 0 },
	{ 0 },
};

const struct argp protect_argp = { .options = protect_options, .parser = parse_protect };
const struct argp max_argp = { .options = max_options, .parser = parse_max };
const struct argp device_argp = { .options = device_options, .parser = parse_device };

const struct argp_child request_children[] = {
	{ .argp = &protect_argp },
	{ .argp = &max_argp },
	{ .argp = &device_argp },
	{ 0 },
};

void request_attach(struct argp_state *state, const struct argp_child *children,
		    struct request *request)
{
	for (size_t i = 0; children[i].argp; i++)
		state->child_inputs[i] = request;
}

// SPDX-License-Identifier: GPL-2.0-only
#include "names.h"

const char *const kind_names[EVENT_KINDS] = {
	[EVENT_MOVE] = "move",	       [EVENT_BUFFER] = "buffer",
	[EVENT_DESTROY] = "destroy",   [EVENT_PRIORITY] = "priority",
	[EVENT_REFUSED] = "refused",   [EVENT_PROCESS] = "process",
	[EVENT_EXIT] = "exit",	       [EVENT_CLIENT] = "client",
	[EVENT_CGROUP] = "cgroup",     [EVENT_DEVICE] = "device",
	[EVENT_BUDGET] = "budget",     [EVENT_LIMIT] = "limit",
	[EVENT_LOST] = "lost",	       [EVENT_SYNC_BEGIN] = "sync_begin",
	[EVENT_SYNC_END] = "sync_end", [EVENT_TICK] = "tick",
	[EVENT_PROGRAM] = "program",   [EVENT_JOB] = "job",
	[EVENT_DELAY] = "delay",       [EVENT_FAILURE] = "failure",
};

const char *const place_names[PLACES] = {
	"unset", "none", "system", "gtt", "vram", "other", "unknown",
};

const char *const cause_names[CAUSES] = {
	"validate", "evict",  "unevict", "fault",   "pin",
	"swapout",  "cgroup", "suspend", "unknown", "restore",
};

const char *const refusal_names[REFUSALS] = {
	"cold", "share", "limit", "backoff", "busy", "fragmented", "unknown",
};

const char *const state_names[STATES] = { "open", "active", "idle", "close" };

const char *const activity_names[ACTIVITIES] = { "unknown", "idle", "active" };

const char *const engine_names[ENGINES] = { "gfx", "compute", "other" };
const char *const delay_names[DELAYS] = { "blocked", "waiting", "stopped" };
const char *const call_names[CALLS] = { "submit", "allocate", "map", "fault" };

const char *const cause_meanings[CAUSES] = {
	[CAUSE_VALIDATE] = "placed for its user",
	[CAUSE_EVICT] = "pushed out for another buffer",
	[CAUSE_UNEVICT] = "brought back in the background",
	[CAUSE_FAULT] = "moved within the CPU's reach",
	[CAUSE_PIN] = "pinned, as for scanout",
	[CAUSE_SWAPOUT] = "swapped out",
	[CAUSE_CGROUP] = "shed by a cgroup's limit",
	[CAUSE_SUSPEND] = "saved for suspend",
	[CAUSE_UNKNOWN] = "seen only in the driver's counter",
	[CAUSE_RESTORE] = "put back before ROCm's queues restart",
};

const char *const refusal_meanings[REFUSALS] = {
	[REFUSAL_COLD] = "the buffer was cold or had priority 0",
	[REFUSAL_SHARE] = "its owner had its share",
	[REFUSAL_LIMIT] = "its cgroup was at its limit",
	[REFUSAL_BACKOFF] = "it had been refused or evicted lately",
	[REFUSAL_BUSY] = "the victims were busy",
	[REFUSAL_FRAGMENTED] = "no range could be cleared",
	[REFUSAL_UNKNOWN] = "a reason newer than this vramtrace",
};

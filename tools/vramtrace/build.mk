# SPDX-License-Identifier: GPL-2.0-only
PROGRAMS += vramtrace
vramtrace_SRCS := $(wildcard tools/vramtrace/*.c)
vramtrace_PKGS := json-c libbpf libcap ncursesw sqlite3
vramtrace_LIBS := -lm
vramtrace_CFLAGS := -isystem build/bpf
vramtrace_DEPS := build/bpf/vramtrace.skel.h

VRAMTRACE_MODEL_SRCS := $(wildcard tools/vramtrace/model*.c) \
	$(addprefix tools/vramtrace/,credit.c filter.c names.c query.c table.c usage.c view.c)

-include tools/vramtrace/metrics.mk

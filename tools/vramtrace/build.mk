# SPDX-License-Identifier: GPL-2.0-only
PROGRAMS += vramtrace
vramtrace_SRCS := $(wildcard tools/vramtrace/*.c)
vramtrace_PKGS := json-c libbpf libcap ncursesw sqlite3
vramtrace_LIBS := -lm
vramtrace_CFLAGS := -isystem build/bpf
vramtrace_DEPS := build/bpf/vramtrace.skel.h

VRAMTRACE_MODEL_SRCS := $(wildcard tools/vramtrace/model*.c) \
	$(addprefix tools/vramtrace/,credit.c filter.c names.c query.c table.c usage.c view.c)

unit-trace-tables_SRCS := $(addprefix tools/vramtrace/,credit.c table.c)
unit-trace-model_SRCS := $(VRAMTRACE_MODEL_SRCS) tools/vramtrace/verdict.c
unit-trace-inputs_SRCS := $(VRAMTRACE_MODEL_SRCS) $(wildcard tools/vramtrace/recording*.c) \
	$(addprefix tools/vramtrace/,checks.c csv.c mangohud.c)
unit-trace-inputs_PKGS := libcap sqlite3
unit-trace-inputs_LIBS := -lm

# Everything that reads a file, without what needs a kernel or a terminal.
trace_offline := $(VRAMTRACE_MODEL_SRCS) $(wildcard tools/lib/*.c \
	$(addprefix tools/vramtrace/,grid*.c html*.c recording*.c report_*.c)) \
	$(addprefix tools/vramtrace/,as_json.c csv.c frames.c mangohud.c replay.c study.c timeline.c \
		verdict.c width.c wrap.c)

build/fuzz/vramtrace: tests/trace/fuzz.c $(trace_offline) $(wildcard tools/vramtrace/*.h)
	$(call say,CC,$@)
	@mkdir -p $(@D)
	$(Q)$(CLANG) $(BASE_CFLAGS) -Wno-error -g $(SANITIZE) -fsanitize=fuzzer -o $@ \
		$(call pkg_cflags,json-c) $(filter %.c,$^) $(call pkg_libs,json-c sqlite3) -lm

tidy/tests/trace/fuzz.c: TIDY_CFLAGS = $(call pkg_cflags,json-c)

-include tools/vramtrace/metrics.mk

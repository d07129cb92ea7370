# SPDX-License-Identifier: GPL-2.0-only
PROGRAMS += vramtrace
vramtrace_SRCS := $(call sources_in,tools/vramtrace)
vramtrace_PKGS := libbpf libcap ncursesw sqlite3
vramtrace_LIBS := -lm
vramtrace_CFLAGS := -isystem build/bpf
vramtrace_DEPS := build/bpf/vramtrace.skel.h

INSTALL_DATA += tools/vramtrace/metrics/vramtrace-metrics.service:lib/systemd/system
INSTALL_DATA += tools/vramtrace/flight/vramtrace-flight.service:lib/systemd/system
INSTALL_DATA += tools/vramtrace/metrics/vramtrace.rules.yml:share/unevict/prometheus

vramtrace_model := $(call sources_in,tools/vramtrace/model)

unit-vramtrace-tables_SRCS := $(addprefix tools/vramtrace/model/,byte_window.c hash_table.c)
unit-vramtrace-model_SRCS := $(vramtrace_model) tools/vramtrace/report/verdict.c
unit-vramtrace-metrics_SRCS := $(vramtrace_model) \
	$(addprefix tools/vramtrace/commands/metrics/,cgroup_totals.c text.c)
unit-vramtrace-inputs_SRCS := $(vramtrace_model) $(call sources_in,tools/vramtrace/recording) \
	$(addprefix tools/vramtrace/,live/checks.c report/csv.c report/mangohud.c)
unit-vramtrace-inputs_PKGS := libcap sqlite3
unit-vramtrace-inputs_LIBS := -lm

unit-vramtrace-time_SRCS := $(vramtrace_model) $(call sources_in,tools/vramtrace/recording) \
	$(addprefix tools/vramtrace/report/,csv.c mangohud.c match.c play.c rhythm.c)
unit-vramtrace-time_PKGS := sqlite3
unit-vramtrace-time_LIBS := -lm

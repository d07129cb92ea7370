# SPDX-License-Identifier: GPL-2.0-only
TEST_PROGRAMS += bench-scaling bench-clients
bench-scaling_SRCS := bench/scaling.c $(GEM_CLIENT_SRCS) tools/amdgpu/queue.c
bench-scaling_PKGS := libdrm libdrm_amdgpu
bench-scaling_LIBS := -pthread
bench-clients_SRCS := bench/clients.c $(GEM_CLIENT_SRCS) tools/amdgpu/queue.c
bench-clients_PKGS := libdrm libdrm_amdgpu
bench-clients_LIBS := -pthread

TEST_PROGRAMS += bench-evening
bench-evening_SRCS := bench/vramtrace/evening.c \
	$(call sources_in,tools/vramtrace/model) $(call sources_in,tools/vramtrace/recording)
bench-evening_PKGS := sqlite3

.PHONY: run-demo run-bench
run-demo: all
	$(Q)bench/demo

# The frame times come last, so that they stay on the screen.
run-bench: all build/bin/bench-scaling build/bin/bench-clients build/bin/trace-client
	$(Q)[[ $$WORKLOAD$$POSTING ]] || bench/bench
	$(Q)[[ $$WORKLOAD$$POSTING ]] || bench/vramtrace/bench
	$(Q)[[ -z $$POSTING ]] || bench/postings "$$POSTING"
	$(Q)[[ $$POSTING ]] || bench/compare --card "$${CARD:-rx580}" $${WORKLOAD:+"$$WORKLOAD"}

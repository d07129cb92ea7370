# SPDX-License-Identifier: GPL-2.0-only
TEST_PROGRAMS += bench-scaling load-uapi
bench-scaling_SRCS := tools/bench/scaling.c tools/vramload/query.c tools/vramload/queue.c
bench-scaling_PKGS := libdrm libdrm_amdgpu
bench-scaling_LIBS := -pthread
load-uapi_SRCS := tests/guest/load-uapi.c tools/vramload/query.c
load-uapi_PKGS := libdrm cmocka

.PHONY: run-demo run-bench
run-demo: all
	$(Q)tools/bench/demo

# The frame times come last, so that they stay on the screen.
run-bench: all build/bin/bench-scaling build/bin/trace-client
	$(Q)[[ $$WORKLOAD ]] || tools/bench/bench
	$(Q)[[ $$WORKLOAD ]] || tests/trace/bench
	$(Q)tools/bench/compare --card "$${CARD:-rx580}" $${WORKLOAD:+"$$WORKLOAD"}

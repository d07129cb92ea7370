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

run-bench: all build/bin/bench-scaling build/bin/trace-client
	$(Q)tools/bench/bench
	$(Q)tests/trace/bench

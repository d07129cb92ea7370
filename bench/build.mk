# SPDX-License-Identifier: GPL-2.0-only
TEST_PROGRAMS += bench-scaling bench-clients load-uapi load-import
bench-scaling_SRCS := tools/bench/scaling.c tools/vramload/query.c tools/vramload/queue.c
bench-scaling_PKGS := libdrm libdrm_amdgpu
bench-scaling_LIBS := -pthread
bench-clients_SRCS := tools/bench/clients.c tools/vramload/query.c tools/vramload/queue.c
bench-clients_PKGS := libdrm libdrm_amdgpu
bench-clients_LIBS := -pthread
load-import_SRCS := tests/guest/load-import.c tests/lab/client.c
load-import_PKGS := libdrm
load-uapi_SRCS := tests/guest/load-uapi.c tools/vramload/query.c
load-uapi_PKGS := libdrm cmocka

.PHONY: run-demo run-bench
run-demo: all
	$(Q)tools/bench/demo

# The frame times come last, so that they stay on the screen.
run-bench: all build/bin/bench-scaling build/bin/bench-clients build/bin/trace-client
	$(Q)[[ $$WORKLOAD ]] || tools/bench/bench
	$(Q)[[ $$WORKLOAD ]] || tests/trace/bench
	$(Q)tools/bench/compare --card "$${CARD:-rx580}" $${WORKLOAD:+"$$WORKLOAD"}

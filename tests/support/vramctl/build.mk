# SPDX-License-Identifier: GPL-2.0-only
TEST_PROGRAMS += tenant
tenant_SRCS := tests/ctl/tenant.c tools/vramload/queue.c
tenant_PKGS := libdrm_amdgpu

unit-metrics_SRCS = $(VRAMTRACE_MODEL_SRCS) $(wildcard tools/vramtrace/metrics_*.c)

# SPDX-License-Identifier: GPL-2.0-only

TEST_PROGRAMS += soak
soak_SRCS := $(wildcard tests/soak/*.c) $(GEM_CLIENT_SRCS) $(addprefix tools/amdgpu/,kfd.c rocm.c scanout.c)
soak_PKGS := libdrm libhsakmt

SEED ?= 1
OPERATIONS ?= 1000000

.PHONY: run-soak
run-soak: build/bin/soak build/bin/vramtrace
	$(Q)tests/soak/run debug --seed $(call quote,$(SEED)) --operations $(call quote,$(OPERATIONS))

# SPDX-License-Identifier: GPL-2.0-only

TEST_PROGRAMS += radv-test
radv-test_SRCS := $(wildcard tests/radv/*.c)
radv-test_PKGS := vulkan libdrm libdrm_amdgpu
radv-test_CFLAGS := -isystem build/radv
radv-test_DEPS := build/radv/scratch.spv.h
# The driver, which is loaded later, has to find our ioctl() too.
radv-test_LIBS := -Wl,--export-dynamic-symbol=ioctl

TEST_PROGRAMS += radv-frames
radv-frames_SRCS := $(wildcard tests/radv/frames/*.c) $(addprefix tests/radv/,device.c direct.c ioctl_log.c)
radv-frames_PKGS := $(radv-test_PKGS)
radv-frames_LIBS := $(radv-test_LIBS)

build/radv/scratch.spv.h: tests/radv/scratch.comp
	$(call say,GLSL,$<)
	@mkdir -p $(@D)
	$(Q)glslangValidator --quiet -V --vn scratch_spv -o $@ $<

RADV_PARTS := apply radv frames desktop
radv_parts = $(or $(PARTS),$(RADV_PARTS))

# The driver is built first, so that the test's time limit does not cover that.
.PHONY: run-test-radv
run-test-radv: build/bin/radv-test build/bin/radv-frames build/bin/vramload
	$(if $(filter-out $(RADV_PARTS),$(radv_parts)),$(error PARTS takes some of '$(RADV_PARTS)', not '$(PARTS)'))
	$(Q)tests/radv/build-driver >/dev/null
	$(Q)MAKEFLAGS= TEST_TIMEOUT=$${TEST_TIMEOUT:-3600} tests/run -v -j 1 $(radv_parts:%=tests/radv/%.sh)

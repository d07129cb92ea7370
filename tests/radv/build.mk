# SPDX-License-Identifier: GPL-2.0-only

TEST_PROGRAMS += radv-test
radv-test_SRCS := $(wildcard tests/radv/*.c)
radv-test_PKGS := vulkan libdrm libdrm_amdgpu
radv-test_CFLAGS := -isystem build/radv
radv-test_DEPS := build/radv/scratch.spv.h
# The driver, which is loaded later, has to find our ioctl() too.
radv-test_LIBS := -Wl,--export-dynamic-symbol=ioctl

build/radv/scratch.spv.h: tests/radv/scratch.comp
	$(call say,GLSL,$<)
	@mkdir -p $(@D)
	$(Q)glslangValidator --quiet -V --vn scratch_spv -o $@ $<

# The driver is built first, so that the test's time limit does not cover that.
.PHONY: run-test-radv
run-test-radv: build/bin/radv-test
	$(Q)tests/radv/build-driver >/dev/null
	$(Q)MAKEFLAGS= TEST_TIMEOUT=$${TEST_TIMEOUT:-3600} tests/run -v -j 1 tests/radv/apply.sh tests/radv/radv.sh

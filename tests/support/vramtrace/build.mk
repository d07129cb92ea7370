# SPDX-License-Identifier: GPL-2.0-only
TEST_PROGRAMS += trace-client
trace-client_SRCS := tests/support/vramtrace/client.c $(addprefix tools/amdgpu/,kfd.c queue.c rocm.c)
trace-client_PKGS := libdrm_amdgpu libhsakmt

TEST_PROGRAMS += trace-crowd
trace-crowd_SRCS := tests/support/vramtrace/crowd.c $(GEM_CLIENT_SRCS)
trace-crowd_PKGS := libdrm

TEST_DEPS += build/asan/vramtrace

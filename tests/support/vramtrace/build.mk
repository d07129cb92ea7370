# SPDX-License-Identifier: GPL-2.0-only
TEST_PROGRAMS += trace-client
trace-client_SRCS := tests/support/vramtrace/client.c tools/amdgpu/queue.c
trace-client_PKGS := libdrm_amdgpu

TEST_DEPS += build/asan/vramtrace

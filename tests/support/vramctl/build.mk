# SPDX-License-Identifier: GPL-2.0-only
TEST_PROGRAMS += tenant
tenant_SRCS := tests/support/vramctl/tenant.c tools/amdgpu/queue.c
tenant_PKGS := libdrm_amdgpu

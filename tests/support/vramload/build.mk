# SPDX-License-Identifier: GPL-2.0-only
TEST_PROGRAMS += load-import load-mapped load-uapi
load-import_SRCS := tests/guest/vramload/import.c $(GEM_CLIENT_SRCS)
load-import_PKGS := libdrm
load-mapped_SRCS := tests/guest/vramload/mapped.c $(GEM_CLIENT_SRCS) tools/amdgpu/kfd.c tools/amdgpu/rocm.c
load-mapped_PKGS := libdrm libhsakmt
load-uapi_SRCS := tests/guest/vramload/uapi.c $(GEM_CLIENT_SRCS)
load-uapi_PKGS := libdrm cmocka

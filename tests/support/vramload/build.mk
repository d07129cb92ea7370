# SPDX-License-Identifier: GPL-2.0-only
TEST_PROGRAMS += load-import load-uapi
load-import_SRCS := tests/guest/vramload/import.c tools/amdgpu/gem_client.c
load-import_PKGS := libdrm
load-uapi_SRCS := tests/guest/vramload/uapi.c tools/amdgpu/query.c
load-uapi_PKGS := libdrm cmocka

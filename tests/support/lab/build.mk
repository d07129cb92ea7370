# SPDX-License-Identifier: GPL-2.0-only

TEST_PROGRAMS += lab-check
lab-check_SRCS := tests/support/lab/check.c $(GEM_CLIENT_SRCS) tools/amdgpu/scanout.c
lab-check_PKGS := libdrm

TEST_PROGRAMS += lab-mended
lab-mended_SRCS := tests/guest/lab/fixes.c $(GEM_CLIENT_SRCS)
lab-mended_PKGS := libdrm

TEST_PROGRAMS += lab-stalled
lab-stalled_SRCS := tests/guest/lab/stalled.c $(GEM_CLIENT_SRCS) tools/amdgpu/scanout.c
lab-stalled_PKGS := libdrm

TEST_PROGRAMS += lab-races
lab-races_SRCS := tests/guest/lab/races.c $(GEM_CLIENT_SRCS) tools/amdgpu/scanout.c
lab-races_PKGS := libdrm

TEST_PROGRAMS += lab-backing
lab-backing_SRCS := tests/guest/lab/backing.c $(GEM_CLIENT_SRCS)
lab-backing_PKGS := libdrm

TEST_PROGRAMS += lab-remap
lab-remap_SRCS := tests/guest/lab/remap.c $(addprefix tools/amdgpu/,kfd.c queue.c rocm.c)
lab-remap_PKGS := libdrm_amdgpu libhsakmt

TEST_PROGRAMS += lab-timed
lab-timed_SRCS := tests/guest/lab/timed.c $(GEM_CLIENT_SRCS)
lab-timed_PKGS := libdrm

TEST_PROGRAMS += lab-qxl
lab-qxl_SRCS := tests/guest/lab/qxl.c
lab-qxl_PKGS := libdrm

# SPDX-License-Identifier: GPL-2.0-only

TEST_PROGRAMS += lab-check
lab-check_SRCS := tests/support/lab/check.c tools/amdgpu/gem_client.c tools/amdgpu/scanout.c
lab-check_PKGS := libdrm

TEST_PROGRAMS += lab-mended
lab-mended_SRCS := tests/guest/lab/fixes.c tools/amdgpu/gem_client.c
lab-mended_PKGS := libdrm

TEST_PROGRAMS += lab-stalled
lab-stalled_SRCS := tests/guest/lab/stalled.c tools/amdgpu/gem_client.c tools/amdgpu/scanout.c
lab-stalled_PKGS := libdrm

TEST_PROGRAMS += lab-races
lab-races_SRCS := tests/guest/lab/races.c tools/amdgpu/gem_client.c tools/amdgpu/scanout.c
lab-races_PKGS := libdrm

TEST_PROGRAMS += lab-backing
lab-backing_SRCS := tests/guest/lab/backing.c tools/amdgpu/gem_client.c
lab-backing_PKGS := libdrm

TEST_PROGRAMS += lab-timed
lab-timed_SRCS := tests/guest/lab/timed.c tools/amdgpu/gem_client.c
lab-timed_PKGS := libdrm

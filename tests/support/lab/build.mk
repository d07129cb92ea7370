# SPDX-License-Identifier: GPL-2.0-only

TEST_PROGRAMS += lab-check
lab-check_SRCS := $(wildcard tests/lab/*.c)
lab-check_PKGS := libdrm

TEST_PROGRAMS += lab-mended
lab-mended_SRCS := tests/guest/lab-mended.c tests/lab/client.c
lab-mended_PKGS := libdrm

TEST_PROGRAMS += lab-stalled
lab-stalled_SRCS := tests/guest/lab-stalled.c tests/lab/client.c tests/lab/scanout.c
lab-stalled_PKGS := libdrm

TEST_PROGRAMS += lab-races
lab-races_SRCS := tests/guest/lab-races.c tests/lab/client.c tests/lab/scanout.c
lab-races_PKGS := libdrm

TEST_PROGRAMS += lab-backing
lab-backing_SRCS := tests/guest/lab-backing.c tests/lab/client.c
lab-backing_PKGS := libdrm

TEST_PROGRAMS += lab-timed
lab-timed_SRCS := tests/guest/lab-timed.c tests/lab/client.c
lab-timed_PKGS := libdrm

# SPDX-License-Identifier: GPL-2.0-only

TEST_PROGRAMS += lab-check
lab-check_SRCS := $(wildcard tests/lab/*.c)
lab-check_PKGS := libdrm

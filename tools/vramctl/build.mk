# SPDX-License-Identifier: GPL-2.0-only
PROGRAMS += vramctl
vramctl_SRCS := $(wildcard tools/vramctl/*.c)
vramctl_PKGS := libsystemd

INSTALL_DATA += $(addsuffix :lib/systemd/system,$(wildcard tools/vramctl/systemd/*))

unit-vramctl-settings_SRCS := $(addprefix tools/vramctl/,effective.c request.c snapshot.c target.c)
unit-vramctl-fdinfo_SRCS := tools/vramctl/fdinfo.c

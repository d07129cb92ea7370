# SPDX-License-Identifier: GPL-2.0-only
PROGRAMS += vramctl
vramctl_SRCS := $(wildcard tools/vramctl/*.c)
vramctl_PKGS := libsystemd

INSTALL_DATA += $(addsuffix :lib/systemd/system,$(wildcard tools/vramctl/systemd/*))

unit-vramctl-settings_SRCS := $(addprefix tools/vramctl/,effective.c fdinfo.c request.c slices.c \
	snapshot.c target.c)
unit-vramctl-fdinfo_SRCS := tools/vramctl/fdinfo.c
unit-vramctl-protection_SRCS := $(addprefix tools/vramctl/,charges.c effective.c quote.c rival.c slices.c)
unit-vramctl-processes_SRCS := $(addprefix tools/vramctl/,charges.c descendants.c shared.c)

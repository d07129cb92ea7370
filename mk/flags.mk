# SPDX-License-Identifier: GPL-2.0-only
# CC, CFLAGS, CPPFLAGS and LDFLAGS are the user's. What the code needs is kept apart from them.

CFLAGS ?= -O2 -g
WERROR ?= -Werror
PKG_CONFIG ?= pkg-config
CLANG ?= clang
# Debian keeps bpftool in sbin, which is not on a user's PATH.
BPFTOOL ?= $(shell PATH="$$PATH:/usr/sbin:/sbin" command -v bpftool || echo bpftool)

BASE_CFLAGS := -std=gnu11 -D_GNU_SOURCE -DUNEVICT_VERSION='"$(VERSION)"' -Itools -I. \
	-Wall -Wextra -Wshadow -Wmissing-prototypes -Wstrict-prototypes -Wno-unused-parameter $(WERROR)
SANITIZE := -O1 -fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer

# Recipes start with $(call say,WHAT,FILE) and $(Q); V=1 shows the commands instead.
ifeq ($(V),1)
Q :=
say :=
else
Q := @
say = @printf '  %-7s %s\n' '$(1)' '$(2)'
endif

# $(call sources_in,DIRECTORY...): the C files at any depth.
sources_in = $(sort $(shell find $(1) -name '*.c'))

GEM_CLIENT_SRCS := tools/amdgpu/gem_client.c tools/amdgpu/query.c

# Filled in by the build.mk files.
PROGRAMS :=
TEST_PROGRAMS :=
TEST_DEPS :=
INSTALL_DATA :=

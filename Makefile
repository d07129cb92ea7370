# SPDX-License-Identifier: GPL-2.0-only
# `make help` lists the targets. docs/development.md describes the build.mk files.

VERSION := 0.1.0

SHELL := bash
.SHELLFLAGS := -o pipefail -c
MAKEFLAGS += --no-builtin-rules --no-print-directory
.DEFAULT_GOAL := all
.DELETE_ON_ERROR:

include mk/flags.mk
include $(sort $(wildcard $(addsuffix /build.mk,bench bpf tools/* tests/* tests/support/*)))
include mk/programs.mk mk/lint.mk mk/install.mk mk/jobs.mk

.PHONY: all clean help
all: $(PROGRAMS:%=build/bin/%) ## the tools, into build/bin/

clean: ## remove build/; the kernel cache stays
	rm -rf build

help:
	@sed -n 's/^\([a-z-]*\):.* ## /\1\t/p' Makefile mk/*.mk | expand -t 16

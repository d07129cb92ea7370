# SPDX-License-Identifier: GPL-2.0-only
# Linters. FILES='DIR FILE...' narrows them to part of the tree.

# Pinned, because each release formats and warns differently.
CLANG_FORMAT ?= clang-format-19
CLANG_TIDY ?= clang-tidy-19

LINT_FILES := $(sort $(shell find $(or $(FILES:%/=%),$(wildcard .ci bench bpf examples packaging tests tools)) -type f))
# Kernel code answers to checkpatch and sparse instead.
LINT_C := $(filter-out tools/lab/softgpu/%,$(filter %.c %.h,$(LINT_FILES)))
LINT_SHELL = $(filter %.sh %.bash,$(LINT_FILES)) $(shell awk \
	'/^#!.*[ \/](ba)?sh$$/ { print FILENAME } { nextfile }' /dev/null $(filter-out %.sh,$(LINT_FILES)))

# A file is checked with the flags of the first program that is built from it.
owner_of = $(firstword $(foreach p,lib $(PROGRAMS) $(TEST_PROGRAMS) $(UNITS:%=unit-%), \
	$(if $(filter $(1),$($(p)_SRCS)),$(p))))
tidy_flags = $(if $(filter %.bpf.c,$(1)),$(BPF_CFLAGS),$(call cflags_of,$(call owner_of,$(1))))
TIDY := $(addprefix tidy/,$(filter %.c,$(LINT_C)))

.PHONY: format lint lint-format lint-includes lint-tidy lint-shell $(TIDY)
format: ## reformat the C files
	$(Q)$(CLANG_FORMAT) -i $(LINT_C)

lint: lint-format lint-includes lint-tidy lint-shell ## clang-format, the includes' direction, clang-tidy and shellcheck

lint-format:
	$(call say,LINT,clang-format)
	$(Q)$(if $(LINT_C),$(CLANG_FORMAT) --dry-run --Werror $(LINT_C))

lint-includes:
	$(call say,LINT,includes)
	$(Q)$(if $(LINT_C),tests/lint-includes $(LINT_C))

lint-tidy: $(TIDY)
$(foreach t,$(TIDY),$(eval $(t): $($(call owner_of,$(t:tidy/%=%))_DEPS)))
$(TIDY): tidy/%:
	$(call say,TIDY,$*)
	$(Q)$(CLANG_TIDY) --quiet $* -- $(call tidy_flags,$*) 2>&1 | sed '/^[0-9]* warnings* generated/d'

lint-shell:
	$(call say,LINT,shellcheck)
	$(Q)$(if $(strip $(LINT_SHELL)),shellcheck --external-sources $(LINT_SHELL))

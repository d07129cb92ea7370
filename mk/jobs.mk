# SPDX-License-Identifier: GPL-2.0-only
# The jobs that do their own set-up. Each installs packages first and builds in a second make,
# which then sees them.

SERIES_PACKAGES := tools/series/packages
KERNEL_PACKAGES := mk/packages kernel-config/packages $(SERIES_PACKAGES)
TOOL_PACKAGES := mk/packages \
	$(filter-out tools/lab/% tools/series/%,$(wildcard bench/packages bpf/packages tools/*/packages))
LAB_PACKAGES := $(TOOL_PACKAGES) $(KERNEL_PACKAGES) $(wildcard tools/lab/packages)
TEST_PACKAGES := $(LAB_PACKAGES) $(wildcard packaging/*packages) \
	$(wildcard $(addsuffix /test.packages,mk bench bpf tools/* tests/* tests/support/*))

# Through bash, because NixOS has no /bin/bash.
need = $(Q)bash tools/setup/install-packages $(sort $(1))
kernels = $(Q)$(foreach variant,$(1),tools/lab/build-kernel $(variant) >/dev/null &&) true
PARALLEL = $(if $(filter -j%,$(MAKEFLAGS)),,-j$(or $(JOBS),$(shell nproc)))

.PHONY: setup setup-tests lab demo bench soak check test test-postings test-radv test-desktop apply check-series mail
.PHONY: kernel-patch kernel deb pacman rpm

setup: ## install the packages that the tools need
	$(call need,$(TOOL_PACKAGES))

setup-tests: ## install the packages that the tests and linters need
	$(call need,$(TEST_PACKAGES))

lab: ## the tools and the stock and patched lab kernels
	$(call need,$(LAB_PACKAGES))
	$(Q)$(MAKE) $(PARALLEL) all
	$(call kernels,stock patched)

demo: lab ## a game's frame times beside a video, on stock and the series
	$(Q)$(MAKE) run-demo

bench: lab ## measure the figures in the docs; WORKLOAD=NAME plays one, POSTING=NAME or all gives its gain
	$(Q)$(MAKE) run-bench

soak: ## random load and injected faults on the debug kernel
	$(call need,$(LAB_PACKAGES))
	$(Q)$(MAKE) $(PARALLEL) all
	$(call kernels,debug)
	$(Q)$(MAKE) run-soak

# clang-tidy takes minutes for the whole tree, so it sees only what differs from the last commit.
changed_c = $(shell { git diff --name-only HEAD; git ls-files --others --exclude-standard; } 2>/dev/null)
offline_tests = tests/unit $(shell grep -rL --include='*.sh' '^[#] Downloads:' tests/host | sort)

check: ## the linters and tests that need no guest, kernel build or network
	$(Q)$(MAKE) $(PARALLEL) test-programs
	$(Q)$(MAKE) $(PARALLEL) --output-sync --keep-going lint-format lint-includes lint-shell \
		$(filter $(changed_c:%=tidy/%),$(TIDY))
	$(Q)MAKEFLAGS= tests/run $(offline_tests)

# What fails soonest runs first; the runner's totals come last.
test: setup-tests ## the linters and all tests
	$(Q)$(MAKE) $(PARALLEL) test-programs
	$(Q)$(MAKE) $(PARALLEL) --output-sync --keep-going lint
	$(Q)tools/series/check apply checkpatch kernel-doc
	$(call kernels,stock patched)
	$(Q)tools/series/lint-lab
	$(Q)MAKEFLAGS= tests/run

test-postings: lab ## build and test the kernel after each posting, or after POSTING=NAME
	$(call need,$(TEST_PACKAGES))
	$(Q)$(MAKE) $(PARALLEL) test-programs
	$(Q)MAKEFLAGS= tests/postings/run $$POSTING

test-radv: lab ## build the patched RADV and test it in the lab; PARTS='...' selects
	$(call need,tests/radv/packages tests/radv/desktop.packages)
	$(Q)$(MAKE) run-test-radv

test-desktop: lab ## a real game, IGT and the survey on both kernels; PARTS=game, igt or survey selects
	$(if $(filter game survey,$(desktop_parts)),$(call need,tests/desktop/packages))
	$(Q)$(MAKE) run-test-desktop

apply: ## patch your own tree: KERNEL=DIR, MESA=DIR or both; UNTIL=POSTING stops there
	@[[ $$KERNEL$$MESA ]] || { echo 'Usage: make apply KERNEL=DIR, or MESA=DIR' >&2; exit 2; }
	$(Q)[[ -z $$KERNEL ]] || tools/series/apply linux "$$KERNEL"
	$(Q)[[ -z $$MESA ]] || tools/series/apply mesa "$$MESA"

check-series: ## what a maintainer would check; STAGES='...' selects
	$(call need,$(KERNEL_PACKAGES))
	$(Q)tools/series/check $(STAGES)

mail: ## write the postings, or POSTING=NAME, to build/mail/; sends nothing
	$(call need,$(SERIES_PACKAGES))
	$(Q)tools/series/mail build/mail

kernel-patch: ## the series as one file for your distribution's kernel, into build/kernel-patch/
	$(Q)bash tools/series/combine build/kernel-patch

kernel_format = $(or $(FORMAT),$(shell tools/series/package-kernel --print-format))

kernel: ## a package of a vanilla kernel with the series, into build/kernel/
	$(call need,$(KERNEL_PACKAGES) $(wildcard $(addsuffix /$(kernel_format).packages,kernel-config packaging)))
	$(Q)tools/series/package-kernel build/kernel

deb: ## a Debian package of the tools and the patches, into build/
	$(call need,$(TOOL_PACKAGES) packaging/packages)
	$(Q)$(MAKE) $(PARALLEL) all
	$(Q)+packaging/build-deb $(VERSION) build

pacman: ## the same as an Arch package
	$(call need,$(TOOL_PACKAGES) packaging/pacman.packages)
	$(Q)+packaging/build-pacman $(VERSION) build

rpm: ## the same as a Fedora package
	$(call need,$(TOOL_PACKAGES) packaging/rpm.packages)
	$(Q)+packaging/build-rpm $(VERSION) build

# SPDX-License-Identifier: GPL-2.0-only

DESKTOP_PARTS := igt game survey
desktop_parts = $(or $(PARTS),$(DESKTOP_PARTS))

.PHONY: run-test-desktop
run-test-desktop: build/bin/vramload
	$(if $(filter-out $(DESKTOP_PARTS),$(desktop_parts)),$(error PARTS takes igt, game, survey or several, not '$(PARTS)'))
	$(Q)MAKEFLAGS= TEST_TIMEOUT=$${TEST_TIMEOUT:-4800} tests/run -v -j 1 $(desktop_parts:%=tests/desktop/%.sh)

# SPDX-License-Identifier: GPL-2.0-only

# Everything that reads a file, without what needs a kernel or a terminal.
fuzzed := tools/lib $(addprefix tools/vramtrace/,format model recording report)

build/fuzz/vramtrace: tests/fuzz/vramtrace.c $(call sources_in,$(fuzzed)) $(wildcard $(fuzzed:=/*.h))
	$(call say,CC,$@)
	@mkdir -p $(@D)
	$(Q)$(CLANG) $(BASE_CFLAGS) -Wno-error -g $(SANITIZE) -fsanitize=fuzzer -o $@ \
		$(call pkg_cflags,json-c) $(filter %.c,$^) $(call pkg_libs,json-c sqlite3) -lm

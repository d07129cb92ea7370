# SPDX-License-Identifier: GPL-2.0-only

# clang looks for asm/types.h in the host's directories only when it builds for the host.
BPF_SYSTEM_INCLUDES = $(shell $(CLANG) -v -E -x c /dev/null 2>&1 | \
	sed -n '/<...> search starts here/,/End of search list/s/^ \(\/.*\)/-idirafter \1/p')
BPF_CFLAGS = -target bpf -mcpu=v3 -O2 -g -Wall -Wextra -Wno-unused-parameter $(WERROR) \
	-ffile-prefix-map=$(CURDIR)=. $(call pkg_cflags,libbpf) $(BPF_SYSTEM_INCLUDES)

build/bpf/vramtrace.debug.o: bpf/vramtrace.bpf.c $(wildcard bpf/*.h) bpf/build.mk
	$(call say,BPF,$<)
	@mkdir -p $(@D)
	@command -v $(CLANG) >/dev/null && command -v $(BPFTOOL) >/dev/null || { \
		echo "vramtrace needs clang and bpftool: run 'make setup'" >&2; exit 1; }
	$(Q)$(CLANG) $(BPF_CFLAGS) -c -o $@ $<

# Linking drops the DWARF and keeps the BTF.
build/bpf/vramtrace.o: build/bpf/vramtrace.debug.o
	$(Q)$(BPFTOOL) gen object $@ $<

build/bpf/vramtrace.skel.h: build/bpf/vramtrace.o
	$(call say,SKEL,$@)
	$(Q)$(BPFTOOL) gen skeleton $< name vramtrace_bpf | \
		sed -e '1i /* NOLINTBEGIN: generated */' -e '$$a /* NOLINTEND */' >$@

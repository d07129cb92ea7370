#!/bin/bash
# SPDX-License-Identifier: GPL-2.0-only
# build-kernel's cache, with a few make rules standing in for kbuild.
. "$(dirname "$0")/../../support/infra/series.bash"

export KERNEL_SRC=$TMP/linux SOFTGPU_DIR=$TMP/softgpu
small_kernel "$KERNEL_SRC"
echo "LOG = $TMP/compiled" >>"$KERNEL_SRC/Makefile"
cat >>"$KERNEL_SRC/Makefile" <<'END'
SOURCES = $(sort $(shell find drivers -name '*.c'))
%.o: %.c
	@echo $< >>$(LOG)
	@if grep -q broken $<; then echo "$<: error" >&2; exit 1; fi
	@if grep -q fatal $< && mkdir $(LOG).killed 2>/dev/null; then : >$@; kill -KILL $$PPID; exit; fi; \
		cp $< $@ && touch $(@D)/.$(@F).cmd
allnoconfig:
	@cp $(KCONFIG_ALLCONFIG) .config
bzImage modules: $(SOURCES:.c=.o)
	@mkdir -p arch/x86/boot include/config
	@cat $^ >arch/x86/boot/bzImage
	@echo 7.3.4 >include/config/kernel.release
	@touch System.map
modules_install:
	@mkdir -p $(INSTALL_MOD_PATH)/lib/modules/7.3.4
END
mkdir "$SOFTGPU_DIR"
echo gpu >"$SOFTGPU_DIR/gpu.c"
printf '%s\n' '--- a/drivers/two.c' '+++ b/drivers/two.c' '@@ -1,2 +1,3 @@' '+hook' ' 1' ' 2' >"$SOFTGPU_DIR/hooks.patch"
pristine=$(contents "$KERNEL_SRC")

# build VARIANT: also sets $compiled to the names of the files that were, and $words to the image's.
build() {
	: >"$TMP/compiled"
	JOBS=1 run tools/lab/build-kernel "$1"
	compiled=$(sed 's|.*/||' "$TMP/compiled" | sort | xargs)
	words=$(grep -s '[a-z]' "$out/bzImage" | xargs)
}

build stock
stock=$out
is 'stock is the base and the software GPU' "$words" 'gpu old hook'
build patched
is 'patched has the series as well' "$words" 'gpu new five fifteen hook fifteen'
is '... and compiles only what differs from stock' "$compiled" 'new.c one.c two.c'
touch "$SOFTGPU_DIR/gpu.c"
build stock
same 'the same content is not built again' "$out$compiled$err" "$stock"
build debug
check 'debug has its own options' grep -qx CONFIG_KASAN=y "$out/config"

sed -i 2d "$SERIES_DIR/series"
build patched
is 'a patch that leaves the series leaves the kernel' "$words" 'gpu new old five hook'

echo broken >"$SOFTGPU_DIR/gpu.c"
refuses "a failed build shows the compiler's message" 'gpu\.c: error.*did not build' tools/lab/build-kernel stock
echo fatal >"$SOFTGPU_DIR/gpu.c"
build stock
is 'a killed build yields no kernel' "$status:$out" 1:
build stock
is '... and the next redoes only the unfinished file' "$compiled: $words" 'gpu.c: fatal old hook'

is 'the cached source is never changed' "$(contents "$(tools/series/fetch)")" "$pristine"
refuses 'an unknown variant gives the usage' 'Usage: build-kernel' tools/lab/build-kernel other
finish

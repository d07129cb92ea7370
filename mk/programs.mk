# SPDX-License-Identifier: GPL-2.0-only
# Rules for the programs and unit tests that the build.mk files declare.

# tests/unit/SUBJECT/NAME.c is the unit test SUBJECT-NAME.
UNIT_FILES := $(call sources_in,tests/unit)
unit_of = $(subst /,-,$(1:tests/unit/%.c=%))
UNITS := $(call unit_of,$(UNIT_FILES))

# Libraries' headers count as system headers: their warnings are not ours to fix.
pkg_cflags = $(if $(strip $(1)),$(patsubst -I%,-isystem %,$(shell $(PKG_CONFIG) --silence-errors --cflags $(1))))
pkg_libs = $(if $(strip $(1)),$(shell $(PKG_CONFIG) --silence-errors --libs $(1)))
cflags_of = $(BASE_CFLAGS) $($(1)_CFLAGS) $(call pkg_cflags,$($(1)_PKGS) $(lib_PKGS))
objects_of = $(patsubst %.c,$(2)/%.o,$($(1)_SRCS))
quote = '$(subst ','\'',$(1))'

# $(call compile,NAME,OBJECT_DIR,EXTRA_FLAGS)
# The flags file changes only with the compiler's flags or the list of sources.
define compile
$(2)/flags: FORCE
	@mkdir -p $$(@D)
	@for pkg in $$($(1)_PKGS); do $$(PKG_CONFIG) --exists $$$$pkg || { \
		echo "$(1) needs the library $$$$pkg: run 'make setup'" >&2; exit 1; }; done
	@flags=$$(call quote,$$(CC) $$(call cflags_of,$(1)) $$(CPPFLAGS) $$(CFLAGS) $$(LDFLAGS) $(3) $$($(1)_SRCS)); \
		[[ -f $$@ && $$$$(<$$@) == "$$$$flags" ]] || echo "$$$$flags" >$$@

$(2)/%.o: %.c $(2)/flags $$($(1)_DEPS)
	$$(call say,CC,$$<)
	@mkdir -p $$(@D)
	$$(Q)$$(CC) $$(call cflags_of,$(1)) $$(CPPFLAGS) $$(CFLAGS) $(3) -MD -MP -c -o $$@ $$<

-include $$(patsubst %.o,%.d,$$(call objects_of,$(1),$(2)))
endef

# $(call library,FLAVOUR,EXTRA_FLAGS)
define library
$(call compile,lib,build/obj/$(1)/lib,$(2))
build/obj/$(1)/lib.a: $$(call objects_of,lib,build/obj/$(1)/lib) build/obj/$(1)/lib/flags
	$$(Q)rm -f $$@ && $$(AR) rcs $$@ $$(filter %.o,$$^)
endef

# $(call program,NAME,OUTPUT,FLAVOUR,EXTRA_FLAGS)
define program
$(call compile,$(1),build/obj/$(3)/$(1),$(4))
$(2): $$(call objects_of,$(1),build/obj/$(3)/$(1)) build/obj/$(3)/lib.a
	$$(call say,LD,$$@)
	@mkdir -p $$(@D)
	$$(Q)$$(CC) $$(CFLAGS) $(4) $$(LDFLAGS) -Wl,--as-needed -o $$@ $$^ \
		$$(call pkg_libs,$$($(1)_PKGS) $$(lib_PKGS)) $$($(1)_LIBS) $$(lib_LIBS)
endef

lib_SRCS := $(call sources_in,tools/lib)
lib_PKGS := json-c
$(foreach f,$(UNIT_FILES),$(eval unit-$(call unit_of,$(f))_SRCS += $(f)))
$(foreach u,$(UNITS),$(eval unit-$(u)_PKGS += cmocka))

$(eval $(call library,plain))
$(eval $(call library,asan,$$(SANITIZE)))
$(foreach p,$(PROGRAMS) $(TEST_PROGRAMS),$(eval $(call program,$(p),build/bin/$(p),plain)))
$(foreach p,$(PROGRAMS) $(TEST_PROGRAMS),$(eval $(call program,$(p),build/asan/$(p),asan,$$(SANITIZE))))
$(foreach u,$(UNITS),$(eval $(call program,unit-$(u),build/unit/$(u),asan,$$(SANITIZE))))

.PHONY: FORCE test-programs
test-programs: all $(TEST_PROGRAMS:%=build/bin/%) $(UNITS:%=build/unit/%) $(TEST_DEPS)

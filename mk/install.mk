# SPDX-License-Identifier: GPL-2.0-only

PREFIX ?= /usr/local
BINDIR = $(PREFIX)/bin

# SOURCE:DIRECTORY[:NAME], with the directory relative to PREFIX
INSTALL_DATA += $(foreach p,$(PROGRAMS), \
	$(addsuffix :share/man/man1,$(wildcard tools/$(p)/$(p).1)) \
	$(addsuffix :share/bash-completion/completions:$(p),$(wildcard tools/$(p)/$(p).bash)))
INSTALL_DATA += $(addsuffix :share/doc/unevict,$(wildcard README.md))
INSTALL_DATA += $(addsuffix :share/doc/unevict/docs,$(wildcard docs/*.md))
INSTALL_DATA += $(addsuffix :share/doc/unevict/docs/images,$(wildcard docs/images/*))
INSTALL_DATA += $(foreach file,$(shell find patches -type f), \
	$(file):share/unevict/$(patsubst %/,%,$(dir $(file))))

# Loops over the data with $source and $target set.
each_data = for entry in $(INSTALL_DATA); do IFS=: read -r source dir name <<<"$$entry"; \
	target=$(call quote,$(DESTDIR)$(PREFIX))/$$dir/$${name:-$${source\#\#*/}}; $(1) || exit; done
fill_in = sed $(call quote,s|@BINDIR@|$(subst |,\|,$(subst &,\&,$(BINDIR)))|g; s|@VERSION@|$(VERSION)|g)

.PHONY: install uninstall
install: all ## install under PREFIX (/usr/local), staged in DESTDIR
	$(call say,INSTALL,$(subst ',,$(DESTDIR)$(PREFIX)))
	$(Q)install -D -m 755 -t $(call quote,$(DESTDIR)$(BINDIR)) $(PROGRAMS:%=build/bin/%)
	$(Q)$(call each_data,install -D -m 644 "$$source" "$$target" && \
		{ [[ $$source == @(docs|patches)/* ]] || $(fill_in) -i "$$target"; })

uninstall: ## remove what `make install` put there
	$(Q)rm -f $(addprefix $(call quote,$(DESTDIR)$(BINDIR))/,$(PROGRAMS))
	$(Q)$(call each_data,rm -f "$$target")
	$(Q)rm -rf $(addprefix $(call quote,$(DESTDIR)$(PREFIX))/share/,unevict doc/unevict)

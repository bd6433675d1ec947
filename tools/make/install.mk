# Installing and packaging; docs/install.md describes the targets.
PREFIX ?= /usr/local
INSTALL ?= install
ROOT = $(DESTDIR)$(PREFIX)
PROTOCOL_FILES = $(wildcard protocols/*.[ch] protocols/pitfalls/*.c)
DOC_FILES = $(wildcard README.md LICENSE) $(shell find docs -type f ! -name '.*')
# Each is SOURCE:PATH, with the path under PREFIX.
DATA_FILES = protocols/protocheck.h:include/protocheck.h \
  $(BUILD)/protocheck.1:share/man/man1/protocheck.1 \
  tools/packaging/completion.bash:share/bash-completion/completions/protocheck \
  $(foreach file,$(PROTOCOL_FILES),$(file):share/protocheck/$(file)) \
  $(foreach file,$(DOC_FILES),$(file):share/doc/protocheck/$(file))
# The pages link to the protocols as they lie in the source tree.
LINKED_PROTOCOLS = $(ROOT)/share/doc/protocheck/protocols
TARBALL := $(BUILD)/protocheck-$(VERSION).tar.gz

.PHONY: install uninstall dist deb test-install
all: $(BUILD)/protocheck.1

$(BUILD)/protocheck.1: tools/packaging/man-page tools/packaging/protocheck.1.in $(BUILD)/protocheck
	@tools/packaging/man-page $(BUILD)/protocheck > $@

install: all
	$(INSTALL) -D -m 755 $(BUILD)/protocheck "$(ROOT)/bin/protocheck"
	@for file in $(DATA_FILES); do \
	  $(INSTALL) -D -m 644 "$${file%:*}" "$(ROOT)/$${file##*:}" || exit; done
	ln -sfn ../../protocheck/protocols "$(LINKED_PROTOCOLS)"

# Files that a user has added stay, and so do their folders.
uninstall:
	rm -f "$(ROOT)/bin/protocheck" "$(LINKED_PROTOCOLS)"
	@for file in $(DATA_FILES); do rm -f "$(ROOT)/$${file##*:}" || exit; done
	@for folder in "$(ROOT)/share/protocheck" "$(ROOT)/share/doc/protocheck"; do \
	  [ ! -d "$$folder" ] || find "$$folder" -type d -empty -delete || exit; done

dist:
	@mkdir -p $(BUILD)
	tools/packaging/tarball protocheck-$(VERSION) $(TARBALL)

deb: all
	rm -rf $(BUILD)/deb
	$(MAKE) install DESTDIR=$(BUILD)/deb/root PREFIX=/usr
	tools/packaging/debian/build $(VERSION) $(BUILD)/deb $(BUILD)

test-install:
	@tests/install.sh

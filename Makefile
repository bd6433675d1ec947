VERSION := 0.3.0
BUILD ?= build
CFLAGS ?= -O2 -g
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wcast-qual
LANGUAGE := -std=c11 -D_GNU_SOURCE -I. -I$(BUILD) -DPROTOCHECK_VERSION='"$(VERSION)"'
# An exported name would replace the C library's function of that name in MPI and all else we load.
COMPILE = $(CC) $(LANGUAGE) $(WARNINGS) $(CPPFLAGS) $(CFLAGS) -fvisibility=hidden -pthread
# CaDiCaL is a static C++ library. Its runtime is named in full, which needs no C++ compiler here.
LIBRARIES := -ljansson -lbdd -lcadical -l:libstdc++.so.6 -ldl -lm

FOLDERS := base gen properties engine litmus peer promela verify report cli
# What lies in a folder named runtime is compiled when the program runs.
SOURCES := $(filter-out cli/main.c,$(sort $(shell find $(FOLDERS) -name runtime -prune -o -name '*.c' -print)))
OBJECTS := $(SOURCES:%.c=$(BUILD)/%.o) $(BUILD)/bundled_files.o
LIBRARY := $(BUILD)/libprotocheck.a
BUNDLED := $(sort gen/native/explorer.h $(wildcard protocols/*.[ch] protocols/pitfalls/*.c \
  gen/native/runtime/* engine/explicit/runtime/* report/assets/* \
  litmus/suite/*.litmus litmus/programs/*.litmus timelines/*.script))
COMMANDS := $(sort $(patsubst cli/command_%.c,%,$(wildcard cli/command_*.c)))

.PHONY: all clean FORCE
.DELETE_ON_ERROR:
.SECONDARY:
all: $(BUILD)/protocheck

$(BUILD)/protocheck: $(BUILD)/cli/main.o $(LIBRARY)
	$(COMPILE) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

$(LIBRARY): $(OBJECTS) $(BUILD)/sources.list
	@rm -f $@
	@$(AR) qcs $@ $(OBJECTS)

$(BUILD)/%.o: %.c Makefile
	@mkdir -p $(@D)
	@echo "CC $<"
	@$(COMPILE) -MMD -MP -c -o $@ $<

# Rewrites the target only when the text changes, so that adding or removing a file rebuilds.
remember = @mkdir -p $(@D); echo '$(1)' | cmp -s - $@ || echo '$(1)' > $@

$(BUILD)/sources.list: FORCE
	$(call remember,$(SOURCES))

$(BUILD)/bundled.list: FORCE
	$(call remember,$(BUNDLED))

$(BUILD)/commands.h: FORCE
	$(call remember,$(foreach name,$(COMMANDS),COMMAND($(name))))

$(BUILD)/cli/main.o: $(BUILD)/commands.h

$(BUILD)/bundle: tools/bundle.c Makefile
	@mkdir -p $(@D)
	$(COMPILE) $(LDFLAGS) -o $@ $<

$(BUILD)/bundled_files.o: $(BUILD)/bundle $(BUILD)/bundled.list $(BUNDLED)
	@$(BUILD)/bundle $(BUNDLED) > $(BUILD)/bundled_files.c
	$(COMPILE) -c -o $@ $(BUILD)/bundled_files.c

clean:
	rm -rf $(BUILD)

# The fragments share their variables. One that a user sets, such as CASES, gets its default where
# it is used, since a global default would reach the targets of another fragment.
include $(sort $(wildcard tools/make/*.mk))
-include $(wildcard $(BUILD)/*/*.d $(BUILD)/*/*/*.d $(BUILD)/*/*/*/*.d)

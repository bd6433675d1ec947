# Each tests/AREA/NAME_test.c is one Check program. `make test-NAME` runs one, `make test` all.
TEST_SOURCES := $(wildcard tests/*/*_test.c)
TESTS := $(patsubst %_test.c,%,$(notdir $(TEST_SOURCES)))
TEST_SUPPORT := $(patsubst %.c,$(BUILD)/%.o,$(wildcard tests/support/*.c))

TEST_CACHE ?= $(abspath $(BUILD)/cache)

.PHONY: test
# The test programs run side by side, unless the caller has chosen a number of jobs.
test:
	+@$(MAKE) --no-print-directory --output-sync $(if $(filter -j%,$(MAKEFLAGS)),,-j $(shell nproc)) \
	  $(TESTS:%=test-%)

test_program = $(patsubst %.c,$(BUILD)/%,$(filter %/$(1)_test.c,$(TEST_SOURCES)))

.SECONDEXPANSION:
$(TESTS:%=test-%): test-%: $$(call test_program,$$*) $(BUILD)/protocheck FORCE
	@PROTOCHECK='$(abspath $(BUILD)/protocheck)' XDG_CACHE_HOME='$(TEST_CACHE)' $<

$(BUILD)/tests/libsupport.a: $(TEST_SUPPORT)
	@rm -f $@
	@$(AR) qcs $@ $^

$(BUILD)/tests/%_test: $(BUILD)/tests/%_test.o $(BUILD)/tests/libsupport.a $(LIBRARY)
	@$(COMPILE) $(LDFLAGS) -o $@ $^ $(LIBRARIES) $$(pkg-config --libs check)

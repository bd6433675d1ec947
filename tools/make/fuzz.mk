# `make fuzz-NAME SECONDS=600` runs libFuzzer on tests/fuzz/NAME_fuzz.c, and `make fuzz` on each in
# turn. It needs clang. The corpus stays in $(BUILD)/fuzz/NAME, and a failing input beside it.
FUZZERS := $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))
FUZZ_BUILD := $(BUILD)/fuzz
# The check of pointer sums is off, since it objects to the end of an empty list: NULL plus zero.
FUZZ_CFLAGS := -O1 -g -fsanitize=fuzzer-no-link,address,undefined -fno-sanitize=pointer-overflow \
  -fno-sanitize-recover=all

.PHONY: fuzz fuzzers
fuzz: $(FUZZERS:%=fuzz-%)

fuzzers:
	+@$(MAKE) --no-print-directory BUILD=$(FUZZ_BUILD) CC=clang CFLAGS='$(FUZZ_CFLAGS)' \
	  $(FUZZERS:%=$(FUZZ_BUILD)/%_fuzz)

# The wrapped functions are in tests/fuzz/survive.c.
$(BUILD)/%_fuzz: $(BUILD)/tests/fuzz/%_fuzz.o $(BUILD)/tests/fuzz/survive.o $(LIBRARY)
	@$(COMPILE) $(LDFLAGS) -fsanitize=fuzzer -Wl,--wrap=exit,--wrap=fopen,--wrap=fclose \
	  -o $@ $^ $(LIBRARIES)

$(FUZZERS:%=fuzz-%): fuzz-%: fuzzers $(BUILD)/protocheck
	@XDG_CACHE_HOME='$(TEST_CACHE)' tests/fuzz/run.sh $(BUILD)/protocheck $(FUZZ_BUILD) $* \
	  $(or $(SECONDS),60) $(if $(filter litmus,$*),$(LITMUS))

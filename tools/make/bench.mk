# Measurements for docs/performance.md. They need a quiet machine. `make bench-NAME` runs
# tools/bench/NAME.c, and CASES='tc-spin lsc-spin' narrows `make bench` to those comparisons.
$(BUILD)/tools/bench/%: $(BUILD)/tools/bench/%.o $(LIBRARY)
	$(COMPILE) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

BENCH_PROGRAMS := $(patsubst %.c,$(BUILD)/%,$(wildcard tools/bench/*.c))
BENCH_CACHE := $(abspath $(BUILD)/bench/cache)

.PHONY: bench bench-release
bench: $(BENCH_PROGRAMS)
	+@$(if $(CASES),,$(MAKE) --no-print-directory bench-lowering)
	+@$(MAKE) --no-print-directory bench-compare

bench-%: $(BUILD)/tools/bench/% FORCE
	@rm -rf '$(BENCH_CACHE)'
	@XDG_CACHE_HOME='$(BENCH_CACHE)' $< $(CASES)

# Needs the git history, from which it builds that commit.
RELEASE := ed7d159

$(BUILD)/bench/$(RELEASE)/build/protocheck:
	@mkdir -p '$(BUILD)/bench'
	git archive --prefix='$(RELEASE)/' --output='$(BUILD)/bench/$(RELEASE).tar' $(RELEASE)
	tar -xf '$(BUILD)/bench/$(RELEASE).tar' -C '$(BUILD)/bench'
	$(MAKE) -C '$(BUILD)/bench/$(RELEASE)' BUILD=build

bench-release: $(BUILD)/tools/bench/release $(BUILD)/bench/$(RELEASE)/build/protocheck \
  $(BUILD)/protocheck
	@$^ $(CASES)

# The comparison with SPIN and Rumur in docs/performance.md. It needs a quiet machine.
# CASES='tc-spin lsc-spin' narrows it to those cases.
$(BUILD)/tools/bench/%: $(BUILD)/tools/bench/%.o $(LIBRARY)
	$(COMPILE) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

BENCH_CACHE := $(abspath $(BUILD)/bench/cache)

.PHONY: bench
bench: $(BUILD)/tools/bench/compare
	@rm -rf '$(BENCH_CACHE)'
	@XDG_CACHE_HOME='$(BENCH_CACHE)' $< $(CASES)

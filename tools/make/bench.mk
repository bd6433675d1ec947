# The speed of random runs, and the comparison with SPIN and Rumur in docs/performance.md. They need
# a quiet machine. CASES='tc-spin lsc-spin' narrows `make bench` to those comparisons.
$(BUILD)/tools/bench/%: $(BUILD)/tools/bench/%.o $(LIBRARY)
	$(COMPILE) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

BENCH_CACHE := $(abspath $(BUILD)/bench/cache)

.PHONY: bench bench-runs
bench-runs: $(BUILD)/tools/bench/runs
	@$<

bench: $(BUILD)/tools/bench/compare
	+@$(if $(CASES),,$(MAKE) --no-print-directory bench-runs)
	@rm -rf '$(BENCH_CACHE)'
	@XDG_CACHE_HOME='$(BENCH_CACHE)' $< $(CASES)

# Measurements for docs/performance.md. They need a quiet machine.
$(BUILD)/tools/bench/%: $(BUILD)/tools/bench/%.o $(LIBRARY)
	$(COMPILE) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

.PHONY: bench bench-partial-order
bench: $(BUILD)/tools/bench/compare
	@rm -rf $(BUILD)/bench/cache
	@XDG_CACHE_HOME='$(abspath $(BUILD)/bench/cache)' $< $(CASES)

bench-partial-order: $(BUILD)/tools/bench/partial_order
	@$<

# Measurements for docs/performance.md. They need a quiet machine.
$(BUILD)/bench/%: $(BUILD)/bench/%.o $(LIBRARY)
	$(COMPILE) $(LDFLAGS) -o $@ $^ $(LIBRARIES)

.PHONY: bench bench-partial-order
bench: $(BUILD)/bench/compare
	@rm -rf $(BUILD)/bench/cache
	@XDG_CACHE_HOME='$(abspath $(BUILD)/bench/cache)' $< $(CASES)

bench-partial-order: $(BUILD)/bench/partial_order
	@$< lrcc --property ordering
	@$< msi --addrs 1 --property deadlock
	@$< tc --property deadlock
	@$< lsc --property deadlock

# The long checks of proofs for any number of caches; tests/README.md describes them.
.PHONY: accept-any random-any
ANY_CHECKED ?= $(basename $(notdir $(wildcard protocols/pitfalls/*.c)))

accept-any: $(ANY_CHECKED:%=any/%)

any/%: $(BUILD)/protocheck FORCE
	@tests/any_pitfall.sh $< $*

random-any: export RANDOM_CASES = $(or $(CASES),500)
random-any: export RANDOM_FIRST_CASE = $(or $(FIRST_CASE),1)
random-any: test-random_sizes

# For the tests: the program with a faulty lowering. See tests/verify/unmended.c.
$(BUILD)/unmended: $(BUILD)/cli/main.o $(BUILD)/tests/verify/unmended.o $(LIBRARY)
	@$(COMPILE) $(LDFLAGS) -Wl,--wrap=refuse_counted_threads,--wrap=require_order_not_to_matter \
	  -o $@ $^ $(LIBRARIES)

test-lockstep: $(BUILD)/unmended

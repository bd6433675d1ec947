# The long comparisons with SPIN and Rumur; tests/README.md describes them.
.PHONY: crosscheck-all random-crosscheck
crosscheck-all: $(BUILD)/protocheck
	@status=0; for tool in $(or $(TOOLS),spin rumur); do \
	  tests/crosscheck_all.sh $< $$tool $(NAMES) || status=1; done; exit $$status

random-crosscheck: export RANDOM_CASES = $(or $(CASES),200)
random-crosscheck: export RANDOM_FIRST_CASE = $(or $(FIRST_CASE),1)
random-crosscheck: test-random

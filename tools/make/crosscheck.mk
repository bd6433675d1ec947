# The long comparisons with SPIN and Rumur; docs/crosscheck.md describes them.
TOOLS ?= spin rumur
CASES ?= 200
FIRST_CASE ?= 1

.PHONY: crosscheck-all random-crosscheck
crosscheck-all: $(BUILD)/protocheck
	@status=0; for tool in $(TOOLS); do \
	  tests/crosscheck_all.sh $< $$tool $(NAMES) || status=1; done; exit $$status

random-crosscheck: export RANDOM_CASES = $(CASES)
random-crosscheck: export RANDOM_FIRST_CASE = $(FIRST_CASE)
random-crosscheck: test-random

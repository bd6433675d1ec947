# `make accept-default` runs the bare command on every bundled protocol, pitfall and fault; see
# tests/default_check.sh. `make default/FILE` takes one of them.
DEFAULT_CHECKED ?= $(wildcard protocols/*.c protocols/pitfalls/*.c tests/protocols/faults/*.c \
  tests/protocols/correct/*.c)

.PHONY: accept-default
accept-default: $(DEFAULT_CHECKED:%=default/%)

default/%: $(BUILD)/protocheck FORCE
	@tests/default_check.sh $< $*

.PHONY: bench-default
bench-default: $(BUILD)/protocheck
	@tools/bench/default-check $< $(or $(NAMES),$(basename $(notdir $(wildcard protocols/*.c))))

# `make proofs` proves and certifies the sizes that docs/proofs.md lists. A name is a protocol and
# its options, with + for each space. Certificates take up to 100 MB, so each goes once confirmed.
PROOFS := lsc+--cpus+3+--waves+0 lsc+--cpus+2+--waves+1 lsc+--cpus+1+--waves+2 \
  lsc+--cpus+0+--waves+3 \
  $(foreach mutexes,2 3,$(foreach agents,2+--waves+0 1+--waves+1 0+--waves+2, \
    lsc+--cpus+$(agents)+--addrs+3+--mutexes+$(mutexes))) \
  tc lrcc

.PHONY: proofs
proofs: $(PROOFS:%=proof-%) proofs-any

proof-%: $(BUILD)/protocheck FORCE
	@$< prove $(subst +, ,$*) --quiet --certificate '$(BUILD)/$*.cert'
	@$< certify --quiet '$(BUILD)/$*.cert'
	@rm '$(BUILD)/$*.cert'

# `make proofs-any` does the same for any number of caches, and prints the time of each command.
PROOFS_ANY := $(addsuffix +--caches+any,lrcc rcc tc hrf gpu-vi) \
  rcc-o+--caches+any+--property+single-owner,deadlock \
  $(addprefix lsc+--cpus+any+--waves+any+--addrs+,2 3 3+--mutexes+2) \
  lsc+--cpus+0+--waves+any+--property+livelock

.PHONY: proofs-any
proofs-any: $(PROOFS_ANY:%=timed-proof-%)

timed-proof-%: private SHELL := bash
timed-proof-%: $(BUILD)/protocheck FORCE
	@TIMEFORMAT='  prove: %1R s, %1U s of CPU'; \
	  time $< prove $(subst +, ,$*) --quiet --certificate '$(BUILD)/$*.cert'
	@TIMEFORMAT='  certify: %1R s, %1U s of CPU'; time $< certify --quiet '$(BUILD)/$*.cert'
	@rm '$(BUILD)/$*.cert'

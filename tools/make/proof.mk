# `make proofs` proves and certifies the sizes that docs/proofs.md lists. A name is a protocol and
# its options, with + for each space. Certificates take up to 100 MB, so each goes once confirmed.
PROOFS := lsc+--cpus+3+--waves+0 lsc+--cpus+2+--waves+1 lsc+--cpus+1+--waves+2 \
  lsc+--cpus+0+--waves+3 \
  $(foreach mutexes,2 3,$(foreach agents,2+--waves+0 1+--waves+1 0+--waves+2, \
    lsc+--cpus+$(agents)+--addrs+3+--mutexes+$(mutexes))) \
  tc lrcc

.PHONY: proofs
proofs: $(PROOFS:%=proof-%)

proof-%: $(BUILD)/protocheck FORCE
	@$< prove $(subst +, ,$*) --quiet --certificate '$(BUILD)/$*.cert'
	@$< certify --quiet '$(BUILD)/$*.cert'
	@rm '$(BUILD)/$*.cert'

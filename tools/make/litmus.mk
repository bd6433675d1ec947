# `make litmus-expected LITMUS=DIR` reads every test in DIR and compares with DIR/expected.tsv;
# with PROTOCOL=NAME, that protocol must give the SC outcomes. `make litmus-verdicts LITMUS=DIR`
# compares the RCC family with DIR/dat3m-verdicts.tsv. `make fuzz-litmus` needs clang.
SECONDS ?= 60
LITMUS_FUZZ_SOURCES = tests/fuzz/litmus_fuzz.c $(filter-out %/inputs.c,$(wildcard litmus/read/*.c litmus/models/*.c)) \
  $(filter-out base/bundled.c,$(wildcard base/*.c))

.PHONY: litmus-expected litmus-verdicts fuzz-litmus
litmus-expected: $(BUILD)/protocheck
	@test -n '$(LITMUS)' || { echo 'name a folder: make litmus-expected LITMUS=DIR' >&2; exit 2; }
	@$< litmus --model sc --quiet '$(LITMUS)' > $(BUILD)/litmus-expected.txt
	@tail -n 1 $(BUILD)/litmus-expected.txt
	@tests/litmus_expected.sh $< '$(LITMUS)' $(PROTOCOL)

litmus-verdicts: $(BUILD)/protocheck
	@for protocol in $(or $(PROTOCOL),rcc rcc-o lrcc); do \
	  echo "$$protocol:" && tests/litmus_verdicts.sh $< '$(LITMUS)' "$$protocol" || exit; done

$(BUILD)/fuzz/litmus_fuzz: $(LITMUS_FUZZ_SOURCES) $(wildcard litmus/*/*.h base/*.h)
	@mkdir -p $(@D)
	clang $(LANGUAGE) -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
	  -o $@ $(LITMUS_FUZZ_SOURCES)

fuzz-litmus: $(BUILD)/fuzz/litmus_fuzz
	@mkdir -p $(BUILD)/fuzz/litmus_corpus
	$< -max_total_time=$(SECONDS) -max_len=4096 -timeout=30 -artifact_prefix=$(BUILD)/fuzz/ \
	  $(BUILD)/fuzz/litmus_corpus litmus/suite litmus/programs tests/litmus $(LITMUS)

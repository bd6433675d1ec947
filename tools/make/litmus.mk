# `make litmus-expected LITMUS=DIR` reads every test in DIR and compares with DIR/expected.tsv;
# with PROTOCOL=NAME, that protocol must give the SC outcomes. `make litmus-verdicts LITMUS=DIR`
# compares the RCC family with DIR/dat3m-verdicts.tsv, and `make litmus-published LITMUS=DIR`
# a protocol with DIR/published.tsv.
.PHONY: litmus-expected litmus-verdicts litmus-published
litmus-expected: $(BUILD)/protocheck
	@test -n '$(LITMUS)' || { echo 'name a folder: make litmus-expected LITMUS=DIR' >&2; exit 2; }
	@$< litmus --model sc --quiet '$(LITMUS)' > $(BUILD)/litmus-expected.txt
	@tail -n 1 $(BUILD)/litmus-expected.txt
	@tests/litmus_expected.sh $< '$(LITMUS)' $(PROTOCOL)

litmus-verdicts: $(BUILD)/protocheck
	@test -n '$(LITMUS)' || { echo 'name a folder: make litmus-verdicts LITMUS=DIR' >&2; exit 2; }
	@for protocol in $(or $(PROTOCOL),rcc rcc-o lrcc); do \
	  echo "$$protocol:" && tests/litmus_verdicts.sh $< '$(LITMUS)' "$$protocol" || exit; done

litmus-published: $(BUILD)/protocheck
	@test -n '$(LITMUS)' || { echo 'name a folder: make litmus-published LITMUS=DIR' >&2; exit 2; }
	@tests/litmus_published.sh $< '$(LITMUS)' $(or $(PROTOCOL),msi)

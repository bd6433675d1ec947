# `make tutorial` brings the listings and outputs in docs/tutorial.md up to date.
.PHONY: tutorial
tutorial: $(BUILD)/protocheck
	@tests/tutorial.sh $< > $(BUILD)/tutorial.md
	@cp $(BUILD)/tutorial.md docs/tutorial.md

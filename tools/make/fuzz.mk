# `make fuzz-dsl SECONDS=600` runs libFuzzer on the DSL's compiler. It needs clang.
DSL_FUZZ_SOURCES = tests/fuzz/dsl_fuzz.c $(filter base/% gen/% properties/%,$(SOURCES))

.PHONY: fuzz-dsl
$(BUILD)/fuzz/dsl_fuzz: $(DSL_FUZZ_SOURCES) $(wildcard base/*.h gen/*/*.h) $(BUILD)/bundled_files.o
	@mkdir -p $(@D)
	clang $(LANGUAGE) -O1 -g -fsanitize=fuzzer,address,undefined -fno-sanitize-recover=all \
	  -o $@ $(DSL_FUZZ_SOURCES) $(BUILD)/bundled_files.o

fuzz-dsl: $(BUILD)/fuzz/dsl_fuzz
	@mkdir -p $(BUILD)/fuzz/dsl_corpus
	$< -max_total_time=$(SECONDS) -max_len=8192 -timeout=60 -artifact_prefix=$(BUILD)/fuzz/ \
	  $(BUILD)/fuzz/dsl_corpus protocols tests/protocols

# tests/README.md describes these.
BUNDLED := $(sort $(BUNDLED) protocols/released-names)
$(BUILD)/bundled_files.o: protocols/released-names

# For the tests: the program as it would be after an edit to its bundled protocols.
EDITED := $(BUILD)/edited
$(EDITED)/protocheck: tests/compatibility/edit-bundled $(BUILD)/cli/main.o $(LIBRARY)
	@rm -rf $(EDITED) && mkdir -p $(EDITED)
	@cp --parents $(BUNDLED) $(EDITED)
	@tests/compatibility/edit-bundled $(EDITED)/protocols
	@cd $(EDITED) && $(abspath $(BUILD))/bundle $(BUNDLED) > bundled_files.c
	@$(COMPILE) $(LDFLAGS) -o $@ $(BUILD)/cli/main.o $(EDITED)/bundled_files.c $(LIBRARY) $(LIBRARIES)

test-old_certificates test-old_checkpoints test-old_traces: $(EDITED)/protocheck

# The DSL finds a pitfall by its name alone; a C compiler must be told where.
syntax/tests/protocols/over-pitfall.c: export CPATH := protocols/pitfalls

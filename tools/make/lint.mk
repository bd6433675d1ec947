# `make lint` checks all code; `make tidy/FILE` runs clang-tidy and the strict compile on one file.
C_FILES = $(shell find $(wildcard $(FOLDERS) protocols tests tools docs) \
  -path 'tests/compatibility/*/*' -prune -o -name '*.[ch]' -print | sort)
# Protocols are compiled as their authors would, and runtime headers as part of an explorer.
DSL_FILES = $(filter protocols/%.c tests/protocols/%.c docs/%.c,$(C_FILES))
PROGRAM_FILES = $(filter-out $(DSL_FILES),$(filter %.c,$(C_FILES)))
MPI_FLAGS = $(patsubst -I%,-isystem %,$(shell mpicc --showme:compile 2>/dev/null))

# At its default the analyser spends minutes on the compiler's recursive functions.
ANALYSER_EFFORT := -Xclang -analyzer-config -Xclang max-nodes=30000

.PHONY: lint format check-format check-includes
lint: check-includes check-format $(PROGRAM_FILES:%=tidy/%) $(DSL_FILES:%=syntax/%)

format:
	@clang-format -i $(C_FILES)

check-format:
	@clang-format --dry-run --Werror $(C_FILES)

check-includes:
	@tools/check-includes

tidy/%: $(BUILD)/commands.h FORCE
	@$(COMPILE) $(MPI_FLAGS) -Werror -fsyntax-only $*
	@clang-tidy --quiet $* -- $(LANGUAGE) $(MPI_FLAGS) $(ANALYSER_EFFORT) -fno-caret-diagnostics

# A protocol includes another's .c file, and a function may have a parameter for its replacements.
DSL_CHECKS := -bugprone-suspicious-include,-misc-unused-parameters

# Its fault is a conversion, and the DSL has no casts.
syntax/tests/protocols/sizes/count-wraps.c: WARNINGS += -Wno-conversion

syntax/%: FORCE
	@$(CC) -std=c11 $(WARNINGS) -Wno-unused-parameter -Werror -fsyntax-only -Iprotocols $*
	@clang-tidy --quiet --checks=$(DSL_CHECKS) $* -- -std=c11 -Iprotocols -fno-caret-diagnostics

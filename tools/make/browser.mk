# `make test-browser` opens traces and tables in Chromium; it needs chromium and Node.js 18.
# `make lint-scripts` needs shellcheck and npm, which installs tools/lint/package.json in the build.
SCRIPT_LINTERS := $(BUILD)/lint/node_modules/.bin
JAVASCRIPT = $(wildcard report/assets/*.js tests/browser/*.mjs)
SHELL_SCRIPTS = $(shell find . \( -name .git -o -name build -o -path './$(BUILD)' \) -prune -o -type f \
  -exec awk 'FNR == 1 && /^\#!.*[\/ ](ba)?sh$$|^\# shellcheck/ { print FILENAME } { nextfile }' {} +)

.PHONY: test-browser lint-scripts
test-browser: $(BUILD)/protocheck
	@PROTOCHECK='$(abspath $<)' XDG_CACHE_HOME='$(abspath $(BUILD)/cache)' \
	  timeout 600 node tests/browser/pages.test.mjs

$(SCRIPT_LINTERS): $(wildcard tools/lint/*)
	@mkdir -p $(BUILD)/lint
	cp $^ $(BUILD)/lint
	npm ci --prefix $(BUILD)/lint --ignore-scripts --no-audit --no-fund
	@touch $@

lint-scripts: $(SCRIPT_LINTERS)
	shellcheck --external-sources $(SHELL_SCRIPTS)
	$(SCRIPT_LINTERS)/eslint --config $(BUILD)/lint/eslint.config.mjs $(JAVASCRIPT)
	$(SCRIPT_LINTERS)/tsc --noEmit --strict --allowJs --checkJs --skipLibCheck --target es2022 \
	  --module nodenext --typeRoots $(BUILD)/lint/node_modules/@types --types node $(JAVASCRIPT)

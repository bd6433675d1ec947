# The tests under sanitizers, each in a build folder of its own. Generated explorers are not
# instrumented, so these builds share the compile cache of the plain one. UNSANITIZED names tests
# to leave out.
SANITIZED = $(MAKE) TEST_CACHE='$(TEST_CACHE)' BUILD=$(BUILD)/$(1) CFLAGS='-O1 -g -fno-sanitize-recover=all $(2)'

.PHONY: test-asan test-tsan
test-asan:
	+@$(call SANITIZED,asan,-fsanitize=address -fsanitize=undefined) \
	  test TESTS='$(filter-out $(UNSANITIZED),$(TESTS))'

test-tsan:
	+@$(call SANITIZED,tsan,-fsanitize=thread) $(filter test-engine%,$(TESTS:%=test-%))

/* A compact table leaves out branches by what follows from a line's state. The search is the judge
   of whether it does follow. */
#include "report/table/settled_flags.h"
#include "tests/support/grammar.h"
#include "tests/support/harness.h"
#include "verify/job.h"

#include <string.h>

enum { QUICK_CASES = 25 };

static void add_claims(Strings *claims, const Controller *controller, const SettledFlag *settled) {
  EACH (state, controller->states.count)
    if (HAS(settled->always | settled->never, state))
      PUSH(*claims, format("EVERY(%s, busy || state != %s || %s%s.%s)", controller->name,
                           controller->states.items[state], HAS(settled->never, state) ? "!" : "",
                           settled->flag->record->name, settled->flag->name));
}

/* All that is settled in a protocol, as the condition of an invariant. */
static const char *claims_of(const char *text) {
  const Protocol *const protocol = load_protocol(scratch_file("plain.c", text));
  Strings claims = {0};
  EACH (i, protocol->controllers.count) {
    const SettledFlags flags = settled_flags(protocol, protocol->controllers.items[i]);
    EACH (k, flags.count) add_claims(&claims, protocol->controllers.items[i], &flags.items[k]);
  }
  return join(&claims, " && ");
}

static const char *verdict_of(const char *text, const char *claims, const char *size) {
  const char *const path =
      scratch_file("claimed.c", format("%s\nINVARIANT(settled) { return %s; }\n", text, claims));
  const ProcessResult run =
      run_line(format("%s %s --property settled --memory 6M --jobs 1 --json", path, size));
  return property_verdict(output_json(run), "settled");
}

#define CLEAN_IN_I "EVERY(l1, busy || state != I || !line.dirty)"
#define SMALL "--caches 1 --addrs 2 --threads-per-cache 2"

static const char *const release_family[] = {"rcc", "rcc-o", "lrcc"};

START_TEST(an_invalid_line_is_never_dirty) {
  const char *const text = format("#include \"%s.c\"\n", release_family[_i]);
  const char *const claims = claims_of(text);
  ASSERT_CONTAINS(claims, CLEAN_IN_I);
  ck_assert_str_eq(verdict_of(text, claims, "--caches 1 --addrs 2"), "holds");
}

/* Each leaves a dirty line in I in another way. */
static const char *const dirtying[] = {
    "CONTROLLER(l1) { REPLACE(V, Evict) { next(I); } }",
    "CONTROLLER(l1) { REPLACE(ANY, Fence) { self_invalidate(); } }",
    "CONTROLLER(l1) { REPLACE(ANY, Fence) { flush(); WAIT_UNTIL(true); self_invalidate(); } }",
    "CONTROLLER(l1) { REPLACE(ANY, Fence) { FOR_EACH(lines) { if (busy) line.dirty = true; } } }",
    "VOLUNTARY(Soil); CONTROLLER(l1) { ON(AWAITING(I, Data), Soil) { line.dirty = true; } }",
    "VOLUNTARY(Soil); EVENTS(Drop); CONTROLLER(l1) { ON(ANY, Drop) { next(I); }\n"
    "ON(V, Soil) { FOR_EACH(other_lines) { if (!busy) start(Drop); } } }",
    "static void drop(void) { if (line.dirty) return; line.use_once = true; }\n"
    "CONTROLLER(l1) { REPLACE(V, Evict) { drop(); next(I); } }",
};

START_TEST(what_can_fail_is_not_settled) {
  const char *const text = format("#include \"rcc.c\"\n%s\n", dirtying[_i]);
  ck_assert_str_eq(verdict_of(text, CLEAN_IN_I, SMALL), "violated");
  ck_assert_ptr_null(strstr(claims_of(text), CLEAN_IN_I));
}

/* RANDOM_CASES asks for more. */
START_TEST(no_search_of_a_random_protocol_refutes_them) {
  const char *error = NULL;
  const Source *const grammar = source_read("tests/random_protocols.grammar", &error);
  ck_assert_msg(grammar, "%s", error);
  const char *const text = random_text(grammar->text, "protocol", (uint64_t)_i);
  const char *const options = text + strlen("// "), *const claims = claims_of(text);
  const char *const size = substring(options, (size_t)(strstr(options, " --property") - options));
  if (*claims && equal(verdict_of(text, claims, size), "violated"))
    ck_abort_msg("%s refutes %s", keep_random_case(format("flags-%d.c", _i), text), claims);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, an_invalid_line_is_never_dirty, 0, COUNT_OF(release_family));
  tcase_add_loop_test(tests, what_can_fail_is_not_settled, 0, COUNT_OF(dirtying));
  tcase_add_loop_test(tests, no_search_of_a_random_protocol_refutes_them, 0,
                      setting("RANDOM_CASES", QUICK_CASES));
}

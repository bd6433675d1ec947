/* A name means the same wherever it stands: within walks and quantifiers, as a parameter, or as a
   signed type. */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <string.h>

/* The home lists a reader before its Done arrives. */
#define LISTED(declaration, invariant)                                                             \
  "OPERATIONS(Load); CACHE(l1, I, S); HOME(dir, I, Seen); HOME(mem, I); MESSAGES(Get, Done);\n"    \
  "PER_LINE(dir, entry, cache_set readers;);\n" declaration "\n"                                   \
  "CONTROLLER(l1) { ON(S, Load) { perform(memory); }\n"                                            \
  "  ON(I, Load) { send(dir, Get); AWAIT(Done); perform(memory); next(S); } }\n"                   \
  "CONTROLLER(dir) { ON(ANY, Get) { entry.readers |= sender; next(Seen); send(sender, Done); } "   \
  "}\n"                                                                                            \
  "static bool lists(void) { return has(entry.readers, self); }\n"                                 \
  "static bool is_seen(address line) { return SOME(dir, AT(line, state == Seen)); }\n"             \
  "INVARIANT(own) { return " invariant "; }\n"
#define SHARERS_ARE_LISTED "EVERY(l1, state != S || SOME(dir, lists()))"
#define INVALID_IS_NOT_LISTED "EVERY(l1, state != I || EVERY(dir, !lists()))"

/* One thread stores to one line, whose queue then has an entry, and does `code`. */
#define QUEUED(queue, code)                                                                        \
  "OPERATIONS(Store); CACHE(l1, I); " queue "(l1, q, 1, bool flag;);\n"                            \
  "CONTROLLER(l1) { ON(I, Store) { perform(memory); push(q, .flag = true);\n" code                 \
  "\n  if (length(q) > 0) pop(q); } }\n"

#define ASKS(functions, code)                                                                      \
  "OPERATIONS(Load | Store); CACHE(l1, I, S); HOME(home, Ready); MESSAGES(Get, Put, Data, Ack);\n" \
  "PER_MESSAGE(msg, bool flag;);\n" functions "\n"                                                 \
  "CONTROLLER(l1) { ON(ANY, Load | Store) { " code " perform(memory); } }\n"                       \
  "CONTROLLER(home) { ON(Ready, Get) { send(sender, Data, .flag = true); }\n"                      \
  "  ON(Ready, Put) { send(sender, Ack, .flag = false); } }\n"
#define ASK                                                                                        \
  "static void ask(message request, message answer) { send(home, request);\n"                      \
  "  AWAIT(answer) { assert(msg.flag == (received_message == Data)); } }\n"

#define COMPUTES(fields, code)                                                                     \
  "OPERATIONS(Load); CACHE(l1, I); PER_LINE(l1, line, " fields ");\n"                              \
  "CONTROLLER(l1) { ON(I, Load) { " code " perform(memory); } }\n"

static const struct {
  const char *text, *outcome;
} cases[] = {
    {LISTED("", SHARERS_ARE_LISTED), "holds"},
    {LISTED("", INVALID_IS_NOT_LISTED), "own is false"},
    {LISTED("BANKS(dir, 2);", SHARERS_ARE_LISTED), "holds"},
    {LISTED("BANKS(dir, 2);", INVALID_IS_NOT_LISTED), "own is false"},
    {LISTED("GROUPS(dir, 2);", SHARERS_ARE_LISTED), "holds"},
    {LISTED("GROUPS(dir, 2);", INVALID_IS_NOT_LISTED), "own is false"},
    {LISTED("", "EVERY(l1, state != S || SOME(mem, SOME(dir, SOME(lines, lists()))))"), "holds"},
    {LISTED("", "EVERY(l1, SOME(dir, self != dir)) && EVERY(dir, self == dir)"), "holds"},
    {LISTED("GROUPS(dir, 2);", "EVERY(l1, EVERY(mem, dir != nobody))"), "holds"},
    {LISTED("", "EVERY(dir, EVERY(l1, state != S || lists()))"), "belongs to dir"},
    {LISTED("BANKS(dir, 2); static bool from(address a, address b) { return AT(a, is_seen(b)); }\n"
            "static bool everywhere(address b) { return EVERY(lines, from(here, b)); }",
            "!SOME(l1, state == S) || everywhere(here)"),
     "holds"},
    {LISTED("BANKS(dir, 2); VOLUNTARY(Peek);\n"
            "CONTROLLER(dir) { ON(ANY, Peek) { WITH_LINE(alias(here, 1)) { next(Seen); } } }",
            "true"),
     "is in another bank"},

    {QUEUED("LINE_QUEUE", "FOR_EACH(q) { FOR_EACH(other_lines) { assert(q.flag); } }"), "holds"},
    {QUEUED("LINE_QUEUE", "assert(EVERY(q, EVERY(other_lines, q.flag && length(q) == 0)));"),
     "holds"},
    {QUEUED("LINE_QUEUE", "FIRST(q, true) { FOR_EACH(other_lines) { pop(q); } }\n"
                          "assert(length(q) == 0);"),
     "holds"},
    {QUEUED("LINE_QUEUE", "FOR_EACH(other_lines) { assert(q.flag); }"), "fails assert"},
    {"OPERATIONS(Store); CACHE(l1, I); QUEUE(l1, q, 1, bool flag;); AUTOMATIC(Drain);\n"
     "CONTROLLER(l1) { ON(I, Store) { if (full(q)) stall(); perform(memory); push(q, .flag = "
     "true); }\n"
     "  ON(I, Drain) { if (full(q)) pop(q); } }\n"
     "INVARIANT(own) { return EVERY(l1, EVERY(q, EVERY(l1, q.flag))); }",
     "holds"},

    {ASKS(ASK, "if (event == Load) ask(Get, Data); else ask(Put, Ack);"), "holds"},
    {ASKS(ASK, "ask(Get, Data); ask(Put, Ack);"), "holds"},
    {ASKS(ASK, "ask(Get, Data); ask(Put, Data);"), "deadlock"},
    {ASKS(ASK, "ask(Get, Load);"), "is not a message"},
    {ASKS("static void wait(message one) { AWAIT(one | Ack); }\n"
          "static void ask(message request, message one) { send(home, request); wait(one); }",
          "ask(Get, Data); ask(Put, Get);"),
     "holds"},
    {ASKS("static bool is(message one) { return event_in(one | Get); }",
          "assert(is(Load) == (event == Load));"),
     "holds"},
    {ASKS("static bool is(state_name one) { return in(one); }",
          "assert(is(S) == (state == S)); next(S);"),
     "holds"},

    {COMPUTES("int n;", "line.n = 0 - choose(0, 1); assert(line.n <= 0);"), "holds"},
    {COMPUTES("int n;", "line.n = 200; line.n += 100; assert(line.n == 300);"), "holds"},
    {COMPUTES("int n, k;", "line.n = -30; line.k = 200; assert(line.n * line.k * 2 == -12000);"),
     "holds"},
    {COMPUTES("int n;", "line.n = 32767; line.n++;"), "out of its range of -32768 to 32767"},
    {COMPUTES("int n;", "line.n = 30000; assert(line.n * line.n > 0);"), "sets a factor to"},
    {COMPUTES("int8_t n; long k;", "line.n = -128; line.k = line.n * 500; assert(line.k < 0);"),
     "holds"},
    {COMPUTES("int8_t n;", "line.n = -129;"), "out of its range of -128 to 127"},
};

START_TEST(a_name_has_its_obvious_meaning) {
  ASSERT_CONTAINS(outcome_of(cases[_i].text, 2, 2), cases[_i].outcome);
}

START_TEST(self_is_the_cache_for_any_number_of_caches) {
  ASSERT_STATUS(check_text(LISTED("", SHARERS_ARE_LISTED), "--caches any --addrs 1"), EXIT_HOLDS);
  const ProcessResult run =
      check_text("#include \"msi.c\"\nINVARIANT(invalid_is_not_listed) {\n"
                 "  return EVERY(l1, state != I || SOME(l2, !has(block.sharers, self))); }",
                 "--caches any");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "invalid-is-not-listed is false");
}

START_TEST(self_with_no_cache_around_it_gets_a_warning) {
  ASSERT_CONTAINS(join(&protocol_of(LISTED("", "!SOME(dir, lists())"))->warnings, "\n"),
                  "'self' is the home here");
  ck_assert_int_eq(protocol_of(LISTED("", SHARERS_ARE_LISTED))->warnings.count, 0);
}

START_TEST(this_word_is_that_of_the_cell_within_a_walk) {
  const char *const text = ASKS("", "word_set own = this_word; send(home, Get); AWAIT(Data);\n"
                                    "FOR_EACH(threads) { assert(this_word == own); }");
  ASSERT_STATUS(check_text(text, "--caches 1 --threads-per-cache 2 --words 2"), EXIT_HOLDS);
}

START_TEST(a_proof_never_loses_the_high_bits_of_an_int) {
  ASSERT_STATUS(check_text(COMPUTES("int n;", "line.n = 0 - choose(0, 1); assert(line.n < 1);"),
                           "--caches any --addrs 1"),
                EXIT_HOLDS);
  ASSERT_STATUS(check_text(COMPUTES("int n;", "line.n = 512; assert(line.n == 0);"),
                           "--caches any --addrs 1"),
                EXIT_VIOLATED);
}

START_TEST(an_unknown_message_gives_one_error) {
  const char *const errors =
      errors_in(ASKS("", "send(home, Get); AWAIT(Dta) { assert(msg.flag && sender == home); }"));
  ASSERT_CONTAINS(errors, "unknown message or event 'Dta'");
  ck_assert_ptr_null(strstr(strstr(errors, "error") + 1, "error"));
}

START_TEST(a_table_names_the_message_that_a_caller_awaits) {
  const char *const path = scratch_file("asks.c", ASKS(ASK, "ask(Get, Data); ask(Put, Ack);"));
  ASSERT_CONTAINS(PROTOCHECK("table", path).output, "rec. answer");
  const char *const output = PROTOCHECK("table", path, "--transient", "--expanded").output;
  ASSERT_CONTAINS(output, "awaits Data");
  ASSERT_CONTAINS(output, "awaits Ack");
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_name_has_its_obvious_meaning, 0, COUNT_OF(cases));
  tcase_add_test(tests, self_is_the_cache_for_any_number_of_caches);
  tcase_add_test(tests, self_with_no_cache_around_it_gets_a_warning);
  tcase_add_test(tests, this_word_is_that_of_the_cell_within_a_walk);
  tcase_add_test(tests, a_proof_never_loses_the_high_bits_of_an_int);
  tcase_add_test(tests, an_unknown_message_gives_one_error);
  tcase_add_test(tests, a_table_names_the_message_that_a_caller_awaits);
}

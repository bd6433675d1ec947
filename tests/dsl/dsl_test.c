/* What the compiler refuses, and how it says so. */
#include "base/files.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <string.h>

#define EXAMPLE "tests/protocols/migratory.c"
#define HIT "ON(M, Load | Store) { perform(line.data); }"
#define IN_HIT(code) HIT, "ON(M, Load | Store) { " code " }"
#define AT_HOME(code) "next(Lent);", code
#define DECLARED(code) "CONTROLLER(l1) {", code "\nCONTROLLER(l1) {"

static const struct {
  const char *old, *replacement, *error;
} faults[] = {
    {"next(M);", "next(Q);", "unknown name 'Q'"},
    {"next(M);", "next(Lent);", "unknown state 'Lent' of l1"},
    {"send(home, Get);", "sned(home, Get);", "did you mean 'send'?"},
    {"ON(M, Recall)", "ON(M, Recal)", "did you mean 'Recall'?"},
    {IN_HIT("perform(line.dta);"), "did you mean 'data'?"},
    {HIT, HIT "ON(M, Load) {}", "duplicate cell: l1 already has (M, Load) at test.c:"},
    {HIT, HIT "REPLACE(I, Recall) {}", "no earlier cell to replace"},
    {IN_HIT("line.data = true;"), "type error: expected a value, found a boolean"},
    {IN_HIT("if (line.data == memory) stall();"), "breaks data independence"},
    {IN_HIT("line.data = msg.data;"), "'msg.data' is read where there is no message"},
    {"next(M);", "line.data = msg.data;", "'msg.data' is read where there is no message"},
    {"entry.holder = requester;", "entry.holder = sender;",
     "'sender' is read where there is no message"},
    {"    next(I);", "line.data = msg.data;", "no send gives Recall a field 'data'"},
    {AT_HOME("if (entry.holder < requester) next(Lent);"), "breaks symmetry"},
    {AT_HOME("if (entry.holder == 0) next(Lent);"), "breaks symmetry"},
    {AT_HOME("entry.holder = 1;"), "breaks symmetry"},
    {AT_HOME("line.data = memory;"), "'line' belongs to l1"},
    {AT_HOME("perform(memory);"), "there is no operation to perform"},
    {AT_HOME("stall();"), "stall() comes after something has been done"},
    {AT_HOME("if (SOME(l1, busy)) next(Lent);"), "cannot look into another"},
    {AT_HOME("state = Lent;"), "write next(State)"},
    {AT_HOME("while (busy) next(Lent);"), "never awaits"},
    {AT_HOME("FOR_EACH(lines) { AWAIT(Data); }"), "FOR_EACH cannot await inside"},
    {AT_HOME("for (;;) {}"), "C's 'for' is not part of the DSL"},
    {AT_HOME("entry.holder[0] = nobody;"), "C's '[', for arrays, is not part of the DSL"},
    {AT_HOME("next(Lent)"), "expected ';'"},
    {AT_HOME("send(requester, Load);"), "this is not a message"},
    {AT_HOME("int n = 60000 * 60000;"), "could overflow"},
    {HIT, HIT "ON(WAITING(I), Recall) { AWAIT(Data); }", "already waiting cannot await"},
    {HIT, HIT "ON(ANY, Fence) { next(I); }", "a fence has no line"},
    {DECLARED("#line 3"), "#line is not part of the DSL"},
    {DECLARED("#include \"nowhere.c\""), "cannot find the file 'nowhere.c'"},
    {DECLARED("static void f(void) { f(); }"), "recursive"},
    {DECLARED("static bool f(void) { next(I); return true; }"), "cannot have effects"},
    {DECLARED("MESSAGES(Get);"), "'Get' is already declared"},
    {DECLARED("MESSAGES(sender);"), "is a word of the DSL"},
    {DECLARED("CLAIMS(swrm);"), "unknown property 'swrm'"},
    {DECLARED("QUEUE(l1, q, 99, bool b;);"), "keep it from 1 to 16"},
    {DECLARED("EVENTS(E); CONTROLLER(l1) { ON(ANY, E) { start(E); } ON(I, Recall) { start(E); } }"),
     "let no event start itself"},
    {DECLARED("/* open"), "this comment does not end"},
};

START_TEST(a_fault_is_named_with_place_and_remedy) {
  const char *const errors =
      errors_in(replaced(file_text(EXAMPLE), faults[_i].old, faults[_i].replacement));
  ASSERT_CONTAINS(errors, faults[_i].error);
  ck_assert(starts_with(errors, "test.c:"));
  ASSERT_CONTAINS(errors, "^");
  ASSERT_CONTAINS(errors, "      = ");
}

START_TEST(the_reference_has_this_example) {
  const char *const example = file_text(EXAMPLE);
  ck_assert_str_eq(errors_in(example), "");
  ASSERT_CONTAINS(file_text("docs/dsl.md"), strchr(example, '\n'));
}

START_TEST(one_run_shows_several_errors) {
  const char *text = replaced(file_text(EXAMPLE), "next(M);",
                              "next(Q); line.data = msg.data; line.data = true; next(I)");
  text = replaced(replaced(text, HIT, HIT "ON(M, Load) {}"), "next(Lent);", "entry.holder = 1;");
  const ProcessResult run = PROTOCHECK(scratch_file("bad.c", text));
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  const char *const expected[] = {"unknown name", "no message",     "type error",
                                  "expected ';'", "duplicate cell", "breaks symmetry"};
  EACH (i, COUNT_OF(expected)) ASSERT_CONTAINS(run.errors, expected[i]);
  ck_assert_str_eq(run.output, "");
}

static const char *repeated(const char *part, int count) {
  Text text = {0};
  EACH (i, count) text_add(&text, part);
  return text_string(&text);
}

static const char *errors_with(const char *code) {
  return errors_in(replaced(file_text(EXAMPLE), "next(Lent);", code));
}

START_TEST(limits_are_refusals) {
  ASSERT_CONTAINS(errors_in(repeated("// comment\n", 200000)), "larger than the limit");
  ASSERT_CONTAINS(errors_with(format("bool %s;", repeated("n", 300))), "longer than the limit");
  ASSERT_CONTAINS(errors_with(format("bool b = %s;", repeated("(", 100000))),
                  "deeper than the limit");
  ASSERT_CONTAINS(errors_with(format("bool b = %strue;", repeated("!", 100000))),
                  "deeper than the limit");
  ASSERT_CONTAINS(errors_with(format("bool b = %strue;", repeated("busy || ", 100000))),
                  "deeper than the limit");
  ASSERT_CONTAINS(errors_with(repeated("{", 100000)), "deeper than the limit");
  ASSERT_CONTAINS(errors_with(repeated("if (busy) return;", 20000)), "past the limit");
  ASSERT_CONTAINS(errors_in(""), "the protocol has no cache");
}

START_TEST(calls_that_multiply_are_refused) {
  Text text = {0};
  text_add(&text, "static void f0(void) { next(Free); }\n");
  EACH (i, 30) text_printf(&text, "static void f%d(void) { f%d(); f%d(); }\n", i + 1, i, i);
  ASSERT_CONTAINS(errors_in(format("%s%s", text_string(&text),
                                   replaced(file_text(EXAMPLE), "next(Lent);", "f30();"))),
                  "past the limit");
}

START_TEST(a_user_file_builds_on_a_bundled_one) {
  const char *const path = scratch_file(
      "my folder/mine.c", "#include \"lrcc.c\"\nstatic void REPLACED(self_invalidate)(void) {}");
  const ProcessResult run = PROTOCHECK(path, "--property", "ordering", "--json");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ck_assert_str_eq(property_verdict(output_json(run), "ordering"), "violated");
}

START_TEST(saved_forms_give_the_same_result) {
  const char *const clean = file_text(EXAMPLE);
  Text wide = {0}, windows = {0};
  text_add(&wide, "\xff\xfe");
  text_add(&windows, "\xef\xbb\xbf// caf\xc3\xa9\r\n");
  for (const char *at = clean; at[1]; at++) {
    text_add_bytes(&wide, (const char[]){*at, '\0'}, 2);
    text_add(&windows, *at == '\n' ? "\r\n\t" : substring(at, 1));
  }
  const char *error = NULL;
  ck_assert(write_file(scratch_path("wide.c"), wide.bytes, wide.length, &error));
  const json_int_t states =
      total_states(output_json(PROTOCHECK(EXAMPLE, "--caches", "2", "--json")));
  ck_assert_int_gt(states, 0);
  ck_assert_int_eq(
      total_states(output_json(PROTOCHECK(scratch_path("wide.c"), "--caches", "2", "--json"))),
      states);
  ck_assert_int_eq(total_states(output_json(PROTOCHECK(scratch_file("windows.c", windows.bytes),
                                                       "--caches", "2", "--json"))),
                   states);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_fault_is_named_with_place_and_remedy, 0, COUNT_OF(faults));
  tcase_add_test(tests, the_reference_has_this_example);
  tcase_add_test(tests, one_run_shows_several_errors);
  tcase_add_test(tests, limits_are_refusals);
  tcase_add_test(tests, calls_that_multiply_are_refused);
  tcase_add_test(tests, a_user_file_builds_on_a_bundled_one);
  tcase_add_test(tests, saved_forms_give_the_same_result);
}

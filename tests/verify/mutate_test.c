#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "verify/job.h"
#include "verify/mutate/faults.h"

#include <string.h>

static const char *const subject = "tests/protocols/write-through.c";

static const char *fate_of(const json_t *report, const char *fault) {
  const json_t *const faults = json_field(report, "faults");
  for (size_t i = 0; i < json_array_size(faults); i++) {
    const json_t *const found = json_array_get(faults, i);
    if (equal(json_text(found, "fault"), fault))
      return format("%s %s", json_text(found, "fate"),
                    json_has(found, "reason") ? json_text(found, "reason") : "");
  }
  return "no such fault";
}

/* The number of the first fault with this description, for --fault. */
static const char *number_of(const char *path, const char *description) {
  const Faults faults = find_faults(load_protocol(path));
  EACH (i, faults.count)
    if (equal(faults.items[i].description, description)) return format("%d", i + 1);
  return "no such fault";
}

#define MUTATE(path, ...) PROTOCHECK("mutate", path, "--addrs", "1", __VA_ARGS__)

START_TEST(faults_are_caught_or_survive) {
  const ProcessResult run = MUTATE(subject, "--no-litmus", "--json", "--at-least", "90");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  const json_t *const report = output_json(run);
  ASSERT_CONTAINS(fate_of(report, "drop send(home, Get);"), "caught deadlock is violated");
  ASSERT_CONTAINS(fate_of(report, "drop perform_for(sender, memory);"),
                  "caught protocol is violated");
  ck_assert_str_eq(fate_of(report, "drop line.used = true;"), "survived ");
  ck_assert_str_eq(fate_of(report, "drop line.used = false;"), "no such fault");
  ck_assert_int_eq(json_whole(json_field(report, "counts"), "unchecked"), 0);
}
END_TEST

START_TEST(survivors_are_listed_with_their_lines) {
  const ProcessResult run =
      MUTATE(subject, "--no-litmus", "--fault", number_of(subject, "drop line.used = true;"));
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output,
                  "write-through.c:20: drop line.used = true;\n         20 | line.used = true;");
  ASSERT_CONTAINS(run.output, "caught 0 of 1 faults (0%); 1 survived");
}
END_TEST

START_TEST(a_litmus_test_catches_what_the_properties_miss) {
  const char *const path = scratch_file(
      "copy.c", replaced(file_text(subject), "perform_for(sender, memory);",
                         "value copy = memory;\nperform_for(sender, copy);\nmemory = copy;"));
  const char *const fault = number_of(path, "drop memory = copy;");
  ASSERT_CONTAINS(MUTATE(path, "--fault", fault, "CoWR").output,
                  "litmus test CoWR: sc does not allow");
  ASSERT_CONTAINS(MUTATE(path, "--fault", fault, "--no-litmus").output, "1 survived");
}
END_TEST

START_TEST(only_a_violation_counts_as_caught) {
  const char *const text =
      replaced(file_text(subject), "line.used = true;", "if (false) send(home, Spare);");
  const char *const path = scratch_file(
      "full.c", format("%sMESSAGES(Spare);\nCONTROLLER(home) { ON(Idle, Spare) {} }\n", text));
  const ProcessResult full =
      MUTATE(path, "--no-litmus", "--capacity", "1", "--fault", number_of(path, "negate false"));
  ASSERT_CONTAINS(full.output, "caught 0 of 1 faults (0%); 0 survived, 1 not decided");
  const char *const endless = scratch_file(
      "endless.c", replaced(replaced(text, "MESSAGES(", "EVENTS(Again);\nMESSAGES("),
                            "if (false) send(home, Spare);\n  }",
                            "start(Again);\n}\nON(I, Again) { if (false) start(Again); }"));
  const ProcessResult invalid =
      MUTATE(endless, "--no-litmus", "--fault", number_of(endless, "negate false"));
  ASSERT_CONTAINS(invalid.output, "caught 0 of 0 faults (0%); 0 survived; 1 more did not compile");
}
END_TEST

START_TEST(each_edit_keeps_the_line_numbers) {
  const Protocol *const protocol = load_protocol("lrcc");
  const Faults faults = find_faults(protocol);
  bool kinds[FAULT_KINDS] = {0};
  EACH (i, faults.count) {
    const Protocol *const mutant = with_fault(protocol, &faults.items[i], &(Diagnostics){0});
    kinds[faults.items[i].kind] |= mutant != NULL;
    if (mutant)
      EACH (k, mutant->cells.count)
        ck_assert_int_eq(mutant->cells.items[k]->place.line, protocol->cells.items[k]->place.line);
  }
  EACH (kind, FAULT_KINDS) ck_assert_msg(kinds[kind], "no %s", fault_kind_name((FaultKind)kind));
}
END_TEST

static const char *descriptions(const Protocol *protocol) {
  const Faults faults = find_faults(protocol);
  Strings all = {0};
  EACH (i, faults.count) {
    ck_assert_msg(with_fault(protocol, &faults.items[i], &(Diagnostics){0}), "%s does not compile",
                  faults.items[i].description);
    PUSH(all, faults.items[i].description);
  }
  return join(&all, "\n");
}

START_TEST(later_kinds_leave_the_earlier_numbers_alone) {
  const char *const released = "tests/compatibility/0.1.0/protocols/lrcc.c";
  ck_assert_str_eq(number_of(released, "drop evict_block();"), "119");
  const char *const all = descriptions(load_protocol(released));
  ASSERT_CONTAINS(all, "drop evict_block();\nempty (I, Store | ReleaseCta | RmwCta)\n");
  ASSERT_CONTAINS(all, "swap read_miss(); and flush_and_invalidate();");
  ASSERT_CONTAINS(all, "end after one round FOR_EACH(other_lines) { ... }");
  ASSERT_CONTAINS(all, "send ReqWriteBack to everyone, not to directory.owner");
}
END_TEST

START_TEST(a_switch_is_mutated_as_it_is_written) {
  const Protocol *const protocol = protocol_of(
      "#define LIMIT 2\nOPERATIONS(Load); CACHE(c, I); PER_LINE(c, line, int n, k;);\n"
      "CONTROLLER(c) { ON(I, Load) { switch (line.n) {\n"
      "case 0: ++line.n; line.k = 1; case 1: if (line.n < LIMIT) break; line.n *= 0; } } }");
  ck_assert_str_eq(descriptions(protocol),
                   "drop ++line.n;\ndrop line.k = 1;\nnegate line.n < LIMIT\ndrop break;\n"
                   "drop line.n *= 0;\nempty (I, Load)\n"
                   "swap if (line.n < LIMIT) break; and line.n *= 0;");
}
END_TEST

START_TEST(a_walk_that_ends_early_is_a_fault) {
  const char *const text =
      "OPERATIONS(Load); CACHE(c, I); PER_LINE(c, line, bool seen;);\n"
      "CONTROLLER(c) { ON(I, Load) { perform(memory); FOR_EACH(lines) line.seen = true;\n"
      "assert(EVERY(lines, line.seen)); } }";
  const Protocol *const protocol = protocol_of(text);
  const Faults faults = find_faults(protocol);
  const Fault *const last = &faults.items[faults.count - 1];
  ck_assert_int_eq(last->kind, FAULT_ONE_ROUND);
  const char *const mutant = with_fault(protocol, last, &(Diagnostics){0})->sources.items[0]->text;
  ck_assert_str_eq(outcome_of(mutant, 1, 1), "holds");
  ASSERT_CONTAINS(outcome_of(mutant, 1, 2), "fails assert");
}
END_TEST

START_TEST(a_run_that_cannot_judge_says_so) {
  const ProcessResult broken = MUTATE("tests/protocols/stalled-reply.c", "--quiet");
  ASSERT_STATUS(broken, EXIT_VIOLATED);
  ASSERT_CONTAINS(broken.errors, "must pass without faults first");
  ASSERT_STATUS(PROTOCHECK("mutate", "msi", "--time-limit", "0.05"), EXIT_INCOMPLETE);
  ASSERT_STATUS(MUTATE(subject, "--fault", "99"), EXIT_BAD_INPUT);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, faults_are_caught_or_survive);
  tcase_add_test(tests, survivors_are_listed_with_their_lines);
  tcase_add_test(tests, a_litmus_test_catches_what_the_properties_miss);
  tcase_add_test(tests, only_a_violation_counts_as_caught);
  tcase_add_test(tests, each_edit_keeps_the_line_numbers);
  tcase_add_test(tests, later_kinds_leave_the_earlier_numbers_alone);
  tcase_add_test(tests, a_switch_is_mutated_as_it_is_written);
  tcase_add_test(tests, a_walk_that_ends_early_is_a_fault);
  tcase_add_test(tests, a_run_that_cannot_judge_says_so);
}

/* The bare command, on protocols small enough for `make test`. Each fault needs one of its further
   checks. tests/default_check.sh runs it on the bundled protocols and on every larger fault. */
#include "base/files.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <stdlib.h>
#include <string.h>

#define RIGHT "tests/protocols/atomic-memory.c"
#define LOAD "ON(I, Load) { perform(memory); }"
#define STORE "ON(I, Store) { perform(memory); }"

static const char *variant(const char *name, const char *old, const char *replacement,
                           const char *more) {
  return scratch_file(name, format("%s%s", replaced(file_text(RIGHT), old, replacement), more));
}

/* As a user would paste it. */
static ProcessResult run_in_shell(const char *command) {
  const char *const path = format("PATH=%s:%s", directory_name(protocheck_path()), getenv("PATH"));
  return run_process((ProcessRequest){.arguments = (const char *const[]){"sh", "-c", command, NULL},
                                      .settings = (const char *const[]){path, NULL}});
}

static const char *all_of(const json_t *report, const char *key) {
  Strings lines = {0};
  EACH (i, json_count(report, key)) PUSH(lines, json_string_value(json_item(report, key, i)));
  return join(&lines, "\n");
}

static const struct {
  const char *old, *replacement, *more, *property, *command;
} faults[] = {
    {LOAD, "ON(I, Load) { perform(memory); send(home, Seen); AWAIT(Ack); }",
     "MESSAGES(Seen, Ack); PER_LINE(home, entry, cache_set readers;);\n"
     "CONTROLLER(home) { ON(ANY, Seen) { entry.readers |= sender;\n"
     "  if (size(entry.readers) < 3) send(sender, Ack); } }",
     "deadlock", "--caches 3 --addrs 1"},
    {LOAD,
     "ON(I, Load) { assert(!port.used); port.used = true; WAIT_UNTIL(true);\n"
     "port.used = false; perform(memory); }",
     "", "protocol", "--caches 1 --threads-per-cache 2"},
    {STORE,
     "ON(I, Store) { perform(memory); line.written = true;\n"
     "assert(COUNT(lines, line.written) < 3); }",
     "", "protocol", "--addrs 3"},
    /* No search reaches these sizes. */
    {LOAD, "ON(I, Load) { perform(memory); send(home, Seen); AWAIT(Ack); }",
     "MESSAGES(Seen, Ack); PER_LINE(home, entry, cache_set readers;);\n"
     "PER_LINE(l1, use, COUNTER(9) count;); INVARIANT(used) { return EVERY(l1, use.count != 9); }\n"
     "CONTROLLER(l1) { REPLACE(I, Store) { perform(memory); use.count = choose(0, 8); } }\n"
     "CONTROLLER(home) { ON(ANY, Seen) { entry.readers |= sender;\n"
     "  assert(size(entry.readers) < 11); send(sender, Ack); } }",
     "protocol", "--caches 11 --addrs 1"},
    {STORE,
     "ON(I, Store) { perform(memory);\n"
     "while (true) { line.written = !line.written; WAIT_UNTIL(true); } }",
     "", "livelock", "--property livelock"},
    {"ON(I, Rmw) { perform(memory); }",
     "ON(I, Rmw) { value read = memory; WAIT_UNTIL(true); perform(read); memory = read; }", "",
     "memory-model", "litmus"},
};

START_TEST(a_fault_beyond_the_default_size_is_found_and_shown_again) {
  const char *const path =
      variant("it's wrong.c", faults[_i].old, faults[_i].replacement, faults[_i].more);
  const char *const trace = scratch_path("trace.json");
  ASSERT_STATUS(PROTOCHECK(path, "--quick"), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK(path, "--caches", "2"), EXIT_HOLDS);
  const ProcessResult run = PROTOCHECK(path, "--json", "--trace", trace);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  const json_t *const report = output_json(run);
  const json_t *const property = report_property(report, faults[_i].property);
  ck_assert_str_eq(json_text(property, "verdict"), "violated");
  ck_assert_str_eq(
      json_text(json_item(report, "further", json_count(report, "further") - 1), "verdict"),
      "violated");
  ASSERT_CONTAINS(json_text(property, "command"), faults[_i].command);
  ASSERT_STATUS(run_in_shell(json_text(property, "command")), EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  ASSERT_CONTAINS(PROTOCHECK(path).output, json_text(property, "command"));
}

START_TEST(a_right_protocol_holds_and_is_told_what_was_left_out) {
  const ProcessResult run = PROTOCHECK(RIGHT, "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  const json_t *const report = output_json(run);
  ck_assert_str_eq(property_verdict(report, "livelock"), "holds");
  ck_assert_str_eq(property_verdict(report, "memory-model"), "holds");
  ASSERT_CONTAINS(all_of(report, "unchecked"), "swmr");
  ck_assert_int_eq(json_count(report, "warnings"), 0);

  const json_t *const pinned = output_json(PROTOCHECK(RIGHT, "--addrs", "2", "--json"));
  ck_assert_int_eq(json_count(pinned, "further"), 0);
  ASSERT_CONTAINS(all_of(pinned, "unchecked"), "livelock");
  ASSERT_CONTAINS(all_of(pinned, "unchecked"), "the memory model sc");
  ASSERT_CONTAINS(PROTOCHECK(RIGHT, "--quick").output, "Not checked:\n  - any other size\n");
}

static const char *further_text(const json_t *report) {
  Strings lines = {0};
  EACH (i, json_count(report, "further")) {
    const json_t *const check = json_item(report, "further", i);
    PUSH(lines, format("%s: %s, %d", json_text(check, "name"), json_text(check, "verdict"),
                       (int)json_whole(check, "states")));
  }
  return join(&lines, "\n");
}

/* Fifteen values in each of four lines are few states; in each of six, many. */
START_TEST(sizes_grow_while_they_are_cheap_and_repeat_with_any_jobs) {
  const char *const path = scratch_file(
      "wide.c", "OPERATIONS(Load); CACHE(c, I); PER_LINE(c, line, COUNTER(14) n;);\n"
                "CONTROLLER(c) { ON(I, Load) { perform(memory); if (line.n < 14) line.n++; } }\n"
                "INVARIANT(small) { return EVERY(c, line.n < 15); }");
  const ProcessResult run = PROTOCHECK(path, "--json", "--jobs=3");
  ASSERT_STATUS(run, EXIT_HOLDS);
  const char *const further = further_text(output_json(run));
  ck_assert_str_eq(further, further_text(output_json(PROTOCHECK(path, "--json", "--jobs=1"))));
  ASSERT_CONTAINS(further, "at 5 caches, 1 thread a cache, 1 address: holds");
  ASSERT_CONTAINS(further, "at 1 cache, 1 thread a cache, 4 addresses: holds");
  ck_assert_ptr_null(strstr(further, "at 2 caches, 1 thread a cache, 4 addresses: holds"));
  ASSERT_CONTAINS(further, "at 16 caches");
}

/* It drops the other words of a line, keeps its only way, and miscounts with a depth of 1. */
static const char assuming[] =
    "PARAMETER(depth, 3, 1, 5, \"\"); CLAIMS(data_value, deadlock); OPERATIONS(Load | Store);\n"
    "CACHE(l1, I, V); HOME(home, Idle); PER_LINE(l1, line, value data;);\n"
    "CONTROLLER(l1) {\n"
    "  ON(I | V, Load) { perform(memory); assert(depth > 1); next(V); }\n"
    "  ON(I | V, Store) { line.data = NO_VALUE; perform(line.data); memory = line.data; }\n"
    "  ON(V, Evict) { stall(); }\n"
    "}\n";

static const struct {
  const char *covered, *property, *assumes;
} assumptions[] = {{"words", "data-value", "2 words a line"},
                   {"ways", "deadlock", "1 way"},
                   {"depth", "protocol", "depth 1"}};

START_TEST(a_failure_that_the_file_does_not_cover_is_a_finding) {
  const char *const path = scratch_file("assuming.c", assuming), *const trace =
                                                                     scratch_path("t.json");
  const ProcessResult run = PROTOCHECK(path, "--json", "--trace", trace);
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  const json_t *const report = output_json(run);
  const ProcessResult strict = PROTOCHECK(path, "--strict", "--quiet");
  ASSERT_STATUS(strict, EXIT_VIOLATED);
  ck_assert_int_eq(json_count(report, "findings"), COUNT_OF(assumptions));
  EACH (i, COUNT_OF(assumptions)) {
    const json_t *const finding = json_item(report, "findings", i);
    ASSERT_STATUS(run_in_shell(json_text(finding, "command")), EXIT_VIOLATED);
    ck_assert_int_gt(json_count(finding, "trace"), 0);
    ASSERT_CONTAINS(strict.output, format("; finding: %s fails with %s", assumptions[i].property,
                                          assumptions[i].assumes));
  }
}

START_TEST(what_a_file_covers_is_a_violation_and_is_inherited) {
  scratch_file("base.c", format("%sCOVERS(%s);\n", assuming, assumptions[_i].covered));
  const ProcessResult run = PROTOCHECK(scratch_file("mine.c", "#include \"base.c\"\n"), "--json");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(json_text(report_property(output_json(run), assumptions[_i].property), "reason"),
                  assumptions[_i].assumes);
}

START_TEST(covers_can_be_taken_back_and_names_must_be_known) {
  ASSERT_STATUS(check_text(format("%sCOVERS(depth); COVERS();", assuming), "--quiet"), EXIT_HOLDS);
  ASSERT_STATUS(check_text(format("%sCOVERS(depth);", assuming), "--depth 2 --quiet"), EXIT_HOLDS);
  const ProcessResult run = check_text(format("%sCOVERS(dept);", assuming), "--quick");
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, "variant.c:8:8: error: 'dept' is nothing");
  ASSERT_CONTAINS(run.errors, "did you mean 'depth'?");
}

START_TEST(strict_wants_every_claim_decided) {
  ASSERT_STATUS(run_line("rcc --addrs 1"), EXIT_HOLDS);
  ASSERT_STATUS(run_line("rcc --addrs 1 --strict"), EXIT_INCOMPLETE);
}

START_TEST(code_that_never_ran_is_listed_with_its_line) {
  const char *const path = scratch_file(
      "idle.c", "OPERATIONS(Load); CACHE(c, I, V, W); PER_LINE(c, line, bool seen; bool odd;);\n"
                "CONTROLLER(c) { ON(I, Load) { perform(memory); line.seen = true; next(V); }\n"
                "ON(V, Load) { if (line.seen != line.odd) perform(memory);\n"
                "  else { line.odd = true; perform(memory); next(W); } }\n"
                "ON(V, Evict) { if (!line.seen) stall();\n"
                "  if (COUNT(lines, line.seen) > 8) stall(); next(I); }\n"
                "ON(W, Load | Evict) { stall(); } }\n");
  const json_t *const report = output_json(PROTOCHECK(path, "--json"));
  Strings listed = {0};
  EACH (i, json_count(report, "never_ran")) {
    const json_t *const branch = json_item(report, "never_ran", i);
    PUSH(listed, format("%d: %s", (int)json_whole(branch, "line"), json_text(branch, "text")));
  }
  ck_assert_str_eq(join(&listed, "; "), "3: the branch where line.seen != line.odd is false; "
                                        "5: the stall where !line.seen is true; "
                                        "7: the cell (W, Load | Evict) of c");
  ASSERT_CONTAINS(PROTOCHECK(path).output, "never ran, and so was not checked: idle.c:3, 5, 7\n");
}

/* Chance alone would hardly draw so many of both. */
START_TEST(a_branch_that_never_ran_steers_the_size) {
  const ProcessResult run =
      check_text("OPERATIONS(Load); CACHE(c, I, V); PER_THREAD(c, thread, bool seen;);\n"
                 "CONTROLLER(c) { ON(I | V, Load) { perform(memory); next(V); thread.seen = true;\n"
                 "  if (COUNT(threads, thread.seen) > 6 && COUNT(lines, in(V)) > 6 && caches > 5) "
                 "assert(false);\n"
                 "} }\n",
                 "--quiet");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "at 6 caches, 7 threads a cache, 7 addresses");
}

START_TEST(the_report_fits_one_screen) {
  const ProcessResult run = PROTOCHECK(RIGHT);
  const Strings lines = split(run.output, '\n');
  ck_assert_int_le(lines.count, 24);
  EACH (i, lines.count - 2) ck_assert_uint_le(strlen(lines.items[i]), 100);
  ASSERT_CONTAINS(run.output, "  caches           3 / 16");
  ASSERT_CONTAINS(run.output, "only sampled: holds\n");
  ASSERT_CONTAINS(PROTOCHECK(RIGHT, "--verbose").output, "Further checks:");
  ASSERT_STATUS(PROTOCHECK(RIGHT, "--harder", "--quick"), EXIT_BAD_INPUT);
}

START_TEST(a_channel_that_floods_with_three_caches_is_no_pass) {
  const char *const path = variant(
      "flood.c", LOAD, "ON(I, Load) { perform(memory); if (caches > 2) send(home, Noise); }",
      "MESSAGES(Noise); CONTROLLER(home) { ON(ANY, Noise) {} }");
  const ProcessResult run = PROTOCHECK(path);
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(run.output, "the channel for Noise is full");
}

START_TEST(a_size_without_a_model_is_named_and_is_no_error) {
  const char *const path = scratch_file(
      "narrow.c",
      "MEMORY_MODEL(sc); OPERATIONS(Load | Store);\n"
      "CACHE(c, I); QUEUE(c, log, 8 * addrs, bool seen;);\n"
      "CONTROLLER(c) { ON(I, Load | Store) { perform(memory); assert(length(log) == 0); } }");
  const ProcessResult run = PROTOCHECK(path, "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_str_eq(property_verdict(output_json(run), "memory-model"), "holds");
  ASSERT_CONTAINS(all_of(output_json(run), "unchecked"), "3 addresses, where there is no model");
}

START_TEST(each_mix_of_kinds_is_searched) {
  const char *const path = scratch_file(
      "kinds.c",
      "OPERATIONS(Load); PARAMETER(big, 1, 0, 2, \"\"); PARAMETER(small, 1, 0, 2, \"\");\n"
      "CACHE(a, I, V); INSTANCES(a, big, 1); CACHE(b, I); INSTANCES(b, small, 1);\n"
      "CONTROLLER(a) { ON(ANY, Load) { perform(memory); next(V); } }\n"
      "CONTROLLER(b) { ON(I, Load) { perform(memory); } }\n"
      "INVARIANT(one_copy) { return COUNT(a, state == V) < 2; }");
  ASSERT_STATUS(PROTOCHECK(path, "--big", "1"), EXIT_HOLDS);
  const ProcessResult run = PROTOCHECK(path);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "--big 2 --small 0");
}

START_TEST(a_claim_that_no_size_can_check_is_no_pass) {
  const char *const path = "tests/protocols/faults/claims-all-skipped.c";
  const ProcessResult run = PROTOCHECK(path, "--json");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ck_assert_str_eq(property_verdict(output_json(run), "swmr"), "incomplete");
  ck_assert_str_eq(property_verdict(output_json(run), "ordering"), "incomplete");
}

START_TEST(ordering_without_synchronisation_is_no_pass) {
  const char *const text = file_text("tests/protocols/faults/caches-never-communicate.c");
  const ProcessResult run =
      PROTOCHECK(scratch_file("apart.c", replaced(text, "MEMORY_MODEL(rcsc);", "")), "--json");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(json_text(report_property(output_json(run), "ordering"), "reason"),
                  "no acquire ever sees");
}

START_TEST(an_eviction_that_keeps_its_line_is_warned_of) {
  const char *const path = scratch_file(
      "kept.c",
      "#include \"rcc-o.c\"\nCONTROLLER(l1) {\nREPLACE(O, Evict) { next(V); }\n"
      "REPLACE(V, Evict) { FOR_EACH(other_lines) { if (state == V && !busy) next(I); } } }");
  const char *const warnings =
      all_of(output_json(PROTOCHECK(path, "--addrs=1", "--caches=1", "--json")), "warnings");
  ASSERT_CONTAINS(warnings, "kept.c:3: l1's Evict in O never frees its line");
  ASSERT_CONTAINS(warnings, "kept.c:4: l1's Evict in V never frees its line");
}

START_TEST(starvation_is_no_livelock_and_is_named_as_unchecked) {
  const ProcessResult run =
      PROTOCHECK("tests/protocols/starving.c", "--addrs=1", "--property=livelock", "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(all_of(output_json(run), "unchecked"), "starvation");
}

START_TEST(a_parameter_may_still_be_called_quick) {
  const char *const path =
      variant("quick.c", LOAD, "ON(I, Load) { perform(memory); assert(quick == 0); }", "");
  const char *const both = scratch_file(
      "both.c", format("PARAMETER(quick, 0, 0, 1, \"\");\n#include \"%s\"\n", base_name(path)));
  ASSERT_STATUS(PROTOCHECK(both, "--quick"), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK(both, "--quick", "1"), EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK(RIGHT, "--quick", "1"), EXIT_BAD_INPUT);
}

/* RCC reorders plain stores, which hrf0 allows and tso does not. */
START_TEST(a_second_memory_model_is_tested_too) {
  const char *const head = "#include \"rcc.c\"\nCLAIMS(deadlock);\nMEMORY_MODEL(hrf0 | ";
  const ProcessResult run = check_text(format("%s%s);\n", head, "tso"), "--quiet");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "--against tso");
  ASSERT_STATUS(check_text(format("%s%s);\n", head, "nonesuch"), "--quiet"), EXIT_BAD_INPUT);
  ASSERT_CONTAINS(PROTOCHECK("tc-weak", "--lease=1").output, "litmus tests of hrf0 and xc");
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_second_memory_model_is_tested_too);
  tcase_add_loop_test(tests, a_fault_beyond_the_default_size_is_found_and_shown_again, 0,
                      COUNT_OF(faults));
  tcase_add_test(tests, a_right_protocol_holds_and_is_told_what_was_left_out);
  tcase_add_test(tests, sizes_grow_while_they_are_cheap_and_repeat_with_any_jobs);
  tcase_add_test(tests, a_failure_that_the_file_does_not_cover_is_a_finding);
  tcase_add_loop_test(tests, what_a_file_covers_is_a_violation_and_is_inherited, 0,
                      COUNT_OF(assumptions));
  tcase_add_test(tests, covers_can_be_taken_back_and_names_must_be_known);
  tcase_add_test(tests, strict_wants_every_claim_decided);
  tcase_add_test(tests, code_that_never_ran_is_listed_with_its_line);
  tcase_add_test(tests, a_branch_that_never_ran_steers_the_size);
  tcase_add_test(tests, the_report_fits_one_screen);
  tcase_add_test(tests, a_channel_that_floods_with_three_caches_is_no_pass);
  tcase_add_test(tests, a_size_without_a_model_is_named_and_is_no_error);
  tcase_add_test(tests, each_mix_of_kinds_is_searched);
  tcase_add_test(tests, a_claim_that_no_size_can_check_is_no_pass);
  tcase_add_test(tests, ordering_without_synchronisation_is_no_pass);
  tcase_add_test(tests, an_eviction_that_keeps_its_line_is_warned_of);
  tcase_add_test(tests, starvation_is_no_livelock_and_is_named_as_unchecked);
  tcase_add_test(tests, a_parameter_may_still_be_called_quick);
}

/* `emit` and `crosscheck` as a user runs them. */
#include "base/files.h"
#include "tests/support/harness.h"

#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

#define SMALL "tests/protocols/refusing.c"
#define CROSSCHECK(...) PROTOCHECK("crosscheck", __VA_ARGS__, "--json")

static const char *const tools[] = {"spin", "rumur"};

static const char *contents_of(const char *path) {
  const char *error = NULL;
  size_t size = 0;
  const char *const text = read_file(path, 1 << 24, &size, &error);
  ck_assert_msg(text, "%s", error);
  return text;
}

static const json_t *expect(ProcessResult run, ExitStatus status, const char *verdict,
                            const char *summary) {
  ASSERT_STATUS(run, (int)status);
  const json_t *const report = output_json(run);
  ck_assert_str_eq(json_text(report, "verdict"), verdict);
  ASSERT_CONTAINS(json_text(report, "summary"), summary);
  return report;
}

static const json_t *peer_on(const json_t *report, const char *property) {
  const json_t *const properties = json_field(report, "properties");
  for (size_t i = 0; i < json_array_size(properties); i++)
    if (equal(json_text(json_array_get(properties, i), "name"), property))
      return json_field(json_array_get(properties, i), "peer");
  return NULL;
}

static void assert_equal_counts(ProcessResult run, const char *tool) {
  const json_t *const report = expect(run, EXIT_HOLDS, "agree", "with equal counts");
  const json_t *const searches = json_field(report, "searches");
  ck_assert_int_gt(total_states(report), 10);
  for (size_t i = 0; i < json_array_size(searches); i++) {
    const json_t *const ours = json_array_get(searches, i);
    const json_t *const peer = json_field(ours, "peer");
    ck_assert_str_eq(json_text(peer, "tool"), tool);
    ck_assert_str_eq(json_text(peer, "verdict"), "holds");
    ck_assert(json_equal(json_field(peer, "states"), json_field(ours, "states")));
    ck_assert(json_is_real(json_field(peer, "seconds")));
  }
}

START_TEST(bundled_protocols_agree) {
  static const struct {
    const char *protocol, *properties, *tool;
  } cases[] = {{"rcc", "deadlock", "rumur"},
               {"rcc-o", "single-owner,deadlock", "spin"},
               {"lrcc", "single-owner,deadlock", "spin"},
               {"msi", "swmr,data-value", "spin"}};
  assert_equal_counts(CROSSCHECK(cases[_i].protocol, "--addrs", "1", "--property",
                                 cases[_i].properties, "--with", cases[_i].tool),
                      cases[_i].tool);
}
END_TEST

START_TEST(rumur_counts_alike_under_both_symmetries) {
  const ProcessResult run = CROSSCHECK(SMALL, "--caches", "3", "--with", "rumur");
  assert_equal_counts(run, "rumur");
  ck_assert_int_lt(
      total_states(output_json(run)) * 6,
      total_states(output_json(PROTOCHECK(SMALL, "--caches", "3", "--no-symmetry", "--json"))));
}
END_TEST

START_TEST(both_tools_find_a_pitfall) {
  const json_t *const report =
      expect(CROSSCHECK("rcc-o-stalled-recall", "--addrs", "1", "--property", "deadlock", "--with",
                        tools[_i]),
             EXIT_HOLDS, "agree", "same violation: deadlock; neither finished protocol");
  ck_assert_str_eq(json_text(peer_on(report, "deadlock"), "verdict"), "violated");
  ck_assert_uint_ge(json_array_size(json_field(peer_on(report, "deadlock"), "trace")), 5);
}
END_TEST

static const char *replaced(const char *text, const char *old, const char *new) {
  Text result = {0};
  ASSERT_CONTAINS(text, old);
  for (const char *found; (found = strstr(text, old)); text = found + strlen(old))
    text_printf(&result, "%.*s%s", (int)(found - text), text, new);
  text_add(&result, text);
  return text_string(&result);
}

/* The home lends without recalling. */
static const char *broken_protocol(void) {
  return scratch_file("broken.c",
                      replaced(contents_of(SMALL), "if (state == Lent) {", "if (false) {"));
}

START_TEST(the_other_properties_are_compared_after_a_violation) {
  const ProcessResult run =
      PROTOCHECK("crosscheck", broken_protocol(), "--addrs", "1", "--keep", scratch_path("kept"));
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "SPIN's trail, replayed by protocheck");
  ASSERT_CONTAINS(run.output, "two caches own A at once");
  ASSERT_CONTAINS(run.output, "  deadlock      holds       holds\n");
  ASSERT_CONTAINS(run.output, "agree: both tools find the same violation: single-owner\n");
  ck_assert(is_regular_file(scratch_path("kept/search-1/model.pml.trail")));
}
END_TEST

/* Puts a stand-in for the tool on the PATH, which edits the model and then runs the real one. */
static void damage_models(const char *tool, const char *edit) {
  const char *const path = getenv("PATH");
  const char *const script =
      scratch_file(format("bin/%s", tool),
                   format("#!/bin/sh\nsed -i -f '%s' model.*\nPATH='%s' exec %s \"$@\"\n",
                          scratch_file("edit.sed", edit), path, tool));
  ck_assert(chmod(script, 0700) == 0 &&
            setenv("PATH", format("%s:%s", directory_name(script), path), true) == 0);
}

START_TEST(a_damaged_model_disagrees) {
  static const struct {
    const char *tool, *edit, *summary;
    bool broken;
  } cases[] = {
      {"spin", "/:: d_step { can0_.*(1)/d", "and SPIN counts", false},
      {"spin", "s/outstanding && !can_progress/outstanding/", "trail does not replay", false},
      {"spin", "s/assert(false)/skip/", "does not find the failure of single-owner", true},
      {"rumur", "s/scalarset(2)/0..1/", "and Rumur counts", false},
  };
  damage_models(cases[_i].tool, cases[_i].edit);
  expect(CROSSCHECK(cases[_i].broken ? broken_protocol() : SMALL, "--addrs", "1", "--property",
                    cases[_i].broken ? "single-owner" : "deadlock", "--with", cases[_i].tool),
         EXIT_VIOLATED, "disagree", cases[_i].summary);
}
END_TEST

START_TEST(a_model_that_the_tool_refuses_is_an_error) {
  damage_models(tools[_i], "$a nonsense (");
  const ProcessResult run = CROSSCHECK(SMALL, "--addrs", "1", "--with", tools[_i]);
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, format("%s failed on the model", tools[_i]));
}
END_TEST

START_TEST(a_depth_limit_is_incomplete) {
  const json_t *const report = expect(CROSSCHECK(SMALL, "--addrs", "1", "--spin-depth", "3"),
                                      EXIT_INCOMPLETE, "incomplete", "depth limit of 3");
  ck_assert_str_eq(property_verdict(report, "deadlock"), "holds");
  ck_assert_str_eq(json_text(peer_on(report, "deadlock"), "verdict"), "incomplete");
}
END_TEST

START_TEST(a_memory_limit_is_incomplete) {
  const json_t *const report =
      expect(CROSSCHECK(SMALL, "--caches", "3", "--addrs", "3", "--memory", "2M", "--jobs", "1"),
             EXIT_INCOMPLETE, "incomplete", "out of memory");
  ck_assert_str_eq(property_verdict(report, "deadlock"), "holds");
}
END_TEST

START_TEST(our_own_incomplete_search_is_no_agreement) {
  expect(CROSSCHECK(SMALL, "--time-limit", "0.000001"), EXIT_INCOMPLETE, "incomplete",
         "neither tool finished");
}
END_TEST

START_TEST(a_missing_tool_names_its_package) {
  ck_assert_int_eq(setenv("PATH", scratch_path("empty"), true), 0);
  const ProcessResult run = CROSSCHECK(SMALL, "--with", tools[_i]);
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, format("apt install %s", tools[_i]));
}
END_TEST

START_TEST(livelock_is_compared_as_far_as_each_tool_can) {
  static const struct {
    const char *tool, *refusal, *verdict, *method;
    ExitStatus status;
  } cases[] = {
      {"spin", "0", "holds", "every run of involuntary steps drains", EXIT_HOLDS},
      {"spin", "1", "skipped", "cannot state that a way out exists", EXIT_INCOMPLETE},
      {"spin", "2", "violated", "no way out of its trap", EXIT_HOLDS},
      {"rumur", "1", "holds", "liveness", EXIT_HOLDS},
      {"rumur", "2", "violated", "liveness", EXIT_HOLDS},
  };
  const ProcessResult run = CROSSCHECK(SMALL, "--addrs", "1", "--property", "livelock", "--refusal",
                                       cases[_i].refusal, "--with", cases[_i].tool);
  ASSERT_STATUS(run, (int)cases[_i].status);
  const json_t *const peer = peer_on(output_json(run), "livelock");
  ck_assert_str_eq(json_text(peer, "verdict"), cases[_i].verdict);
  ASSERT_CONTAINS(json_text(peer, "reason"), cases[_i].method);
}
END_TEST

START_TEST(a_trap_with_a_way_out_disagrees) {
  damage_models("spin", "s/granted = false/granted = true/");
  expect(CROSSCHECK(SMALL, "--addrs", "1", "--property", "livelock", "--refusal", "2"),
         EXIT_VIOLATED, "disagree", "leads into no trap");
}
END_TEST

START_TEST(litmus_tests_agree) {
  assert_equal_counts(CROSSCHECK(SMALL, "--litmus", "SB", "--against", "sc", "--with", tools[_i]),
                      tools[_i]);
}
END_TEST

START_TEST(a_forbidden_outcome_is_found_by_both) {
  expect(CROSSCHECK(broken_protocol(), "--litmus", "SB", "--against", "sc"), EXIT_HOLDS, "agree",
         "same violation: memory-model");
}
END_TEST

START_TEST(hostile_names_cross_check) {
  const char *const stem = format("Same%0100d", 0);
  const char *const names[][2] = {{"directory", "proctype"},
                                  {"node", "ruleset"},
                                  {"Absent", "V"},
                                  {"Present", "U"},
                                  {"Unused", "begin"},
                                  {"Lent", "BEGIN"},
                                  {"copy", "od"},
                                  {"entry", "now"},
                                  {"holder", "register"},
                                  {"packet", "end"},
                                  {"served", "skip"},
                                  {"granted", "union"},
                                  {"contents", "timeout"},
                                  {"Request", format("%sA", stem)},
                                  {"Recall", format("%sB", stem)},
                                  {"Reply", format("%sC", stem)}};
  const char *text = contents_of(SMALL);
  EACH (i, COUNT_OF(names)) text = replaced(text, names[i][0], names[i][1]);
  text = format("%sINVARIANT(never) { return COUNT(ruleset, state == U) < 2; }\n", text);
  assert_equal_counts(
      CROSSCHECK(scratch_file("a */ \"é\" %s ??\\.c", text), "--addrs", "1", "--with", tools[_i]),
      tools[_i]);
}
END_TEST

START_TEST(emit_prints_one_search_and_names_the_others) {
  const ProcessResult run = PROTOCHECK("emit", "promela", "lrcc");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "single-owner, deadlock\n");
  ASSERT_CONTAINS(run.output, "/* l1 (V, Store), lrcc.c:");
  ASSERT_CONTAINS(run.output, "v_l1_state == k_l1_state_O");
  ASSERT_CONTAINS(run.errors, "--search 2 prints another search, for ordering");
  static const char *const embedded_c[] = {"c_code", "c_expr", "c_decl", "c_state", "c_track"};
  EACH (i, COUNT_OF(embedded_c)) ck_assert(!strstr(run.output, embedded_c[i]));
  ASSERT_CONTAINS(PROTOCHECK("emit", "murphi", "lrcc", "--search", "2").output, "fails ordering:");
  ASSERT_CONTAINS(PROTOCHECK("emit", "murphi", "lrcc").output, "scalarset(2)");
  ASSERT_CONTAINS(PROTOCHECK("emit", "c", "lrcc", "--property", "ordering").output,
                  "Explorer explorer");
}
END_TEST

START_TEST(the_commands_in_a_heading_work) {
  static const char *const languages[][3] = {{"promela", "model.pml", "errors: 0"},
                                             {"murphi", "model.m", "No error found"}};
  const char *const model = PROTOCHECK("emit", languages[_i][0], SMALL, "--addrs", "1").output;
  const char *const start = strstr(model, "run:\n\n");
  ck_assert_ptr_nonnull(start);
  const char *const commands = start + strlen("run:\n\n"), *const end = strstr(commands, "\n\n");
  ck_assert_ptr_nonnull(end);
  const char *const script =
      scratch_file("run.sh", replaced(substring(commands, (size_t)(end - commands)), "-O2", "-O0"));
  scratch_file(languages[_i][1], model);
  const ProcessResult run = run_process((ProcessRequest){
      (const char *const[]){"sh", "-e", script, NULL}, .directory = directory_name(script)});
  ASSERT_STATUS(run, 0);
  ASSERT_CONTAINS(run.output, languages[_i][2]);
}
END_TEST

START_TEST(misuse_is_refused) {
  static const struct {
    const char *words[8], *message;
  } cases[] = {
      {{"emit", "tla", "rcc"}, "promela, murphi or c"},
      {{"emit", "promela", "rcc", "--search", "9"}, "--search"},
      {{"emit", "promela", "rcc", "--litmus", "MP", "--caches", "3"}, "does not go with --litmus"},
      {{"crosscheck", "rcc", "--assert"}, "--assert needs --litmus"},
      {{"crosscheck", "rcc", "--with", "tlc"}, "spin or rumur"},
      {{"crosscheck", "rcc", "--with", "rumur", "--spin-depth", "9"}, "does not apply"},
      {{"crosscheck", SMALL, "--keep", ""}, "needs a folder"},
      {{"crosscheck", SMALL, "--keep", SMALL}, SMALL},
  };
  const ProcessResult run = run_protocheck(cases[_i].words);
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, cases[_i].message);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, bundled_protocols_agree, 0, 4);
  tcase_add_test(tests, rumur_counts_alike_under_both_symmetries);
  tcase_add_loop_test(tests, both_tools_find_a_pitfall, 0, 2);
  tcase_add_test(tests, the_other_properties_are_compared_after_a_violation);
  tcase_add_loop_test(tests, a_damaged_model_disagrees, 0, 4);
  tcase_add_loop_test(tests, a_model_that_the_tool_refuses_is_an_error, 0, 2);
  tcase_add_test(tests, a_depth_limit_is_incomplete);
  tcase_add_test(tests, a_memory_limit_is_incomplete);
  tcase_add_test(tests, our_own_incomplete_search_is_no_agreement);
  tcase_add_loop_test(tests, a_missing_tool_names_its_package, 0, 2);
  tcase_add_loop_test(tests, livelock_is_compared_as_far_as_each_tool_can, 0, 5);
  tcase_add_test(tests, a_trap_with_a_way_out_disagrees);
  tcase_add_loop_test(tests, litmus_tests_agree, 0, 2);
  tcase_add_test(tests, a_forbidden_outcome_is_found_by_both);
  tcase_add_loop_test(tests, hostile_names_cross_check, 0, 2);
  tcase_add_test(tests, emit_prints_one_search_and_names_the_others);
  tcase_add_loop_test(tests, the_commands_in_a_heading_work, 0, 2);
  tcase_add_loop_test(tests, misuse_is_refused, 0, 8);
}

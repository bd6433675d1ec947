/* The first release's traces are confirmed, also after an edit to their bundled protocols. */
#include "tests/support/released.h"
#include "verify/revisions.h"

static const char *const traces[] = {"deadlock",  "livelock", "data-value",   "ordering",
                                     "mixed-use", "litmus",   "over-pitfall", "over-incoherent"};

static const char *trace_path(const char *name) {
  return recorded(FIRST_RELEASE, format("traces/%s.json", name));
}

static json_t *loaded(const char *path) {
  json_t *const file = json_load_file(path, 0, NULL);
  ck_assert_ptr_nonnull(file);
  return file;
}

static const char *saved(json_t *file) { return scratch_file("changed.json", json_as_text(file)); }

static const char *without_last_step(const char *path) {
  json_t *const file = loaded(path), *const steps = json_object_get(file, "steps");
  ck_assert_int_eq(json_array_remove(steps, json_array_size(steps) - 1), 0);
  return saved(file);
}

START_TEST(a_trace_is_confirmed_unless_it_is_cut) {
  const char *const path = trace_path(traces[_i]);
  ASSERT_STATUS(PROTOCHECK("replay", path), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("replay", path, "--as-saved"), EXIT_HOLDS);
  ASSERT_STATUS(EDITED("replay", path), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("replay", without_last_step(path)), EXIT_VIOLATED);
  ASSERT_STATUS(EDITED("replay", without_last_step(path)), EXIT_VIOLATED);
}

START_TEST(after_an_edit_the_report_says_which_text_shows_it) {
  static const char *const repaired[] = {"deadlock", "litmus", "over-pitfall", "over-incoherent"};
  EACH (i, COUNT_OF(repaired)) {
    const ProcessResult run = EDITED("replay", trace_path(repaired[i]), "--json");
    ck_assert(json_flag(output_json(run), "saved_copy"));
    ASSERT_CONTAINS(run.errors, "does not show it; using the copy");
  }
  ASSERT_CONTAINS(EDITED("replay", trace_path("deadlock")).output, "(the trace's copy)");
  const ProcessResult run = EDITED("replay", trace_path("data-value"), "--json");
  ck_assert(!json_flag(output_json(run), "saved_copy"));
  ck_assert_str_eq(run.errors, "");
}

START_TEST(a_users_own_repair_refutes_the_trace) {
  json_t *const file = loaded(trace_path("over-pitfall"));
  set_json(file, "protocol", json_string(scratch_file("mine.c", "#include \"rcc-o.c\"\n")));
  const char *const path = saved(file);
  ASSERT_STATUS(PROTOCHECK("replay", path), EXIT_VIOLATED);
  ASSERT_STATUS(EDITED("replay", path), EXIT_VIOLATED);
}

static const char *with_another_step(const char *path) {
  json_t *const file = loaded(path), *const steps = json_object_get(file, "steps");
  append_json(steps, json_deep_copy(json_array_get(steps, 0)));
  return saved(file);
}

START_TEST(only_a_corrected_monitor_may_see_the_failure_early) {
  const char *const fresh = scratch_path("fresh.json");
  const json_t *const whole = output_json(PROTOCHECK("replay", trace_path("data-value"), "--json"));
  const ProcessResult run =
      PROTOCHECK("replay", with_another_step(trace_path("data-value")), "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_int_eq(json_count(output_json(run), "trace"), json_count(whole, "trace"));
  ASSERT_STATUS(
      PROTOCHECK("tests/protocols/one-frame.c", "--property=data-value", "--trace", fresh),
      EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", with_another_step(fresh)), EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", with_another_step(trace_path("over-incoherent"))),
                EXIT_VIOLATED);

  json_t *const later = loaded(fresh);
  set_json(json_object_get(later, "revisions"), "lowering", json_integer(99));
  const ProcessResult refused = PROTOCHECK("replay", saved(later));
  ASSERT_STATUS(refused, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(refused.errors, "upgrade it");
}

START_TEST(a_corrected_lowering_leaves_a_trace_incomplete) {
  const ProcessResult run = PROTOCHECK("replay", trace_path("returning"), "--json");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ck_assert_str_eq(json_text(output_json(run), "verdict"), "incomplete");
  ASSERT_CONTAINS(json_text(output_json(run), "reason"), "corrected for return inside AWAIT");
  json_t *const file = loaded(trace_path("returning"));
  set_json(file, "revisions", revisions_json());
  ASSERT_STATUS(PROTOCHECK("replay", saved(file)), EXIT_VIOLATED);
}

START_TEST(a_trace_may_pass_through_another_program) {
  json_t *const file = loaded(trace_path("deadlock"));
  set_json(file, "format", json_real(1));
  json_t *const step = json_array_get(json_object_get(file, "steps"), 0);
  ck_assert_int_eq(json_array_set_new(json_object_get(step, "arguments"), 1, json_real(0)), 0);
  const char *const text = format("\xef\xbb\xbf%s\r\n", json_as_text(file));
  ASSERT_STATUS(PROTOCHECK("replay", scratch_file("passed.json", text)), EXIT_HOLDS);
  ASSERT_CONTAINS(PROTOCHECK("replay", scratch_file("empty.json", "")).errors, "it is empty");
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_corrected_lowering_leaves_a_trace_incomplete);
  tcase_add_test(tests, a_trace_may_pass_through_another_program);
  tcase_add_loop_test(tests, a_trace_is_confirmed_unless_it_is_cut, 0, COUNT_OF(traces));
  tcase_add_test(tests, after_an_edit_the_report_says_which_text_shows_it);
  tcase_add_test(tests, a_users_own_repair_refutes_the_trace);
  tcase_add_test(tests, only_a_corrected_monitor_may_see_the_failure_early);
}

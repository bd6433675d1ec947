/* A saved trace is replayed on the model of the search that found it. */
#include "base/json.h"
#include "tests/support/harness.h"

static ProcessResult replay_without(const char *path, const char *key) {
  json_t *const file = json_load_file(path, 0, NULL);
  ck_assert_int_eq(json_object_del(file, key), 0);
  return PROTOCHECK("replay", scratch_file("changed.json", json_as_text(file)));
}

/* Its protocol deadlocks once a step that moves only a value has nothing left to do. */
START_TEST(a_deadlock_keeps_the_monitor_that_it_was_found_beside) {
  const char *const trace = "tests/saved/beside-monitor.json";
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  ASSERT_STATUS(replay_without(trace, "searched_for"), EXIT_VIOLATED);
}

/* Only the programs of --any-use give a second address both a store and a release. */
static const char touchy[] =
    "OPERATIONS(Load | Store | Acquire | Release); CACHE(l1, I); HOME(home, Idle);\n"
    "PER_LINE(home, block, bool stored, released;); MESSAGES(Plain, Sync, Done);\n"
    "CONTROLLER(l1) {\n"
    "  ON(I, Load | Acquire) { perform(memory); }\n"
    "  ON(I, Store) { send(home, Plain); AWAIT(Done); }\n"
    "  ON(I, Release) { send(home, Sync); AWAIT(Done); }\n"
    "}\n"
    "static void answer(void) {\n"
    "  assert(COUNT(lines, block.stored && block.released) < 2);\n"
    "  perform_for(sender, memory);\n"
    "  send(sender, Done);\n"
    "}\n"
    "CONTROLLER(home) {\n"
    "  ON(Idle, Plain) { block.stored = true; answer(); }\n"
    "  ON(Idle, Sync) { block.released = true; answer(); }\n"
    "}\n";

START_TEST(a_trace_keeps_any_use) {
  const char *const trace = scratch_path("trace.json");
  ASSERT_STATUS(PROTOCHECK(scratch_file("touchy.c", touchy), "--property=ordering", "--any-use",
                           "--trace", trace),
                EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  ASSERT_STATUS(replay_without(trace, "any_use"), EXIT_VIOLATED);
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_deadlock_keeps_the_monitor_that_it_was_found_beside);
  tcase_add_test(tests, a_trace_keeps_any_use);
}

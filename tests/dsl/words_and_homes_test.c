/* Words in a line, homes with several instances, system scope, and a model for each kind of cache.
 */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <string.h>

#define HEAD "#include \"protocheck.h\"\n"

static const char *const with_two_words[] = {"rcc",        "rcc-o",     "lrcc",
                                             "hrf",        "gpu-vi",    "msi",
                                             "msi-primer", "msi-snoop", "rcc-multi-gpu --gpus 1"};

START_TEST(a_protocol_holds_with_two_words_in_a_line) {
  ASSERT_STATUS(run_line(format("%s --addrs 1 --words 2", with_two_words[_i])), EXIT_HOLDS);
}

#define DISCARDS_FILL                                                                              \
  "#include \"rcc.c\"\nCONTROLLER(l1) { REPLACE(I, Store) {\n"                                     \
  "  fetch_for_store(); line.data = NO_VALUE; write_dirty(); } }\n"

static const struct {
  const char *text, *options;
} false_sharing[] = {
    {DISCARDS_FILL, "--addrs 2"},
    {"#include \"rcc-whole-line-writeback.c\"\n", "--addrs 2"},
    {"#include \"lrcc.c\"\nstatic void REPLACED(answer_write_back)(void) { send(sender, Ack); }\n",
     "--addrs 2"},
    {"#include \"rcc-o.c\"\nstatic void REPLACED(acquire_owned)(void) { perform(line.data); }\n",
     "--addrs 2"},
    {"#include \"rcc.c\"\nstatic void REPLACED(fetch_for_store)(void) { fetch(GetV); }\n",
     "--addrs 2 --threads-per-cache 2"},
    {"#include \"msi.c\"\nCONTROLLER(l1) { REPLACE(I | S, Store) {\n"
     "  get_modified(); line.data = NO_VALUE; perform(line.data); } }\n",
     "--addrs 1"},
};

START_TEST(false_sharing_shows_only_with_two_words) {
  const char *const text = false_sharing[_i].text, *const options = false_sharing[_i].options;
  const char *const trace = scratch_path("trace.json");
  if (!strstr(options, "threads")) ASSERT_STATUS(check_text(text, options), EXIT_HOLDS);
  const char *const property = strstr(text, "msi.c") ? "data-value" : "ordering";
  ASSERT_STATUS(
      check_text(text, format("%s --words 2 --property %s --trace %s", options, property, trace)),
      EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
}

#define FORGETFUL(declaration)                                                                     \
  HEAD "CLAIMS(data_value); OPERATIONS(Load | Store); CACHE(l1, I);\n"                             \
       "CONTROLLER(l1) { ON(I, Load) { perform(memory); }\n"                                       \
       "  ON(I, Store) { value stored = NO_VALUE; perform(stored); memory = " declaration          \
       "; } }\n"

START_TEST(words_are_only_a_finding_for_a_file_that_knows_none) {
  const ProcessResult unaware = check_text(FORGETFUL("stored"), "--quiet");
  ASSERT_STATUS(unaware, EXIT_HOLDS);
  ASSERT_CONTAINS(unaware.output, "; finding: data-value fails with 2 words a line");
  const ProcessResult aware = check_text(FORGETFUL("merge(memory, stored, all_words)"), "--quiet");
  ASSERT_STATUS(aware, EXIT_VIOLATED);
  ASSERT_CONTAINS(aware.output, "--words 2");
  const ProcessResult right = check_text(FORGETFUL("merge(memory, stored, this_word)"), "--quiet");
  ASSERT_STATUS(right, EXIT_HOLDS);
  ck_assert(!strstr(right.output, "Warning"));
}

START_TEST(with_one_word_the_masks_cost_no_state) {
  const json_t *const now = output_json(PROTOCHECK("lrcc", "--quick", "--json"));
  const json_t *const released =
      output_json(PROTOCHECK("tests/compatibility/0.1.0/protocols/lrcc.c", "--quick", "--json"));
  ck_assert_int_eq(total_states(now), total_states(released));
  EACH (i, json_count(now, "searches"))
    ck_assert_int_eq(json_whole(json_item(now, "searches", i), "state_bits"),
                     json_whole(json_item(released, "searches", i), "state_bits"));
}

#define TWO_LEVELS(declaration, invariant)                                                         \
  HEAD "OPERATIONS(Load); CACHE(l1, I); HOME(dir, I, Seen); HOME(mem, I); MESSAGES(Get, Ack);\n"   \
       "PER_CONTROLLER(dir, seen, cache_set who; address last;);\n" declaration "\n"               \
       "CONTROLLER(l1) { ON(I, Load) { send(dir, Get); AWAIT(Ack); perform(memory); } }\n"         \
       "CONTROLLER(dir) { ON(ANY, Get) { seen.who |= sender; next(Seen); send(mem, Get);\n"        \
       "  AWAIT(Ack); send(requester, Ack); } }\n"                                                 \
       "CONTROLLER(mem) { ON(I, Get) { send(sender, Ack); } }\n"                                   \
       "INVARIANT(apart) { return " invariant "; }\n"
#define ONE_CACHE_EACH "EVERY(dir, size(seen.who) <= 1)"
#define ONE_LINE_EACH "EVERY(dir, COUNT(lines, state == Seen) <= 1)"

static const struct {
  const char *text, *outcome;
} outcomes[] = {
    {TWO_LEVELS("", ONE_CACHE_EACH), "apart is false"},
    {TWO_LEVELS("GROUPS(dir, 2);", ONE_CACHE_EACH), "holds"},
    {TWO_LEVELS("GROUPS(dir, 2);", ONE_LINE_EACH), "apart is false"},
    {TWO_LEVELS("GROUPS(dir, 2);", "COUNT(dir, state == Seen) < 2"), "apart is false"},
    {TWO_LEVELS("BANKS(dir, 2);", ONE_CACHE_EACH), "apart is false"},
    {TWO_LEVELS("BANKS(dir, 2);", ONE_LINE_EACH " && COUNT(dir, true) == 1"), "holds"},
    {TWO_LEVELS("GROUPS(dir, 2); BANKS(mem, 2);", "true"), "holds"},
    {TWO_LEVELS("GROUPS(mem, 2);", "true"), "none is meant here"},
    {TWO_LEVELS("GROUPS(dir, 2); GROUPS(mem, 3);", "true"), "3 groups of caches"},
    {TWO_LEVELS("BANKS(dir, 15);", "true"), "from 1 to 14"},
    {TWO_LEVELS("BANKS(l1, 2);", "true"), "is a cache"},
    {TWO_LEVELS("MEMORY_MODEL(dir, sc);", "true"), "is a home"},
    {HEAD "CACHE(l1, I); PER_LINE(l1, line, word_set set;);\n"
          "CONTROLLER(l1) { ON(I, Evict) { line.set = this_word; } }",
     "there is no operation"},
    {HEAD "OPERATIONS(Load); CACHE(l1, I); PER_LINE(l1, line, word_set set;);\n"
          "CONTROLLER(l1) { ON(I, Load) { perform(memory); retire(); line.set = this_word; } }",
     "there is no operation"},
    {HEAD "CACHE(l1, I); CONTROLLER(l1) { ON(I, Load) { memory = merge(memory, memory, 1); } }",
     "expected a set of words"},
};

START_TEST(a_construct_means_what_the_manual_says) {
  ASSERT_CONTAINS(outcome_of(outcomes[_i].text, 2, 2), outcomes[_i].outcome);
}

/* Each declares what the DSL or a bundled file has gained since the first release. */
static const char *const own_names[] = {
    "#include \"lrcc.c\"\nenum { words = 7, this_word };\nINVARIANT(own) { return words == 7; }",
    "#define words 2\n#define clean 1\n#include \"lrcc.c\"\nINVARIANT(own) { return words == 2; }",
    "#include \"lrcc.c\"\nstatic bool merge(bool all_words) { return all_words; }\n"
    "static bool written_back(void) { return true; }\n"
    "INVARIANT(own) { return merge(written_back()); }",
    "#include \"protocheck.h\"\nMESSAGES(Resend, AcquireSys);\nPER_MESSAGE(mine, bool clean;);\n"
    "#include \"lrcc.c\"\nPER_LINE(l1, passed, bool word_set;);\nINVARIANT(own) { return true; }",
};

START_TEST(a_younger_name_gives_way_to_the_users) {
  const ProcessResult run = check_text(own_names[_i], "--addrs 1 --property deadlock,own --json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_int_eq(
      total_states(output_json(run)),
      total_states(output_json(run_line("lrcc --addrs 1 --property deadlock --json"))));
}

START_TEST(a_released_name_still_cannot_be_declared_twice) {
  ASSERT_CONTAINS(errors_in("#include \"lrcc.c\"\nstatic void flush(void) {}\n"),
                  "REPLACED(flush)");
  ASSERT_CONTAINS(errors_in("#include \"msi-primer.c\"\nMESSAGES(GetS);\n"), "already declared");
  ASSERT_CONTAINS(errors_in("#include \"lrcc.c\"\nenum { busy };\n"), "a word of the DSL");
  ASSERT_CONTAINS(
      check_text("#include \"lrcc.c\"\nPARAMETER(jobs, 1, 1, 2, \"\");\n", "--quick").errors,
      "has the name of an option");
}

static const struct {
  const char *command;
  int status;
  const char *output;
} programs[] = {
    {"rcc-multi-gpu MP-gpus", EXIT_HOLDS, "Observation MP-gpus Never"},
    {"rcc-multi-gpu MP-gpus --dirty-l2 1 --words 2", EXIT_HOLDS, "Observation MP-gpus Never"},
    {"rcc-multi-gpu MP-gpus-fences --dirty-l2 1", EXIT_HOLDS, "Observation MP-gpus-fences Never"},
    {"rcc-multi-gpu MP-gpus-narrow", EXIT_HOLDS, "Flag heterogeneous-race"},
    {"rcc-multi-gpu MP-gpus-narrow", EXIT_HOLDS, "Observation MP-gpus-narrow Sometimes"},
    {"rcc-multi-gpu-narrow-scope MP-gpus", EXIT_VIOLATED, "Observation MP-gpus Sometimes"},
    {"lrcc false-sharing --words 2", EXIT_HOLDS, "Never"},
    {"rcc-whole-line-writeback false-sharing", EXIT_HOLDS, "Never"},
    {"rcc-whole-line-writeback false-sharing --words 2", EXIT_VIOLATED, "Sometimes"},
    {"apu SB --thread-kinds cpu,cpu", EXIT_HOLDS, "Observation SB Sometimes"},
    {"apu MP --thread-kinds cpu,cpu", EXIT_HOLDS, "Observation MP Never"},
    {"apu MP --thread-kinds l1,l1", EXIT_HOLDS, "Flag heterogeneous-race"},
    {"apu MP-acqrel --thread-kinds cpu,l1", EXIT_HOLDS, "Observation MP-acqrel Never"},
};

START_TEST(a_program_ends_as_documented) {
  const ProcessResult run = run_line(format("litmus %s --disturbances 1", programs[_i].command));
  ASSERT_STATUS(run, programs[_i].status);
  ASSERT_CONTAINS(run.output, programs[_i].output);
}

START_TEST(each_kind_of_cache_is_judged_by_its_own_model) {
  const char *const path = scratch_file("strict.c", "#include \"apu.c\"\nMEMORY_MODEL(cpu, sc);\n");
  ASSERT_STATUS(PROTOCHECK("litmus", path, "SB", "--thread-kinds=cpu,cpu"), EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("litmus", path, "SB", "--thread-kinds=cpu,l1"), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("litmus", path, "SB", "--thread-kinds=cpu,cpu", "--against=tso"),
                EXIT_HOLDS);
  ASSERT_CONTAINS(check_text("#include \"apu.c\"\nMEMORY_MODEL(cpu, tos);\n", "--quick").errors,
                  "unknown memory model");
}

START_TEST(ordering_at_gpu_scope_counts_within_a_gpu) {
  const char *const text = "#include \"rcc-multi-gpu.c\"\n"
                           "CONTROLLER(l1) { REPLACE(I | V, Acquire) {\n"
                           "  drop_line(); fetch(); perform(line.data); } }\n";
  ASSERT_STATUS(check_text(text, "--caches 3 --atomic --property ordering"), EXIT_VIOLATED);
}

START_TEST(a_litmus_trace_keeps_its_words) {
  const char *const trace = scratch_path("trace.json");
  ASSERT_STATUS(PROTOCHECK("litmus", "rcc-whole-line-writeback", "false-sharing", "--words=2",
                           "--trace", trace),
                EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
}

START_TEST(a_proof_refuses_groups_before_it_searches_on) {
  const ProcessResult run =
      check_text(HEAD "OPERATIONS(Load); CACHE(l1, I); HOME(dir, I); GROUPS(dir, 2);\n"
                      "CONTROLLER(l1) { ON(I, Load) { perform(memory); } }\n",
                 "--caches any --addrs 1 --quick");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(run.errors, "No proof: not covered");
  ASSERT_CONTAINS(run.errors, "several groups");
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_litmus_trace_keeps_its_words);
  tcase_add_test(tests, a_proof_refuses_groups_before_it_searches_on);
  tcase_add_loop_test(tests, a_protocol_holds_with_two_words_in_a_line, 0,
                      COUNT_OF(with_two_words));
  tcase_add_loop_test(tests, false_sharing_shows_only_with_two_words, 0, COUNT_OF(false_sharing));
  tcase_add_test(tests, words_are_only_a_finding_for_a_file_that_knows_none);
  tcase_add_test(tests, with_one_word_the_masks_cost_no_state);
  tcase_add_loop_test(tests, a_construct_means_what_the_manual_says, 0, COUNT_OF(outcomes));
  tcase_add_loop_test(tests, a_younger_name_gives_way_to_the_users, 0, COUNT_OF(own_names));
  tcase_add_test(tests, a_released_name_still_cannot_be_declared_twice);
  tcase_add_loop_test(tests, a_program_ends_as_documented, 0, COUNT_OF(programs));
  tcase_add_test(tests, each_kind_of_cache_is_judged_by_its_own_model);
  tcase_add_test(tests, ordering_at_gpu_scope_counts_within_a_gpu);
}

/* Text that never runs changes no verdict. RANDOM_CASES and RANDOM_FIRST_CASE choose the seeds. */
#include "gen/dsl/reach.h"
#include "tests/support/grammar.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <string.h>

enum { QUICK_CASES = 8, MOST_STATES = 3000 };

/* Where this could run, it would use words, count caches, and complete operations late. */
#define TELLING                                                                                    \
  "memory = merge(memory, memory, all_words); assert(caches > 9); send(first_of(), Never);"

/* Each needs a cache `first` with a state I, a home `home`, a message Snoop, and those before it.
 */
static const char *const dead_texts[] = {
    "MESSAGES(Never, Unsent); static cache first_of(void) { return self; }",
    "static bool uncalled(void) { return words > 1; }",
    "static void remote(void) { perform_for(self, memory); }",
    "CONTROLLER(first) { ON(I, Never) { perform(memory); " TELLING " } }",
    "CONTROLLER(first) { ON(ANY, LoadLinked) { perform(memory); " TELLING " } }",
    "EVENTS(Unstarted); CONTROLLER(first) { ON(I, Unstarted) { " TELLING " } }",
    "CACHE(first, Lost); RIGHTS(first, Lost, Read | Write | Own); AUTOMATIC(Finish);\n"
    "CONTROLLER(first) { ON(Lost, Evict) { next(I); } ON(Lost, Finish) { retire(); " TELLING " } }",
    "HOME(apart, Alone, Gone); CONTROLLER(apart) { ON(Gone, Snoop) {} ON(Gone, Evict) {} }",
    "static void earlier(void) { " TELLING " } static void REPLACED(earlier)(void) {}\n"
    "VOLUNTARY(Replaced); CONTROLLER(first) { ON(I, Replaced) { " TELLING " }\n"
    "  REPLACE(I, Replaced) { earlier(); } }",
    "static const bool OFF = false; enum { LEVEL = 1 }; PER_LINE(first, unset, bool flag;);\n"
    "static void when(bool on) { if (on) { " TELLING " } }\n"
    "static bool many(void) { if (OFF) return caches > words; return false; }\n"
    "VOLUNTARY(Skip); CONTROLLER(first) { ON(I, Skip) {\n"
    "  if (LEVEL > 1 || many() || (OFF && caches > words)) { next(Lost); " TELLING " }\n"
    "  switch (LEVEL) { case 2: next(Lost); }\n"
    "  when(false); while (OFF) { AWAIT(Never); }\n"
    "  return; " TELLING " } }",
    "PER_CONTROLLER(home, unread, COUNTER(caches) count; word_set mask; COUNTER(words) left;);",
    "QUEUE(home, unused, caches, bool flag;); PARAMETER(spare, 1, 1, 2, \"\");",
    "NETWORK(idle, Ordered, 1, Unsent); MESSAGES(Silent); BUS(silence, Silent, bool any;);",
};

static const char *with_dead_text(const char *text) {
  EACH (i, COUNT_OF(dead_texts)) text = format("%s\n%s\n", text, dead_texts[i]);
  return text;
}

static const char *verdicts(const char *text, const char *options) {
  const ProcessResult run = check_text(text, format("%s --jobs 1 --json", options));
  ck_assert_msg(run.status != EXIT_BAD_INPUT && run.status <= EXIT_INCOMPLETE, "%s: %.1500s",
                keep_random_case("dead-text.c", text), run.errors);
  const json_t *const report = output_json(run);
  Strings parts = {0};
  PUSH(parts, format("status %d", run.status));
  EACH (i, json_count(report, "properties")) {
    const json_t *const property = json_item(report, "properties", i);
    PUSH(parts, format("%s %s", json_text(property, "name"), json_text(property, "verdict")));
  }
  return join(&parts, ", ");
}

#define HEAD(claims)                                                                               \
  "CLAIMS(" claims "); OPERATIONS(Load | Store); CACHE(first, I, S); HOME(home, I);\n"             \
  "MESSAGES(Snoop);\n"
#define HITS "CONTROLLER(first) { ON(ANY, Load | Store) { perform(memory); next(S); } }"

/* Each has a verdict that one of the inferences from a file's text would change. */
static const struct {
  const char *text, *options, *verdict;
} sensitive[] = {
    {HEAD("data_value") "CONTROLLER(first) { ON(I, Load) { perform(memory); }\n"
                        "  ON(I, Store) { value stored; perform(stored); memory = stored; } }",
     "", "status 0"},
    {HEAD("data_value") "CONTROLLER(first) { ON(I, Load | Store) {} }", "", "protocol violated"},
    {HEAD("deadlock") "CONTROLLER(first) { ON(I, Load | Store) {\n"
                      "  int n = choose(0, 1); n = n - 1; perform(memory); } }",
     "", "status 0"},
    {HEAD("deadlock") HITS, "--ways 1", "status 0"},
    {HEAD("deadlock") HITS, "--caches any", "status 0"},
    {HEAD("single_owner") HITS, "", "single-owner incomplete"},
    {HEAD("deadlock") "BUS(bus, Snoop); CONTROLLER(first) { ON(I, Snoop) {}\n"
                      "  ON(I, Load | Store) { send(bus, Snoop); perform(memory); } }",
     "", "status 0"},
};

START_TEST(a_verdict_that_hangs_on_an_inference_stays) {
  const char *const before = verdicts(sensitive[_i].text, sensitive[_i].options);
  ASSERT_CONTAINS(before, sensitive[_i].verdict);
  ck_assert_str_eq(verdicts(with_dead_text(sensitive[_i].text), sensitive[_i].options), before);
}

START_TEST(the_same_text_counts_where_it_can_run) {
  const char *const live =
      "VOLUNTARY(Touch); CONTROLLER(first) { ON(I, Touch) {\n"
      "  if (choose(0, 1) == 1) memory = merge(memory, memory, all_words); } }";
  ASSERT_CONTAINS(verdicts(format("%s\n%s", sensitive[0].text, live), ""), "data-value violated");
  ASSERT_CONTAINS(verdicts(HEAD("deadlock") HITS "CONTROLLER(first) { ON(I, Evict) {} }", ""),
                  "protocol violated");
}

/* A proof and a table leave out the cells that cannot run, so each that fires must be kept. */
static void assert_fired_cells_can_run(const char *text, const json_t *report) {
  const Protocol *const protocol = protocol_of(text);
  const json_t *const coverage = json_field(report, "coverage");
  EACH (i, json_count(coverage, "cells")) {
    const json_t *const entry = json_item(coverage, "cells", i);
    bool can_run = json_whole(entry, "fired") == 0;
    EACH (k, protocol->cells.count)
      can_run |= protocol->reach->cells[k] &&
                 protocol->cells.items[k]->place.line == json_whole(entry, "line") &&
                 equal(cell_name(protocol, protocol->cells.items[k]), json_text(entry, "cell"));
    ck_assert_msg(can_run, "%s: %s fires", keep_random_case("dead-text.c", text),
                  json_text(entry, "cell"));
  }
}

static void assert_same_verdicts(const char *text, const char *options, int seed) {
  const char *const padded = with_dead_text(text);
  const char *const before = verdicts(text, options), *const after = verdicts(padded, options);
  ck_assert_msg(equal(before, after), "seed %d, %s %s: %s, but %s without the dead text", seed,
                keep_random_case("dead-text.c", padded), options, after, before);
}

static bool is_small(ProcessResult run) {
  return run.status <= EXIT_VIOLATED && total_states(output_json(run)) <= MOST_STATES;
}

START_TEST(a_random_protocol_keeps_its_verdicts) {
  const char *const grammar = file_text("tests/random_protocols.grammar");
  for (uint64_t attempt = 0;; attempt++) {
    const char *const text = format("%s\nCLAIMS(data_value, deadlock);\n",
                                    random_text(grammar, "protocol", (uint64_t)_i << 16 | attempt));
    const char *const options = substring(text + 3, strcspn(text + 3, "\n"));
    const ProcessResult run = check_text(text, format("%s --coverage --memory 8M --json", options));
    if (!is_small(run) || !is_small(check_text(text, "--quick --memory 8M --json"))) continue;
    assert_fired_cells_can_run(text, output_json(run));
    assert_same_verdicts(text, options, _i);
    assert_same_verdicts(text, "", _i);
    return;
  }
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_verdict_that_hangs_on_an_inference_stays, 0, COUNT_OF(sensitive));
  tcase_add_test(tests, the_same_text_counts_where_it_can_run);
  const int first = setting("RANDOM_FIRST_CASE", 0);
  tcase_add_loop_test(tests, a_random_protocol_keeps_its_verdicts, first,
                      first + setting("RANDOM_CASES", QUICK_CASES));
}

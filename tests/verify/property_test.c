/* Each check fails when it should, and its trace replays. */
#include "report/check.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "verify/job.h"

#include <string.h>

#define EXAMPLE "tests/protocols/migratory.c"
#define HIT "ON(M, Load | Store) { perform(line.data); }"

static ProcessResult check_and_replay(Strings words, const char *property) {
  const char *const trace = scratch_path("trace.json");
  const char *const more[] = {"--property", property, "--json", "--trace", trace, NULL};
  EACH (i, COUNT_OF(more)) PUSH(words, more[i]);
  const ProcessResult run = run_protocheck(words.items);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ck_assert_str_eq(property_verdict(output_json(run), property), "violated");
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
  return run;
}

static const struct {
  const char *old, *replacement, *declarations, *property, *conclusion;
} faults[] = {
    {"    next(I);", "", "", "swmr", "can still read the old value"},
    {"    next(I);", "", "", "single-owner", "two caches own A"},
    {"Read | Write | Own", "Read | Own", "", "swmr", "without the right Write"},
    {"memory = msg.data;", "", "", "data-value", "reads an old value"},
    {HIT, "ON(M, Load | Store) { value old = line.data; perform(line.data); line.data = old; }", "",
     "data-value", "reads an old value"},
    {"send(entry.holder, Recall);", "", "", "deadlock", "awaits Data"},
    {HIT, "ON(M, Load | Store) { stall(); }", "", "deadlock", "would stall"},
    {HIT, "ON(M, Load | Store) { while (true) { spin.odd = !spin.odd; WAIT_UNTIL(true); } }",
     "PER_LINE(l1, spin, bool odd;);", "livelock", "can repeat for ever"},
    {HIT, "ON(M, Load) { perform(line.data); }", "", "protocol", "has no cell (M, Store)"},
    {"ON(Free | Lent, Get)", "ON(Free, Get)", "", "protocol", "has no cell (Lent, Get)"},
    {HIT, HIT "ON(I, Evict) {}", "", "protocol", "has no cell (M, Evict)"},
    {HIT, "ON(M, Load | Store) {}", "", "protocol", "never performed"},
    {HIT, "ON(M, Load | Store) { perform(line.data); perform(line.data); }", "", "protocol",
     "twice"},
    {"entry.holder = requester;", "", "", "protocol", "to nobody"},
    {"next(Lent);", "assert(state == Lent);", "", "protocol", "fails assert(state == Lent)"},
    {"next(Lent);", "next(Lent); uses.count++;", "PER_LINE(home, uses, COUNTER(1) count;);",
     "protocol", "sets uses.count to 2"},
    {"next(Lent);", "next(Lent); push(log);", "QUEUE(home, log, 1, bool seen;);", "protocol",
     "which is full"},
    {"next(Lent);", "pop(log);", "QUEUE(home, log, 1, bool seen;);", "protocol", "which is empty"},
    {"next(Lent);", "perform_for(entry.holder, memory); perform_for(entry.holder, memory);", "",
     "protocol", "no operation waiting"},
    {"next(Lent);", "while (true) { if (state == Lent) AWAIT(Data); }", "", "protocol",
     "without awaiting"},
    {"next(Lent);", "next(Lent);", "INVARIANT(never_lent) { return EVERY(home, state == Free); }",
     "never-lent", "never-lent is false for A"},
};

START_TEST(a_seeded_fault_is_caught) {
  const char *const text =
      format("%s%s", replaced(file_text(EXAMPLE), faults[_i].old, faults[_i].replacement),
             faults[_i].declarations);
  Strings words = {0};
  PUSH(words, scratch_file("faulty.c", text));
  PUSH(words, "--addrs=1");
  ASSERT_CONTAINS(check_and_replay(words, faults[_i].property).output, faults[_i].conclusion);
}

START_TEST(the_example_has_none_of_them) {
  const ProcessResult run =
      PROTOCHECK(EXAMPLE, "--property", "swmr,single-owner,data-value,deadlock,livelock");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "no cell for Evict in l1");
}

START_TEST(a_pitfall_fails_as_its_first_line_says) {
  const char *const name = bundled_names(true).items[_i];
  const char *const text = load_protocol(name)->sources.items[0]->text;
  ck_assert(starts_with(text, "// Fails: "));
  Strings words = {0};
  for (const char *at = text + strlen("// Fails:"); *at == ' '; at += 1 + strcspn(at + 1, " \n"))
    PUSH(words, substring(at + 1, strcspn(at + 1, " \n")));
  const char *const property = words.count ? words.items[0] : "";
  if (equal(property, "litmus") && words.count > 1) {
    ASSERT_STATUS(PROTOCHECK("litmus", name, words.items[1]), EXIT_VIOLATED);
  } else if (words.count) {
    words.items[0] = name;
    check_and_replay(words, property);
  }
}

static const char *const release_family[] = {"rcc", "rcc-o", "lrcc"};

START_TEST(the_release_family_holds) {
  const ProcessResult run = PROTOCHECK(release_family[_i], "--quick", "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_str_eq(property_verdict(output_json(run), "ordering"), "holds");
  ASSERT_CONTAINS(run.output, "does not claim; --property checks");
  const ProcessResult shared =
      PROTOCHECK(release_family[_i], "--addrs", "1", "--threads-per-cache", "2", "--json");
  ASSERT_STATUS(shared, EXIT_HOLDS);
  ck_assert_str_eq(property_verdict(output_json(shared), "ordering"), "skipped");
}

static const struct {
  const char *text, *option, *property, *second_option;
} variants[] = {
    {"#include \"lrcc.c\"", "--addrs=1", "swmr", NULL},
    /* A fill that was in flight during a sibling's acquire is kept. */
    {"#include \"rcc.c\"\nstatic void REPLACED(read_miss)(void) { fetch(GetV); perform(line.data); "
     "next(V); }",
     "--threads-per-cache=2", "ordering", NULL},
    {"#include \"rcc-o.c\"\nCONTROLLER(l1) { REPLACE(I | V, Rmw) { write_owned(); } }", "--addrs=2",
     "ordering", NULL},
    {"#include \"lrcc.c\"\nCONTROLLER(l1) { REPLACE(ANY, Fence) { self_invalidate(); } }",
     "--addrs=2", "ordering", NULL},
    /* An acquire overwrites the thread's own store. */
    {"#include \"rcc.c\"\nCONTROLLER(l1) { REPLACE(I | V, Acquire) { line.dirty = false; "
     "read_miss(); flush_and_invalidate(); } }",
     "--addrs=2", "ordering", NULL},
    /* Only a chain through a CTA-scope release and a GPU-scope one shows this. */
    {"#include \"rcc.c\"\nPER_THREAD(l1, mine, bool wrote;);\n"
     "static void REPLACED(write_dirty)(void) { perform(line.data); line.dirty = true; next(V); if "
     "(event != Release) mine.wrote = true; }\n"
     "CONTROLLER(l1) { REPLACE(I | V, Release) { keep_own_store(); if (mine.wrote) flush(); "
     "write_dirty(); write_back(); } }",
     "--threads-per-cache=2", "ordering", "--atomic"},
};

START_TEST(a_variant_of_the_family_fails) {
  Strings words = {0};
  PUSH(words, scratch_file("variant.c", variants[_i].text));
  PUSH(words, variants[_i].option);
  if (variants[_i].second_option) PUSH(words, variants[_i].second_option);
  check_and_replay(words, variants[_i].property);
}

START_TEST(atomic_transactions_hide_a_race) {
  ASSERT_STATUS(PROTOCHECK("rcc-o-stalled-recall", "--addrs", "1", "--atomic"), EXIT_HOLDS);
  ASSERT_STATUS(PROTOCHECK("lrcc-no-invalidate", "--atomic", "--property", "ordering"),
                EXIT_VIOLATED);
}

/* With aliasing, address A is spared, so it cannot stand for the others. */
START_TEST(each_address_is_watched_when_they_differ) {
  const char *const text = replaced(file_text(EXAMPLE), "memory = msg.data;",
                                    "if (here == alias(here, 1)) memory = msg.data;");
  Strings words = {0};
  PUSH(words, scratch_file("aliased.c", text));
  ASSERT_CONTAINS(check_and_replay(words, "data-value").output, "old value of B");
}

START_TEST(a_full_channel_is_never_a_pass) {
  const char *const flood = format("%sMESSAGES(Noise); VOLUNTARY(Shout);\nCONTROLLER(l1) { ON(ANY, "
                                   "Shout) { send(home, Noise); } }\n"
                                   "CONTROLLER(home) { ON(ANY, Noise) {} }",
                                   file_text(EXAMPLE));
  const ProcessResult run =
      PROTOCHECK(scratch_file("flood.c", flood), "--addrs", "1", "--property", "deadlock");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(run.output, "the channel for Noise is full, with 3 in flight");
}

START_TEST(a_skipped_property_is_no_pass) {
  const json_t *const report =
      output_json(PROTOCHECK("lrcc", "--addrs", "1", "--property", "ordering", "--json"));
  ck_assert_str_eq(json_text(report, "verdict"), "skipped");
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_seeded_fault_is_caught, 0, COUNT_OF(faults));
  tcase_add_test(tests, the_example_has_none_of_them);
  tcase_add_loop_test(tests, a_pitfall_fails_as_its_first_line_says, 0, bundled_names(true).count);
  tcase_add_loop_test(tests, the_release_family_holds, 0, COUNT_OF(release_family));
  tcase_add_loop_test(tests, a_variant_of_the_family_fails, 0, COUNT_OF(variants));
  tcase_add_test(tests, atomic_transactions_hide_a_race);
  tcase_add_test(tests, each_address_is_watched_when_they_differ);
  tcase_add_test(tests, a_full_channel_is_never_a_pass);
  tcase_add_test(tests, a_skipped_property_is_no_pass);
}

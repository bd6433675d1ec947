/* Named transient states, negative counters, networks with buffers, buses and full caches. */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"

#include <string.h>

#define FOLDER "tests/protocols/as-printed/"
#define HEAD "#include \"protocheck.h\"\n"

static const struct {
  const char *command, *property, *verdict;
} verdicts[] = {
    {FOLDER "primer8.c --caches 3 --addrs 1", "data-value", "holds"},
    {FOLDER "backpressure.c", "deadlock", "violated"},
    {FOLDER "ops-per-kind.c", "deadlock", "holds"},
    {FOLDER "moesi.c --caches 3 --addrs 1", "swmr", "holds"},
    {FOLDER "dragon.c --caches 3", "data-value", "holds"},
    {FOLDER "dragon.c --property swmr", "swmr", "violated"},
    {"msi-primer --caches 3 --addrs 1", "swmr", "holds"},
    {"msi-primer --slots 1 --quick", "deadlock", "holds"},
    {"msi-snoop --caches 3", "data-value", "holds"},
    {"german --caches any --addrs 1 --quick", "swmr", "holds"},
    {"lrcc --ways 1", "livelock", "holds"},
    {"rcc-o --ways 1", "ordering", "holds"},
    {"tc --ways 1 --lease 1", "livelock", "holds"},
    {"msi --ways 1 --property livelock", "livelock", "holds"},
};

START_TEST(a_protocol_has_its_verdict) {
  const json_t *const report = output_json(run_line(format("%s --json", verdicts[_i].command)));
  ck_assert_str_eq(property_verdict(report, verdicts[_i].property), verdicts[_i].verdict);
  ck_assert_str_eq(json_text(report, "verdict"), verdicts[_i].verdict);
}

#define NAMED                                                                                      \
  HEAD "OPERATIONS(Load); CACHE(l1, I, W); HOME(dir, Ready); MESSAGES(Get, Data);\n"               \
       "PER_LINE(l1, line, value data; int n; COUNTER(-1, 1) c;);\n"                               \
       "CONTROLLER(dir) { ON(Ready, Get) { send(sender, Data); } }\n"                              \
       "CONTROLLER(l1) { ON(I, Load) { send(dir, Get); next(W); }\n"
#define STALLS "ON(W, Load) { stall(); } "
#define SNOOPING                                                                                   \
  HEAD "OPERATIONS(Load); CACHE(l1, I, S); MESSAGES(Ask, Plain);\n"                                \
       "BUS(bus, Ask, bool any; cache who; cache_set all;);\n"                                     \
       "CONTROLLER(l1) { ON(ANY, Load) { send(bus, Ask); perform(memory); "
#define BUFFERED(declaration)                                                                      \
  HEAD "OPERATIONS(Load); CACHE(l1, I); HOME(dir, Idle, Half); MESSAGES(First, Second, "           \
       "Done);\n" declaration "\nCONTROLLER(l1) { ON(I, Load) {\n"                                 \
       "  send(dir, First); send(dir, Second); AWAIT(Done); perform(memory); } }\n"                \
       "CONTROLLER(dir) { ON(Idle, First) { next(Half); } ON(Idle, Second) { stall(); }\n"         \
       "  ON(Half, Second) { send(sender, Done); next(Idle); } }"

static const struct {
  const char *text;
  int caches;
  const char *outcome;
} outcomes[] = {
    {NAMED STALLS "ON(W, Data) { perform(line.data); next(I); } }", 2, "holds"},
    {NAMED STALLS "ON(W, Data) { perform(line.data); retire(); next(I); } }", 1, "holds"},
    {NAMED STALLS "ON(W, Data) { if (line.n == 1) perform(line.data); line.n = 0; next(I); } }", 1,
     "deadlock"},
    {NAMED STALLS "ON(W, Data) { perform(line.data); perform(line.data); } }", 1, "none waits"},
    {NAMED STALLS "ON(W, Data) { retire(); } }", 1, "none has been performed"},
    {NAMED STALLS "ON(W, Data) { perform(line.data); line.n = -3; assert(line.n + 3 == 0);\n"
                  "  assert(line.n < line.c); next(I); } }",
     1, "holds"},
    {NAMED STALLS "ON(W, Data) { perform(line.data); line.c--; next(I); } }", 1, "of -1 to 1"},
    {NAMED "ON(W, Evict) { perform(line.data); } }", 1, "there is no operation to perform"},
    {HEAD "CACHE(l1, I); PER_LINE(l1, line, COUNTER(1, 2) n;);", 1, "from -255 to 0"},
    {HEAD "CACHE(l1, I); HOME(dir, I); OPERATIONS(dir, Load);", 1, "is a home"},

    {BUFFERED(""), 1, "holds"},
    {BUFFERED("NETWORK(up, Ordered, 2, First | Second);"), 1, "holds"},
    {BUFFERED("NETWORK(up, Unordered, 2, First | Second);"), 1, "deadlock"},
    /* The step never fits, and must not pass for one that no thread wanted. */
    {BUFFERED("NETWORK(up, Ordered, 1, First | Second);"), 1, "deadlock"},
    {BUFFERED("NETWORK(up, Sorted, 1, First);"), 1, "expected Ordered or Unordered"},
    {BUFFERED("NETWORK(up, Ordered, 0, First);"), 1, "from 1 to 16"},

    {SNOOPING "assert(bus.any && size(bus.all) == 2); } ON(ANY, Ask) { bus.any = true;\n"
              "  bus.any = false; bus.all |= self; bus.who = sender; } }",
     3, "holds"},
    {SNOOPING "} ON(ANY, Ask) { bus.who = self; } }", 3, "another has driven"},
    {SNOOPING "next(S); } ON(I, Ask) {} }", 2, "has no cell"},
    {SNOOPING "next(S); } ON(I, Ask) {} ON(S, Ask) { stall(); } }", 2, "deadlock"},
    {SNOOPING "} ON(ANY, Ask) { if (bus.any) next(S); } }", 2, "the wires have no answer"},
    {SNOOPING "WAIT_UNTIL(bus.any); } ON(ANY, Ask) {} }", 2, "the wires have no answer"},
    {SNOOPING "bus.any = true; } ON(ANY, Ask) {} }", 2, "no request is being snooped"},
    {SNOOPING "} ON(ANY, Ask) { send(bus, Ask); } }", 2, "while it snoops"},
    {SNOOPING "} ON(ANY, Ask) { bus.any = choose(0, 1) == 1; } }", 2, "cannot choose"},
    {SNOOPING "send(everyone, Ask); } }", 2, "Ask goes on bus"},
    {SNOOPING "send(bus, Plain); } }", 2, "Plain does not go on bus"},
    {HEAD "OPERATIONS(Load); CACHE(l1, I); HOME(dir, I); MESSAGES(Get, Data); BUS(bus, Data);\n"
          "CONTROLLER(l1) { ON(I, Load) { send(dir, Get); AWAIT(Data); perform(memory); }\n"
          "  ON(I, Data) {} }\n"
          "CONTROLLER(dir) { ON(I, Get) { send(bus, Data); } }",
     1, "holds"},

    /* The new words are no reserved names. */
    {HEAD "OPERATIONS(Load); CACHE(BUS, Ordered, NETWORK); PER_LINE(BUS, bus, bool Unordered;);\n"
          "CONTROLLER(BUS) { ON(ANY, Load) { bus.Unordered = true; perform(memory); } }",
     1, "holds"},
};

START_TEST(a_construct_means_what_the_manual_says) {
  ASSERT_CONTAINS(outcome_of(outcomes[_i].text, outcomes[_i].caches, 1), outcomes[_i].outcome);
}

START_TEST(one_operation_waits_on_a_line) {
  const char *const path =
      scratch_file("two.c", NAMED "ON(W, Load) {} ON(W, Data) { perform(line.data); next(I); } }");
  const ProcessResult run = PROTOCHECK(path, "--threads-per-cache", "2");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "lets a second operation wait");
}

static const char *without_cell(const Cell *cell) {
  const char *const text = cell->place.source->text;
  return format("%.*s%s", cell->place.offset, text,
                text + cell->body->span.offset + cell->body->span.length);
}

START_TEST(deleting_any_cell_of_the_primers_tables_is_reported) {
  const char *const text = file_text("protocols/msi-primer.c");
  ck_assert_int_lt(split(text, '\n').count, 120);
  const Protocol *const protocol = protocol_of(text);
  EACH (i, protocol->cells.count) {
    const Cell *const cell = protocol->cells.items[i];
    const ProcessResult run =
        PROTOCHECK(scratch_file("cut.c", without_cell(cell)), "--caches=3", "--addrs=1",
                   "--threads-per-cache=2", "--property=protocol", "--jobs=1");
    /* Without the only send of a field, the cells that read it do not compile. */
    ck_assert_msg(strstr(run.output, "has no cell") || strstr(run.errors, "no send gives"),
                  "%s: status %d", cell_name(protocol, cell), run.status);
  }
}

static const struct {
  const char *controller, *eviction, *property;
} kept_lines[] = {{"l1", "", "deadlock"},
                  {"l1", "stall();", "deadlock"},
                  {"l1", "write_back();", "livelock"},
                  {"l2", "", "deadlock"}};

START_TEST(an_eviction_that_keeps_its_line_fails_in_a_full_cache) {
  const char *const path = scratch_file(
      "kept.c", format("#include \"lrcc.c\"\nCONTROLLER(%s) { REPLACE(V, Evict) { %s } }\n",
                       kept_lines[_i].controller, kept_lines[_i].eviction));
  const char *const trace = scratch_path("trace.json"), *const property = kept_lines[_i].property;
  ASSERT_STATUS(PROTOCHECK(path, "--caches=1", "--property", property), EXIT_HOLDS);
  const ProcessResult run =
      PROTOCHECK(path, "--caches=1", "--property", property, "--ways=1", "--trace", trace);
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "no free way");
  ASSERT_STATUS(PROTOCHECK("replay", trace), EXIT_HOLDS);
}

START_TEST(a_full_l2_must_not_allocate_for_a_write_back) {
  const char *const size = "--addrs 3 --ways 2 --property deadlock";
  const ProcessResult run = run_line(format("lrcc-full-l2 %s", size));
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "l2 cannot take WriteBack");
  ASSERT_STATUS(run_line(format("lrcc %s", size)), EXIT_HOLDS);
}

#define SHARED_DATA(at_home)                                                                       \
  HEAD "CLAIMS(data_value, deadlock); OPERATIONS(Load | Store); CACHE(l1, I, M); HOME(mem, Up);\n" \
       "PER_LINE(l1, line, value data;); MESSAGES(Get); BUS(bus, Get, bool owned; value data;);\n" \
       "CONTROLLER(l1) { ON(M, Load | Store) { perform(line.data); } ON(I, Get) {}\n"              \
       "  ON(I, Load | Store) { send(bus, Get); line.data = bus.data; perform(line.data);\n"       \
       "    next(M); }\n"                                                                          \
       "  ON(M, Get) { bus.owned = true; bus.data = line.data; next(I); } }\n"                     \
       "CONTROLLER(mem) { ON(Up, Get) { " at_home " bus.data = memory; } }\n"

START_TEST(values_that_clash_on_a_wire_are_lost_whatever_is_checked) {
  ASSERT_STATUS(check_text(SHARED_DATA("if (!bus.owned)"), "--addrs 1 --words 2"), EXIT_HOLDS);
  const json_t *const clash = output_json(check_text(SHARED_DATA(""), "--addrs 1 --json"));
  ck_assert_str_eq(property_verdict(clash, "data-value"), "violated");
  ck_assert_str_eq(property_verdict(clash, "protocol"), "holds");
}

START_TEST(a_cache_never_holds_more_lines_than_its_ways) {
  const char *const path = scratch_file(
      "count.c", "#include \"rcc.c\"\n"
                 "INVARIANT(fits) { return EVERY(l1, COUNT(lines, state != I || busy) <= 2) &&\n"
                 "  EVERY(l2, COUNT(lines, state != I || busy) <= 2); }\n");
  ASSERT_STATUS(run_line(format("%s --caches 1 --addrs 3 --property fits", path)), EXIT_VIOLATED);
  ASSERT_STATUS(run_line(format("%s --caches 1 --addrs 3 --property fits --ways 2", path)),
                EXIT_HOLDS);
  ASSERT_STATUS(run_line("litmus rcc MP-acqrel --ways 1 --disturbances 0"), EXIT_HOLDS);
  ASSERT_CONTAINS(run_line("german --ways 1").output, "--ways does not limit it");
}

START_TEST(a_channel_that_was_given_more_room_is_named) {
  const char *const text =
      replaced(file_text(FOLDER "backpressure.c"), "NETWORK(link, Ordered,", "ORDERED(link,");
  const ProcessResult run = PROTOCHECK(scratch_file("raised.c", text), "--quick");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "more than is declared for link");
}

static const char *const crosschecked[] = {"msi-primer --addrs 1", "msi-snoop --addrs 1",
                                           "german --addrs 1 --with rumur",
                                           FOLDER "dragon.c --ways 1 --with rumur"};

START_TEST(a_peer_agrees) {
  const ProcessResult run =
      run_line(format("crosscheck %s --property data-value --json", crosschecked[_i]));
  ck_assert_str_eq(json_text(output_json(run), "verdict"), "agree");
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_protocol_has_its_verdict, 0, COUNT_OF(verdicts));
  tcase_add_loop_test(tests, a_construct_means_what_the_manual_says, 0, COUNT_OF(outcomes));
  tcase_add_test(tests, one_operation_waits_on_a_line);
  tcase_add_test(tests, deleting_any_cell_of_the_primers_tables_is_reported);
  tcase_add_loop_test(tests, an_eviction_that_keeps_its_line_fails_in_a_full_cache, 0,
                      COUNT_OF(kept_lines));
  tcase_add_test(tests, a_full_l2_must_not_allocate_for_a_write_back);
  tcase_add_test(tests, values_that_clash_on_a_wire_are_lost_whatever_is_checked);
  tcase_add_test(tests, a_cache_never_holds_more_lines_than_its_ways);
  tcase_add_test(tests, a_channel_that_was_given_more_room_is_named);
  tcase_add_loop_test(tests, a_peer_agrees, 0, COUNT_OF(crosschecked));
}

/* `protocheck run`: the timelines, each kind of line, and each way in which a run can go wrong. */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "verify/script/script.h"

#include <string.h>
#include <unistd.h>

static ProcessResult run_text(const char *protocol, const char *script) {
  return PROTOCHECK("run", protocol, scratch_file("s.script", script));
}

/* The book's rows: who issues or takes what, in order. */
static const struct {
  const char *protocol, *script, *rows;
} timelines[] = {
    {"tc", "table-10.4",
     "Store data1,Write data1,WriteAck data1,Store data2,Write data2,WriteAck data2,Store flag,"
     "Load flag,Write flag,GetV flag,WriteAck flag,Data flag,Load data2,GetV data2,Data data2"},
    {"tc-weak", "table-10.7",
     "Store data1,Write data1,WriteAck data1,Store data2,Write data2,WriteAck data2,Fence,"
     "Store flag,Write flag,Load flag,WriteAck flag,GetV flag,Data flag,Load data2,GetV data2,"
     "Data data2"},
    {"rcc", "table-10.14",
     "Store data1,Release flag,WriteBack data1,Ack data1,WriteBack flag,Ack flag,Acquire flag,"
     "GetV flag,Data flag,Load data1,GetV data1,Data data1"},
    {"lrcc", "table-10.17",
     "Store data1,Release flag,GetO flag,Data flag,Acquire flag,GetV flag,ReqWriteBack flag,"
     "WriteBack data1,Ack data1,Data flag,Data flag,Load data1,GetV data1,Data data1"},
    {"lrcc", "table-10.18", "Store data1,Release flag,GetO flag,Data flag,Acquire flag,Load data1"},
};

START_TEST(a_timeline_has_the_books_order_and_results) {
  ck_assert_int_eq(timeline_names().count, COUNT_OF(timelines));
  const ProcessResult run =
      PROTOCHECK("run", timelines[_i].protocol, timelines[_i].script, "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  const json_t *const json = output_json(run);
  Strings rows = {0};
  EACH (i, json_count(json, "trace")) {
    const json_t *const step = json_item(json, "trace", i);
    if (!json_has(step, "received") && !starts_with(json_text(step, "action"), "issues")) continue;
    PUSH(rows, json_has(step, "address")
                   ? format("%s %s", json_text(step, "event"), json_text(step, "address"))
                   : json_text(step, "event"));
  }
  ck_assert_str_eq(join(&rows, ","), timelines[_i].rows);
  ck_assert_str_eq(json_text(json_item(json, "results", 0), "value"), "SET");
  ck_assert_str_eq(json_text(json_item(json, "results", 1), "value"), "NEW");
}
END_TEST

START_TEST(a_timeline_tells_a_faulty_protocol) {
  const ProcessResult run = PROTOCHECK("run", "lrcc-no-invalidate", "table-10.17", "--quiet");
  ASSERT_STATUS(run, EXIT_VIOLATED);
  ASSERT_CONTAINS(run.output, "l1[1]'s Load data1 gives 0, not NEW");
  ASSERT_CONTAINS(run.output, "GetV data1 from l1[1] to l2 is expected, but no more messages");
}
END_TEST

#define SHARED "l1[0] Load x\nl1[1] Load x\n"
#define GET "l1[0] Load x\nexpect l1[0] sends GetV x to l2\n"

static const struct {
  const char *protocol, *script;
  ExitStatus status;
  const char *words;
} cases[] = {
    {"rcc", "memory x = 5\nl1[0] Rmw x = 6 -> 5\nl2 Evict x\nexpect memory x = 6", 0,
     "as expected"},
    {"rcc", "l1[2] Load x", 0, "3 caches, 1 thread a cache, 1 address: ran to its end"},
    {"msi", "given l1[1] x M\nl1[0] Load x -> 0\nexpect l1[1] x S", 0, "as expected"},
    {"mesi", "given l1[0] x S\ngiven l1[1] x S\nl1[0] Load x -> 0", 0, "in 1 step:"},
    {"msi",
     "set ways = 2\nl1[0] Store x = 1\nl1[0] Store y = 2\nl1[0] Load z -> 0\n"
     "expect l1[0] x I\nexpect l1[0] y M\nl1[0] Load x -> 1",
     0, "misses on z, and has no free way"},
    {"msi", "set ways = 0\nl1[0] Load x", 2, "a number from 1 to 16"},
    {"msi-snoop", "l1[0] Store x = 1\nl1[1] Load x -> 1", 0, "snoops it"},
    {"msi-primer",
     "l1[0] Store x = 1 &\nl1[1] Store x = 2 &\ndir takes GetM x from l1[1]\nwait\n"
     "l1[1] Load x -> 1",
     0, "as expected"},
    {"msi",
     "l1[0] LoadLinked x\nl1[0] StoreConditional x = 1 -> succeeds\n"
     "l1[0] StoreConditional x = 2 -> fails\nl1[1] Load x -> 1",
     0, "as expected"},
    {"lsc", "cpu[1] Store x = 1\nwave[0] thread 1 Load x -> 1", 0, "cpus 2"},
    {"rcc-multi-gpu", "l1[0] ReleaseSys x = 1\nl1[1] AcquireSys x -> 1", 0, "l2[1] takes"},

    {"msi", "l1[0] Store x = 1;\nl1[1] Load x; # a comment\nexpect l1[0] x S;", 0, "1 address: as"},
    {"msi", "memory x = 1\nmemory x = 1\nl1[0] issues Load x \u2192 1", 0, "as expected"},
    {"msi", "memory x = 1\nmemory X = 2\nl1[0] Load X -> 2", 0, "2 addresses: as expected"},
    {"msi", SHARED "expect l2 x S sharers={l1[0],l1[1]}", 0, "as expected"},
    {"msi", SHARED "expect l2 x sharers = { l1[1], l1[0] }", 0, "as expected"},
    {"msi", "l1[0] Load x\nexpect l2 x sharers={l1[0]}\nl2 Evict x\nexpect l2 x sharers={}", 0,
     "as expected"},
    {"msi", "given l1[0] x M data=7\nexpect memory x = 0\nl1[1] Load x -> 7", 0, "as expected"},
    {"msi", "given l1[0] x S data=7\ngiven l1[1] y S data=8\ngiven memory z = 9\nl1[0] Load y -> 8",
     0, "as expected"},
    {"msi", "given l1[0] x S data=7\nl1[0] Load x -> 7", 0, "in 1 step:"},
    {"msi", "given l2 x S sharers={l1[0], l1[1]}\nl1[1] Load x", 0, "in 1 step:"},
    {"rcc", "given l2 x V data=7 dirty=true\nexpect memory x = 0\nl1[1] Load x -> 7", 0,
     "as expected"},
    {"rcc", "memory x = 1\ngiven l1[0] x V data=2 dirty=true\nl1[1] Load x -> 1", 0, "as expected"},

    {"msi", SHARED "expect l2 x sharers={l1[0]}", 1, "sharers = {l1[0], l1[1]}, not {l1[0]}"},
    {"rcc", "l1[0] Load x &\nexpect l1[0] x awaits Ack", 1, "but l1[0] x awaits Data"},
    {"rcc", GET "expect l2 sends Data x to l1[0] (data 1)", 1, "(data 0)"},
    {"rcc", "l1[0] Load x -> 1", 1, "s.script:1: l1[0]'s Load x gives 0, not 1."},
    {"rcc", "l1[0] Load x\nexpect l1[0] x I", 1, ":2: l1[0] has x in V, not I."},
    {"rcc", "l1[0] Load x\nexpect l1[0] x dirty=true", 1, "line.dirty = false, not true"},
    {"rcc", "l1[0] Store x = 1\nexpect memory x = 1", 1, "memory has x = 0, not 1"},
    {"rcc", GET, 1, "no message is expected after this, but at step 2 l2 sends Data x"},
    {"rcc", GET "expect l2 sends Ack x to l1[0]", 1, ":3: Ack x from l2 to l1[0] is expected"},
    {"rcc", GET "expect l2 sends Data x to l1[1]", 1, "but at step 2 l2 sends Data x to l1[0]"},
    {"rcc", GET "expect l2 sends Data x to l1[0] data=1", 1, "(data 0)"},
    {"rcc", "l2 takes GetV x", 1, "l2 cannot take GetV x"},
    {"rcc", "l1[0] Evict x", 1, "l1[0] cannot start Evict x"},
    {"rcc-o-stalled-recall", "given l1[0] x O\nl1[0] Evict x &\nl2 Evict x", 1,
     "l1[0] stalls ReqWriteBack x from l2, in cell (AWAITING(I, Ack), ReqWriteBack)"},
    {"tc-blank-writev", "given l1[0] x V\nl1[0] Store x = 1 &\ntick\nl2 Evict x", 1,
     "Violation of protocol"},
    {"tests/protocols/faults/nack-retry-for-ever.c", "given l1[0] x O\nl1[0] Evict x &\nl2 Evict x",
     3, "has not ended after 2000 steps"},

    {"rcc", "", 2, "s.script:1:1: error: the script has no step"},
    {"rcc", "\nl1[0] Lod x", 2, "did you mean 'Load'?"},
    {"rcc", "l3[0] Load x", 2, "'l3[0]' is no cache or home"},
    {"rcc", "l1 Load x", 2, "does not say which l1"},
    {"rcc", "l1[16] Load x", 2, "write l1[0] to l1[15]"},
    {"rcc", "l2[1] Evict x", 2, "there is no l2[1]"},
    {"rcc", "l1[0] Store x", 2, "expected '=' after this"},
    {"rcc", "l1[0] Store x = none", 2, "cannot be stored"},
    {"rcc", "l1[0] Load x 1", 2, "s.script:1:14: error: the line should end"},
    {"rcc", "l1[0] Load x\ngiven l1[0] x V", 2, "must come before the first step"},
    {"rcc", "l1[0] Load x\nexpect l1[0] y V", 2, "no line before this uses the address 'y'"},
    {"rcc", "l1[0] Load x\nexpect l1[0] x M", 2, "'M' is no state of l1"},
    {"rcc", "l1[0] Load x\nexpect l1[0] x dirt=true", 2, "no field 'dirt'"},
    {"rcc", GET "expect l2 sends Data x to l1[0] t=1", 2, "no field 't'"},
    {"rcc", "l1[0] Load x; l1[0] Load y", 2, "one line says one thing"},
    {"rcc", "l1[0] Load x,y", 2, ":1:13: error: the line should end"},
    {"rcc", "l1[0] Load x.", 2, "stray punctuation"},
    {"rcc", "l1[0] Store x+= 1", 2, "stray punctuation"},
    {"rcc", "l1[0] Store x = 1)", 2, "stray punctuation"},
    {"rcc", "l1[0] Load x\nl1[0] Load [x]", 2,
     ":2:12: error: '[x]' would be another address than 'x'"},
    {"rcc", "l1[0] Load x\nl1[0] Load X", 2, "'X' would be another address"},
    {"rcc", "memory x = 1\nmemory x = 2\nwait", 2, ":2:12: error: an earlier line has made x '1'"},
    {"tc", "set lease = 2\nset lease = 3\nwait", 2, "an earlier line has made lease 2"},
    {"rcc", "title One\ntitle Two\nwait", 2, "has made the title 'One'"},
    {"rcc", "l2 thread 0 Evict x", 2, "a home has no threads"},
    {"rcc", "l1[0] thread 1 takes Data x", 2, "not to a thread"},
    {"msi", "given l1[0] x S data=1\ngiven l1[1] x S data=2\nwait", 2, "no operations were found"},
    {"rcc", "set lease = 2\nwait", 2, "rcc has no parameter 'lease'"},
    {"tc", "set lease = 8\nwait", 2, "from 1 to 7"},
    {"tc", "set caches = 1\nl1[1] Load x", 2, "there is no l1[1]"},
    {"lsc", "cpu[0] thread 1 Load x", 2, "cpu[0] has no thread 1"},
    {"msi", "given l1[0] x M\ngiven l1[1] x M\nwait", 2, "l1[0] has x in I, not M"},
};

START_TEST(a_script_has_its_status_and_says_why) {
  const ProcessResult run = run_text(cases[_i].protocol, cases[_i].script);
  ASSERT_STATUS(run, (int)cases[_i].status);
  ASSERT_CONTAINS(cases[_i].status == EXIT_BAD_INPUT ? run.errors : run.output, cases[_i].words);
}
END_TEST

START_TEST(the_example_of_the_manual_runs_however_it_is_saved) {
  const char *const start = strstr(file_text("docs/run.md"), "```\n") + strlen("```\n");
  const char *const script = substring(start, (size_t)(strstr(start, "\n```") - start));
  const ProcessResult plain = run_text("rcc", script);
  ASSERT_STATUS(plain, EXIT_HOLDS);
  const Strings lines = split(replaced(script, " data = NEW", "\tdata=NEW // a comment"), '\n');
  ck_assert_str_eq(run_text("rcc", format("\xEF\xBB\xBF%s", join(&lines, "\r\n"))).output,
                   plain.output);
}
END_TEST

START_TEST(a_likely_misspelling_gets_a_warning) {
  ASSERT_CONTAINS(run_text("rcc", "l1[0] Store flag = 1\nl1[1] Load flga").errors,
                  ":2: no other line uses the address 'flga'; did you mean 'flag'?");
  ck_assert_str_eq(run_text("rcc", "l1[0] Store data1 = 1\nl1[1] Load data2").errors, "");
}
END_TEST

/* A change is printed as "x: I -> V, awaits Ack, line.data = 1", and on a bus starts with its
 * owner. */
static const char *as_expectation(const char *change, const char *actor, bool names_owner) {
  const char *const colon = strstr(change, ": ");
  const char *const head = colon ? substring(change, (size_t)(colon - change)) : "";
  const char *rest = colon ? colon + strlen(": ") : change;
  if (starts_with(rest, "memory = "))
    return format("expect memory %s%s\n", strchr(head, ' ') ? strchr(head, ' ') : head,
                  rest + strlen("memory"));
  if (strstr(rest, " -> ")) rest = strstr(rest, " -> ") + strlen(" -> ");
  return format("expect %s %s %s\n", names_owner ? "" : actor, head, rest);
}

static const char *typed_back(const json_t *step, bool uses_bus) {
  Text lines = {0};
  EACH (i, json_count(step, "sent")) {
    const json_t *const sent = json_item(step, "sent", i);
    text_printf(&lines, "expect %s sends %s %s to %s (%s)\n", json_text(sent, "from"),
                json_text(sent, "message"), json_text(sent, "address"), json_text(sent, "to"),
                json_text(sent, "fields"));
  }
  const bool names_owner =
      equal(json_text(step, "actor"), "time") || (uses_bus && json_count(step, "sent"));
  EACH (i, json_count(step, "changes"))
    text_add(&lines, as_expectation(json_string_value(json_item(step, "changes", i)),
                                    json_text(step, "actor"), names_owner));
  return text_string(&lines);
}

/* Between them they have sets, pointers, negative numbers, timers, queues, threads' fields and
 * buses. */
static const struct {
  const char *protocol, *first, *second;
} typed[] = {{"msi", "l1[0]", "l1[1]"},           {"msi-primer", "l1[0]", "l1[1]"},
             {"msi-snoop", "l1[0]", "l1[1]"},     {"german", "node[0]", "node[1]"},
             {"lrcc", "l1[0]", "l1[1]"},          {"tc-weak", "l1[0]", "l1[1]"},
             {"hrf", "l1[0]", "l1[1]"},           {"gpu-vi", "l1[0]", "l1[1]"},
             {"rcc-multi-gpu", "l1[0]", "l1[1]"}, {"lsc", "cpu[0]", "wave[0]"}};

/* The line that takes just this step. No line names the steps that a controller resumes by itself.
 */
static const char *step_line(const json_t *step, int *stores) {
  const char *const action = json_text(step, "action");
  if (equal(action, "passes")) return "tick\n";
  if (starts_with(action, "takes")) return format("%s %s\n", json_text(step, "actor"), action);
  if (!starts_with(action, "issues") && !starts_with(action, "starts")) return NULL;
  return format("%s %s %s%s &\n", json_text(step, "actor"),
                json_has(step, "thread") ? json_text(step, "thread") : "", action,
                strstr(action, "Store") ? format(" = %d", ++*stores) : "");
}

START_TEST(what_is_printed_can_be_typed_back) {
  const char *const protocol = typed[_i].protocol, *const one = typed[_i].first,
                    *const two = typed[_i].second;
  const char *const script =
      format("%s Load x\n%s Load x\n%s Store x = 1\n%s Store y = 2\n%s Load x\n%s Store x = 3\n",
             one, two, one, one, two, two);
  const json_t *const run =
      output_json(PROTOCHECK("run", protocol, scratch_file("s.script", script), "--json"));
  Text again = {0};
  text_printf(&again, "memory x = 0\nmemory y = 0\n");
  int stores = 0;
  bool follows = true;
  EACH (i, json_count(run, "trace")) {
    const json_t *const step = json_item(run, "trace", i);
    const char *const line = step_line(step, &stores);
    if (!(follows &= line != NULL)) break;
    text_printf(&again, "%s%s", line, typed_back(step, equal(protocol, "msi-snoop")));
  }
  const json_t *const second = output_json(
      PROTOCHECK("run", protocol, scratch_file("s.script", text_string(&again)), "--json"));
  ck_assert_int_gt(json_whole(second, "expectations"), 5);
  EACH (i, json_count(second, "differences")) {
    const char *const difference = json_string_value(json_item(second, "differences", i));
    ck_assert_msg(!follows && strstr(difference, "no message is expected after this"), "%s",
                  difference);
  }
}
END_TEST

START_TEST(an_option_outweighs_the_script) {
  const char *const path = scratch_file("s.script", "set lease = 3\nl1[0] Load x\n");
  ASSERT_CONTAINS(PROTOCHECK("run", "tc", path).output, "lease 3: ran");
  ASSERT_CONTAINS(PROTOCHECK("run", "tc", path, "--lease", "5").output, "lease 5: ran");
}
END_TEST

/* A state for each step would take 560 MB. The limit leaves room for a sanitizer. */
START_TEST(a_long_run_needs_little_memory_and_obeys_its_limits) {
  Text script = {0};
  EACH (i, MAX_CACHES) text_printf(&script, "l1[%d] Store a%d = %d\n", i, i, i + 1);
  const char *const path = scratch_file("s.script", text_string(&script));
  const char *const page = scratch_path("t.html");
  ASSERT_STATUS(PROTOCHECK("run", "msi", path, "--trace", page, "--memory", "400M"), EXIT_HOLDS);
  ck_assert_uint_lt(strlen(file_text(page)), 300000);
  ASSERT_STATUS(PROTOCHECK("run", "msi", path, "--memory", "1M"), EXIT_INCOMPLETE);
  ASSERT_STATUS(PROTOCHECK("run", "msi", path, "--time-limit", "0.001"), EXIT_INCOMPLETE);
}
END_TEST

START_TEST(a_full_channel_gets_more_room) {
  const char *const protocol = scratch_file(
      "p.c", "#include \"protocheck.h\"\nOPERATIONS(Load);\nCACHE(l1, I);\nHOME(home, H);\n"
             "MESSAGES(Note);\nCONTROLLER(home) { ON(H, Note) {} }\n"
             "CONTROLLER(l1) { ON(I, Load) { perform(memory); send(home, Note); } }\n");
  Text script = {0};
  EACH (i, MAX_CAPACITY) text_add(&script, "l1[0] Load x &\n");
  ASSERT_STATUS(run_text(protocol, text_string(&script)), EXIT_HOLDS);
  text_add(&script, "l1[0] Load x &\n");
  ASSERT_STATUS(run_text(protocol, text_string(&script)), EXIT_INCOMPLETE);
}
END_TEST

START_TEST(names_stay_text_in_pictures) {
  const char *const script = scratch_file("s.script", "title <i>{1}\nl1[0] Store <b> = \"<u>'\n");
  EACH (form, 2) {
    const char *const path = scratch_path(form ? "t.html" : "t.svg");
    ASSERT_STATUS(PROTOCHECK("run", "rcc", script, "--trace", path), EXIT_HOLDS);
    const char *const text = file_text(path);
    ASSERT_CONTAINS(text, "&lt;i&gt;{1}");
    ASSERT_CONTAINS(text, "writes &lt;b&gt;=&quot;&lt;u&gt;&#39;");
    ck_assert(!strstr(text, "<i>") && !strstr(text, "<u>") && !strstr(text, "Violation"));
  }
  ASSERT_STATUS(PROTOCHECK("run", "rcc", script, "--trace", scratch_path("t.json")),
                EXIT_BAD_INPUT);
}
END_TEST

START_TEST(a_chart_can_leave_out_the_source) {
  const char *const script =
      scratch_file("s.script", "given l1[0] x O\nl1[0] Evict x &\nl2 Evict x\n");
  const char *const path = scratch_path("t.svg");
  PROTOCHECK("run", "rcc-o-stalled-recall", script, "--trace", path);
  ASSERT_CONTAINS(file_text(path), "rcc-o-stalled-recall.c:");
  PROTOCHECK("run", "rcc-o-stalled-recall", script, "--trace", path, "--no-source");
  ASSERT_CONTAINS(file_text(path), "awaits Ack<");
  ck_assert_ptr_null(strstr(file_text(path), ".c:"));
}
END_TEST

START_TEST(a_protocol_file_may_be_called_run) {
  scratch_file("run", file_text("tests/protocols/stalled-reply.c"));
  ck_assert_int_eq(chdir(scratch_path("")), 0);
  ASSERT_CONTAINS(PROTOCHECK("run").output, "Violation of deadlock");
  ASSERT_STATUS(PROTOCHECK("run", "--quick", "--trace", "t.svg", "--no-source"), EXIT_VIOLATED);
  ASSERT_CONTAINS(file_text("t.svg"), "in cell (V, Spare).");
  ASSERT_STATUS(PROTOCHECK("run", "rcc", "table-10.14"), EXIT_HOLDS);
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_test(tests, a_protocol_file_may_be_called_run);
  tcase_add_loop_test(tests, a_timeline_has_the_books_order_and_results, 0, COUNT_OF(timelines));
  tcase_add_test(tests, a_timeline_tells_a_faulty_protocol);
  tcase_add_loop_test(tests, a_script_has_its_status_and_says_why, 0, COUNT_OF(cases));
  tcase_add_test(tests, the_example_of_the_manual_runs_however_it_is_saved);
  tcase_add_test(tests, a_likely_misspelling_gets_a_warning);
  tcase_add_loop_test(tests, what_is_printed_can_be_typed_back, 0, COUNT_OF(typed));
  tcase_add_test(tests, an_option_outweighs_the_script);
  tcase_add_test(tests, a_long_run_needs_little_memory_and_obeys_its_limits);
  tcase_add_test(tests, a_full_channel_gets_more_room);
  tcase_add_test(tests, names_stay_text_in_pictures);
  tcase_add_test(tests, a_chart_can_leave_out_the_source);
}

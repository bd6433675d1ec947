/* The sentences that open a counterexample, and its waits in order. */
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "verify/job.h"

#include <stdlib.h>
#include <string.h>

static const char *joined(const json_t *object, const char *key) {
  Strings lines = {0};
  EACH (i, json_count(object, key)) PUSH(lines, json_string_value(json_item(object, key, i)));
  return join(&lines, "\n");
}

/* `failure` is a property and options, or "litmus" and a test. */
static const json_t *trace_of(const char *protocol, const char *failure) {
  const char *const path = scratch_path("trace.json");
  const char *const command = starts_with(failure, "litmus ")
                                  ? format("litmus %s %s", protocol, failure + strlen("litmus "))
                                  : format("%s --property %s", protocol, failure);
  ASSERT_STATUS(run_line(format("%s --quiet --trace %s", command, path)), EXIT_VIOLATED);
  return output_json((ProcessResult){.output = file_text(path), .errors = ""});
}

static const char *pitfall_failure(const char *name) {
  const char *const failure =
      strstr(file_text(format("protocols/pitfalls/%s.c", name)), "// Fails: ") +
      strlen("// Fails: ");
  return substring(failure, strcspn(failure, "\n"));
}

static const struct {
  const char *name, *deed, *culprit;
} pitfalls[] = {
    {"gpu-coherent-stalled-inv", "stalls Inv", "(AWAITING(I, Data), Inv)"},
    {"lrcc-stalled-writeback", "l2 stalls WriteBack", "(AWAITING(O, Data), WriteBack)"},
    {"lrcc-full-l2", "l2 cannot take WriteBack", "no free way"},
    {"rcc-multi-gpu-full-l1", "(ANY, FenceSys)", "no free way"},
    {"rcc-o-stalled-recall", "stalls ReqWriteBack", "(AWAITING(I, Ack), ReqWriteBack)"},
    {"msi-primer-one-network", "is queued behind Fwd", "'s shared buffer"},
    {"tc-weak-no-ack", " no WriteAck", "(S, WriteV)"},
    {"lsc-late-grant", "nothing makes it give that back", "(ALWAYS(Requested), Grant)"},
    {"lsc-as-published", "nothing makes it give that back", "(ALWAYS(Requested), Grant)"},
    {"lsc-late-release", "it keeps", "may_pop()"},
    {"lsc-out-of-order", "asks for mutex", "(ALWAYS(Invalid), Ask)"},
    {"lsc-overlap", "asks for mutex", "may_ask()"},
    {"lsc-gpu-counter", "it keeps", "stores_pending()"},
    {"gpu-coherent-stale-fill", "took Inv", "(AWAITING(I, Data), Inv)"},
    {"hrf-acquire-past-buffer", "while A#2 was in", "(I | V, AcquireCta)"},
    {"lrcc-dropped-writeback", "A#2 was dropped", "(AWAITING(O, Data), WriteBack)"},
    {"lrcc-no-invalidate", "left the stale copy usable", "(I | V, Acquire)"},
    {"rcc-o-silent-evict", "A#1 was dropped", "(V, Evict)"},
    {"tc-sibling-hit", "while A#1 was in", "(AWAITING(V, WriteAck), Load)"},
    {"tc-weak-no-gwct", "misses A#1, which l2 wrote", "(S, WriteV)"},
    {"rcc-multi-gpu-narrow-scope", "left the stale copy usable", "(I | V, System)"},
    {"rcc-whole-line-writeback", "A.0#1 was overwritten", "(I | V, WriteBack)"},
    {"gpu-vi-early-release", "a WriteThrough on its way", "(I | V, Release)"},
    {"gpu-vi-stale-fill", "left the stale copy usable", "invalidate()"},
    {"hrf-early-invalidate", "left the stale copy usable", "(I | V, Acquire)"},
    {"lsc-parallel-store", "'s store_buffer", "may_drain()"},
    {"tc-weak-plain-release", "misses x=1", "(I | V, Release)"},
    {"gpu-coherent-late-report", "overtaken by a later GetV", "(I | V, Report)"},
    {"rcc-o-stale-writeback", "overtaken by a later Data", "(I | V | O, WriteBack)"},
    {"msi-primer-unordered", "overtaken by a later PutAck", "has no cell"},
    {"msi-snoop-unordered", "has no cell", "order()"},
    {"tc-blank-writev", "fails assert", "(I, WriteV)"},
    {"tc-no-lease-check", "can still read", "(P, WriteV)"},
    {"tc-reads-pass", "takes GetV", "(WAITING(P | S), GetV)"},
};

START_TEST(the_opening_points_to_the_fault) {
  const char *const name = pitfalls[_i].name, *const culprit = pitfalls[_i].culprit;
  const json_t *const trace = trace_of(name, pitfall_failure(name));
  const char *const cause = joined(trace, "cause");
  const bool is_one_wait = json_array_size(json_object_get(trace, "wait_chain")) == 1;
  ck_assert_int_ge(json_count(trace, "cause"), is_one_wait ? 1 : 2);
  ck_assert_int_le(json_count(trace, "cause"), 3);
  ASSERT_CONTAINS(cause, pitfalls[_i].deed);
  /* A cell or function must be the pitfall's own. */
  ASSERT_CONTAINS(cause, ends_with(culprit, ")") ? format("%s at %s.c:", culprit, name) : culprit);
}
END_TEST

START_TEST(every_deadlock_and_stale_read_is_among_them) {
  const Strings names = bundled_names(true);
  EACH (i, names.count) {
    const char *const failure = pitfall_failure(names.items[i]);
    bool is_excused = !starts_with(failure, "deadlock") && !starts_with(failure, "livelock") &&
                      !starts_with(failure, "data-value") && !starts_with(failure, "ordering");
    EACH (k, COUNT_OF(pitfalls)) is_excused |= equal(pitfalls[k].name, names.items[i]);
    ck_assert_msg(is_excused, "add the cause of %s to this test", names.items[i]);
  }
}
END_TEST

START_TEST(a_cycle_is_in_order_and_the_rest_is_left_out) {
  const char *const failure = "deadlock --addrs 1";
  const json_t *const trace = trace_of("gpu-coherent-stalled-inv", failure);
  const char *const expected[] = {"stalls Inv A", "awaits Data", "GetV A from", "awaits InvAck"};
  ck_assert_int_eq(json_count(trace, "wait_cycle"), COUNT_OF(expected));
  EACH (i, COUNT_OF(expected))
    ASSERT_CONTAINS(json_string_value(json_item(trace, "wait_cycle", i)), expected[i]);
  ASSERT_CONTAINS(joined(trace, "conclusion"), "awaits Ack");
  const char *const text = PROTOCHECK("replay", scratch_path("trace.json")).output;
  ck_assert(strstr(text, "stalls Inv A") < strstr(text, "Counterexample to"));
  ASSERT_CONTAINS(text, "1 other wait is left out");
  ck_assert_ptr_null(strstr(strstr(text, "Violation of"), "awaits Ack"));
}
END_TEST

static const struct {
  const char *file, *failure, *key, *first, *second;
} others[] = {
    {"as-printed/backpressure.c", "deadlock", "wait_cycle", "node[0]'s link buffer, which is full",
     "node[1]'s link buffer, which is full"},
    {"faults/incoherent-port-and-victim-buffer-cycle.c", "deadlock", "wait_cycle",
     "!taken.victim_buffer", "port"},
    {"stalled-reply.c", "deadlock --caches 1 --addrs 1", "wait_chain", "stalls Spare",
     "stays in V"},
    {"faults/nack-retry-for-ever.c", "livelock --addrs 1", "cause", "repeat for ever",
     "takes Nack"},
    {"faults/lrcc-owned-eviction-skips-flush.c", "ordering", "cause",
     "before A#1 had reached a home", "(O, Evict) at lrcc-owned-eviction-skips-flush.c"},
    {"faults/gpu-coherent-l2-eviction-forgets-sharers.c", "swmr --addrs 1", "cause",
     "l2 starts Evict", "at gpu-coherent-l2-eviction-forgets-sharers.c"},
    {"faults/msi-late-putm-overwrites-l2.c", "data-value --addrs 1", "cause",
     "A#2 was overwritten in l2's block.data", "(S, PutM) at msi-late-putm-overwrites-l2.c"},
};

START_TEST(other_kinds_of_fault_are_named) {
  const char *const text = joined(
      trace_of(format("tests/protocols/%s", others[_i].file), others[_i].failure), others[_i].key);
  ASSERT_CONTAINS(text, others[_i].first);
  ASSERT_CONTAINS(text, others[_i].second);
}
END_TEST

/* Each is tracker.c, with pairs of old and new text. */
static const struct {
  const char *edits[9], *options, *opening, *wait;
} trackers[] = {
    {{"    send(l2, Want);", "if (wb.n > 0) stall(); send(l2, Want);", "wb.n--;", "", "wb.n++",
      "wb.n = 1", "wb.n == 0", "true"},
     "",
     "l1[0] stalls its thread's next operation",
     "l1[0] has wb.n = 1"},
    {{NULL}, "", "l2 stalls Back A", "l1[0] has wb.n = 1"},
    {{"wb.n == 0", "!SOME(other_lines, busy)", "if (trk.granting)", "if (SOME(other_lines, busy))"},
     "",
     "l2 stalls Back A",
     "for A, awaits BackAck"},
    {{"PER_CONTROLLER(l1, wb, COUNTER(addrs) n;)", "QUEUE(l1, wb, addrs, bool b;)", "wb.n == 0",
      "length(wb) == 0", "wb.n++", "push(wb, .b = true)", "wb.n--", "pop(wb)"},
     "",
     "l2 stalls Back A",
     "l1[0] has wb = [b true]"},
    {{"AWAIT(BackAck) {}\n    wb.n--;\n  }", "} ON(ALWAYS(I | M), BackAck) { wb.n--; }",
      "M | AWAITING(I, BackAck), Poke", "ALWAYS(I | M), Poke", "wb.n++",
      "if (wb.n > 0) stall(); wb.n++"},
     "",
     "l2 stalls Back A",
     "l1[0] has wb.n = 1"},
    {{"PER_MESSAGE", "ORDERED(up, 4, Want | Got | Back); PER_MESSAGE", "wb.n == 0", "true"},
     "",
     "l2 stalls Back A",
     "is queued behind Back A"},
    {{"PER_MESSAGE", "NETWORK(up, Unordered, 1, Got | Back); PER_MESSAGE", "wb.n == 0", "true"},
     "",
     "l2 stalls Back A",
     "which is full with Back A"},
    {{"wb.n == 0", "true", "if (trk.granting) stall();",
      "if (trk.granting) stall(); trk.granting = true;",
      "trk.granting = true;\n    AWAIT(Got) {}\n    trk.granting = false;", "AWAIT(Got);"},
     "--ways 1",
     "l2 stalls Back",
     "l2 has trk.granting = true"},
    {{"PER_CONTROLLER(l1, wb,", "AUTOMATIC(Drain); PER_CONTROLLER(l1, wb, bool port;",
      "wb.n--;\n  }", "} ON(I, Drain) { if (wb.n == 0 || wb.port) stall(); wb.n--; }",
      "WAIT_UNTIL(wb.n == 0);", "wb.port = true; WAIT_UNTIL(wb.n == 0); wb.port = false;",
      "if (trk.granting) stall();", ""},
     "",
     "l1[0] stalls Drain",
     "l1[0] has wb.port = true"},
};

START_TEST(the_stall_comes_first_whatever_leads_to_it) {
  const char *text = file_text("tests/protocols/tracker.c");
  for (const char *const *edit = trackers[_i].edits; *edit; edit += 2)
    text = replaced(text, edit[0], edit[1]);
  const json_t *const trace = trace_of(
      scratch_file("p.c", text), format("deadlock --caches 1 --addrs 2%s%s",
                                        *trackers[_i].options ? " " : "", trackers[_i].options));
  ck_assert_msg(starts_with(joined(trace, "cause"), trackers[_i].opening), "%s",
                joined(trace, "cause"));
  ASSERT_CONTAINS(joined(trace, json_has(trace, "wait_cycle") ? "wait_cycle" : "wait_chain"),
                  trackers[_i].wait);
}
END_TEST

START_TEST(a_cache_that_cannot_evict_is_named) {
  const char *const path = scratch_file(
      "p.c", "#include \"rcc.c\"\nCONTROLLER(l1) { REPLACE(V, Evict) { stall(); } }\n");
  const char *const cause = joined(trace_of(path, "deadlock --caches 1 --ways 1"), "cause");
  ASSERT_CONTAINS(cause, "no free way, and cell (V, Evict) at p.c:2 does not free");
}
END_TEST

START_TEST(a_snooper_that_stalls_is_named) {
  const char *const path = scratch_file(
      "p.c", "#include \"msi-snoop.c\"\nCONTROLLER(l1) { REPLACE(M, GetS) { stall(); } }\n");
  const char *const cause = joined(trace_of(path, "deadlock --addrs 1"), "cause");
  ASSERT_CONTAINS(cause, "stalls its request on");
  ASSERT_CONTAINS(cause, "(M, GetS) at p.c:2");
}
END_TEST

START_TEST(values_are_told_apart_by_their_store) {
  const json_t *const trace = trace_of("tc-weak-no-gwct", "ordering");
  Strings remarks = {0};
  EACH (i, json_count(trace, "steps")) {
    const json_t *const step = json_item(trace, "steps", i);
    PUSH(remarks, joined(step, "remarks"));
    ck_assert_ptr_null(strstr(joined(step, "changes"), "new"));
  }
  const char *const text = join(&remarks, "\n");
  ASSERT_CONTAINS(text, "writes A#1");
  ASSERT_CONTAINS(text, "reads B#1, written at step");
  ck_assert(strstr(text, "reads A#0, the initial value") < strstr(text, "writes A#1"));
  ck_assert_ptr_null(strstr(text, "new value"));
}
END_TEST

/* The search meets the cell for Rmw first. */
START_TEST(plain_operations_are_preferred) {
  const char *const path =
      scratch_file("p.c", "#include \"protocheck.h\"\n"
                          "OPERATIONS(Store | Rmw);\nCACHE(l1, I, A, B);\n"
                          "CONTROLLER(l1) {\n"
                          "  ON(ANY, Rmw) { perform(memory); next(A); }\n"
                          "  ON(ANY, Store) { perform(memory); next(B); }\n"
                          "}\n"
                          "INVARIANT(idle) { return EVERY(l1, state == I); }\n");
  ck_assert_str_eq(json_text(json_item(trace_of(path, "idle"), "steps", 0), "event"), "Store");
}
END_TEST

static const char *dragon_with(const char *cells) {
  scratch_file("dragon.c", file_text("tests/protocols/as-printed/dragon.c"));
  return scratch_file("p.c", format("#include \"dragon.c\"\nCONTROLLER(l1) { %s }\n", cells));
}

/* A store that misses puts BusRd and then BusUpd on the bus. */
static const struct {
  const char *cells, *failure, *first, *second;
} snoopers[] = {
    {"REPLACE(Sc | Sm, BusUpd) { bus.shared = true; next(Sc); }", "data-value", "snooped BusUpd A",
     "(Sc | Sm, BusUpd) at p.c:2"},
    {"REPLACE(Sm, BusUpd) { bus.shared = true; line.data = msg.data; }", "single-owner",
     "l1[0] in Sm and l1[1] in Sm", "(Sm, BusUpd) at p.c:2"},
    {"REPLACE(M, BusRd) { next(I); }", "data-value", "A#1 was dropped", "(M, BusRd) at p.c:2"},
    {"REPLACE(Sc, BusRd) {}", "single-owner --caches 2 --addrs 1", "has no cell",
     "(Sc, BusRd) at p.c:2"},
};

START_TEST(the_snooper_at_fault_is_named) {
  const json_t *const trace = trace_of(dragon_with(snoopers[_i].cells), snoopers[_i].failure);
  ck_assert_int_le(json_count(trace, "cause"), 3);
  ASSERT_CONTAINS(joined(trace, "cause"), snoopers[_i].first);
  ASSERT_CONTAINS(joined(trace, "cause"), snoopers[_i].second);
}
END_TEST

static void assert_in_order(const char *text, const char *const *parts) {
  for (; *parts; parts++) {
    ASSERT_CONTAINS(text, *parts);
    text = strstr(text, *parts) + strlen(*parts);
  }
}

START_TEST(a_bus_step_is_in_order_and_shows_its_wires) {
  const char *const path = dragon_with(snoopers[0].cells), *const svg = scratch_path("t.svg");
  assert_in_order(PROTOCHECK(path, "--property", "data-value", "--trace", svg).output,
                  (const char *[]){"   1. ", "wires: shared false, supplied false, data A#0\n",
                                   "   2. ", "puts BusRd", "l1[0] snoops it",
                                   "wires: shared true, supplied true, data A#1\n", "writes A#2",
                                   "puts BusUpd", "supplied false\n", "   3. ", NULL});
  ASSERT_CONTAINS(file_text(svg), "wires after BusRd: shared true");
}
END_TEST

/* Write-through, with the states in which a cache takes an Inv. */
static const char *write_through(const char *states) {
  return scratch_file(
      "p.c", format("#include \"protocheck.h\"\n"
                    "CLAIMS(swmr, data_value, deadlock); OPERATIONS(Load | Store);\n"
                    "CACHE(l1, I, V); RIGHTS(l1, V, Read); PER_LINE(l1, line, value data;);\n"
                    "HOME(home, Ready); PER_LINE(home, entry, cache_set sharers;);\n"
                    "MESSAGES(Get, Data, Write, Done, Inv, Ack); PER_MESSAGE(msg, value data;);\n"
                    "CONTROLLER(l1) {\n"
                    "  ON(I, Load) { send(home, Get);\n"
                    "    AWAIT(Data) { line.data = msg.data; } perform(line.data); next(V); }\n"
                    "  ON(V, Load) { perform(line.data); }\n"
                    "  ON(I | V, Store) { next(I); send(home, Write); AWAIT(Done); }\n"
                    "  ON(V, Evict) { next(I); }\n"
                    "  ON(%s, Inv) { send(home, Ack); next(I); } }\n"
                    "CONTROLLER(home) {\n"
                    "  ON(Ready, Get) { send(requester, Data, .data = memory);\n"
                    "    entry.sharers |= requester; }\n"
                    "  ON(Ready, Write) { send(entry.sharers, Inv);\n"
                    "    while (size(entry.sharers) > 0) AWAIT(Ack) { entry.sharers &= ~sender; }\n"
                    "    perform_for(requester, memory); send(requester, Done); } }\n",
                    states));
}

START_TEST(a_busy_line_says_where_it_waits_and_for_what) {
  const char *const cause =
      joined(trace_of(write_through("I | V | AWAITING(I, Done)"), "deadlock"), "cause");
  ASSERT_CONTAINS(cause, "its line awaits Ack in cell (Ready, Write) at p.c:17");
  ASSERT_CONTAINS(cause, "its line awaits Data in cell (I, Load) at p.c:8");
  ASSERT_CONTAINS(cause, "wait for each other");
}
END_TEST

START_TEST(the_opening_cites_the_line_that_the_step_shows) {
  const json_t *const trace = trace_of(write_through("ALWAYS(I | V)"), "data-value");
  const json_t *const last = json_item(trace, "steps", json_count(trace, "steps") - 1);
  ck_assert_int_eq(json_integer_value(json_object_get(last, "line")), 8);
  ASSERT_CONTAINS(joined(trace, "cause"),
                  "In cell (I, Load) at p.c:8, l1[0] used the Data that home had sent at step");
}
END_TEST

START_TEST(the_shortest_trace_is_first_and_shared_steps_are_printed_once) {
  const char *const text = PROTOCHECK("docs/tutorial/mesi-draft.c", "--addrs", "1").output;
  ASSERT_CONTAINS(text, "Violation 1 of 5: exact-sharers");
  ASSERT_CONTAINS(text, "are those of the counterexample to exact-sharers");
  ASSERT_CONTAINS(text, " writes A#1\n");
  long longest = 0;
  for (const char *at = text; (at = strstr(at + 1, "\nCounterexample to "));) {
    const long steps = strtol(strstr(at, ", in ") + strlen(", in "), NULL, 10);
    ck_assert_int_ge(steps, longest);
    longest = steps;
  }
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_opening_points_to_the_fault, 0, COUNT_OF(pitfalls));
  tcase_add_test(tests, every_deadlock_and_stale_read_is_among_them);
  tcase_add_test(tests, a_cycle_is_in_order_and_the_rest_is_left_out);
  tcase_add_loop_test(tests, other_kinds_of_fault_are_named, 0, COUNT_OF(others));
  tcase_add_loop_test(tests, the_stall_comes_first_whatever_leads_to_it, 0, COUNT_OF(trackers));
  tcase_add_test(tests, a_cache_that_cannot_evict_is_named);
  tcase_add_test(tests, a_snooper_that_stalls_is_named);
  tcase_add_test(tests, values_are_told_apart_by_their_store);
  tcase_add_loop_test(tests, the_snooper_at_fault_is_named, 0, COUNT_OF(snoopers));
  tcase_add_test(tests, a_bus_step_is_in_order_and_shows_its_wires);
  tcase_add_test(tests, a_busy_line_says_where_it_waits_and_for_what);
  tcase_add_test(tests, the_opening_cites_the_line_that_the_step_shows);
  tcase_add_test(tests, the_shortest_trace_is_first_and_shared_steps_are_printed_once);
  tcase_add_test(tests, plain_operations_are_preferred);
}

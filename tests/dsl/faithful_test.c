/* The model means what the protocol says. Each row is a kind of fault that SPIN cannot see, since
   it shares our lowering. */
#include "base/files.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "tests/support/released.h"
#include "verify/job.h"

#include <string.h>

#define HEAD                                                                                       \
  "OPERATIONS(Load); CACHE(l1, I, M); HOME(l2, M, I); HOME(l3, R);\n"                              \
  "MESSAGES(Get, Grant, Nack, Note); PER_MESSAGE(msg, bool bad; COUNTER(2) n;);\n"                 \
  "PER_LINE(l1, line, bool flag; COUNTER(2) n; cache peer; cache_set peers;);\n"                   \
  "QUEUE(l1, q, 2, COUNTER(2) a, b;);\n"                                                           \
  "CONTROLLER(l2) { ON(M, Get) { send(sender, Nack, .bad = true); } ON(M, Note) { "                \
  "assert(!in(M)); } }\n"                                                                          \
  "CONTROLLER(l3) { ON(R, Note) { assert(!in(R)); } }\n"
/* The code runs once, for the first Load. */
#define WITH(declarations, code)                                                                   \
  HEAD declarations "\nCONTROLLER(l1) { ON(M, Load) { perform(memory); }\n"                        \
                    "ON(I, Load) { " code "\n next(M); perform(memory); } }\n"
#define CODE(code) WITH("", code)
#define AT_L2 "fails assert(!in(M))"
#define AT_L3 "fails assert(!in(R))"
#define RANGE "out of its range"
#define LESS "static COUNTER(2) less(int n) { return n - 1; }"
#define ASK "static void ask(message request) { send(l2, request); AWAIT(Nack) { return; } }"

static const struct {
  const char *text, *outcome;
} cases[] = {
    /* Which message came. */
    {CODE("send(l2, Get); AWAIT(Grant | Nack) { assert(received_message != Nack); }"), "fails"},
    {CODE("send(l2, Get); AWAIT(Grant | Nack) { assert(received_message == Nack); }"), "holds"},
    {CODE("send(l2, Get); AWAIT(Grant | Nack) { assert(event == Load); }"), "holds"},
    {WITH("MESSAGES(received_message);", "assert(received_message != Nack);"), "holds"},
    /* One value of busy. */
    {CODE("send(l2, Get); AWAIT(Nack) { if (!busy) stall(); assert(busy); }"), "deadlock"},
    {CODE("send(l2, Get); AWAIT(Nack) { if (busy) stall(); assert(!busy); }"), "holds"},
    {CODE("send(l2, Get); AWAIT(Nack) { if (SOME(lines, busy)) stall(); }"), "holds"},
    /* Lines are joined before anything else. */
    {CODE("bool ok = false; // a comment \\\n ok = true;\n assert(ok);"), "fails"},
    {CODE("bool ok = false; // a comment \\ \n ok = true;\n assert(ok);"), "fails"},
    {CODE("bool ok = false; /* a comment *\\\n/ ok = true; /* another */ assert(ok);"), "holds"},
    {CODE("bool o\\\nk = fa\\\nlse; assert(ok);"), "fails"},
    {CODE("\n#pragma once /* a comment\n assert(false); // */\n"), "holds"},
    /* Ranges. */
    {CODE("COUNTER(9) n = caches - 2; assert(n < 0);"), RANGE},
    {CODE("int n = 32768;"), RANGE},
    {CODE("int n = 32767; assert(n == 32767);"), "holds"},
    {WITH("static void f(int n) {}", "f(-32769);"), RANGE},
    {WITH("static bool f(COUNTER(1) n) { return n == 2; }", "assert(f(2));"), RANGE},
    {WITH("static bool f(void) { COUNTER(9) n = line.n - 1; return n < 0; }", "assert(f());"),
     RANGE},
    {WITH(LESS, "line.flag = less(line.n) == 0;"), "sets the result of less to"},
    {WITH(LESS, "line.flag = line.n > 0 && less(line.n) == 0;"), "holds"},
    {WITH(LESS, "line.flag = line.n == 0 || less(line.n) == 0;"), "holds"},
    {WITH(LESS, "line.n = line.n == 0 ? 0 : less(line.n);"), "holds"},
    {WITH(LESS, "line.flag = SOME(q, less(q.a) == 0);"), "holds"},
    {WITH(LESS, "line.flag = SOME(lines, less(line.n) == 0);"), RANGE},
    {WITH(LESS, "push(q, .a = 1); push(q); FIRST(q, less(q.a) == 0) {} pop(q); pop(q);"), "holds"},
    {WITH(LESS, "push(q); FIRST(q, less(q.a) == 0) {} pop(q);"), RANGE},
    {WITH(LESS, "WAIT_UNTIL(less(line.n) == 0);"), RANGE},
    {WITH(LESS "INVARIANT(low) { return EVERY(l1, less(line.n) < 2); }", ""), RANGE},
    {CODE("send(l2, Get, .n = 3);"), RANGE},
    {CODE("push(q, .a = 3);"), RANGE},
    {CODE("push(q, .a = 2, .b = q.a); assert(q.b == 0); pop(q);"), "holds"},
    /* Homes. */
    {CODE("send(line.peers | l2, Note);"), AT_L2},
    {CODE("send(line.flag ? l2 : l3, Note);"), AT_L3},
    {CODE("send((l2 | l3) & ~l2, Note);"), AT_L3},
    {CODE("send((l2 | self) & ~self, Note);"), AT_L2},
    {CODE("send(~self, Note); send(l2 & l3, Note);"), "holds"},
    {CODE("cache to = nobody; if (!line.flag) to = l3; send(to, Note);"), AT_L3},
    {CODE("cache_set to = line.peers; to |= l2; WAIT_UNTIL(true); send(to, Note);"), AT_L2},
    {CODE("cache to = l2; to = to == l2 ? l3 : l2; send(to, Note);"), AT_L3},
    {CODE("cache to = l2; to = line.peer; send(to, Note);"), "to nobody"},
    {WITH("static cache to(void) { if (line.flag) return line.peer; return l2; }",
          "send(to(), Note);"),
     AT_L2},
    {WITH("static void tell(cache_set to) { send(to, Note); }", "tell(line.peers | l3);"), AT_L3},
    {CODE("assert(has(self | l2, l2) && !has(self | l2, l3) && size(self | l2 | l3) == 3);"),
     "holds"},
    {CODE("assert((line.flag ? l2 : l3) == l3 && (line.flag ? l2 : l3) != nobody);"), "holds"},
    {CODE("line.peer = l2; assert(line.peer == nobody);"), "holds"},
    /* A return from an AWAIT. */
    {WITH(ASK, "ask(Get); assert(!msg.bad);"), "fails assert(!msg.bad)"},
    {WITH(ASK, "ask(Get); assert(sender == l2 && received_message == Nack);"), "holds"},
    {WITH(ASK, "ask(Get); if (msg.bad) stall();"), "deadlock"},
    {WITH(ASK, "ask(Get); if (!msg.bad) stall();"), "holds"},
    {WITH(ASK "static void twice(void) { ask(Get); return; }",
          "bool b = !line.flag; twice(); if (b) stall();"),
     "deadlock"},
    /* A started event that waits in the function that started it. */
    {WITH(
         "EVENTS(Again); static void f(void) { int n = line.n; WAIT_UNTIL(true); if (n > 0) return;"
         "line.n = 1; start(Again); assert(n == 0); } CONTROLLER(l1) { ON(ANY, Again) { f(); } }",
         "f();"),
     "holds"},
    /* Branches share their choices where there would be too many; one path never does. */
    {WITH(
         "#define PICK choose(0, 1)\n#define BOTH if (line.flag) line.n = PICK + PICK; else line.n "
         "= PICK * PICK;",
         "BOTH int a = line.n; BOTH int b = line.n; assert(a != 1 || b != 0 || PICK + PICK != 1);"),
     "fails assert"},
    /* States of two controllers. */
    {HEAD "CONTROLLER(l1) { ON(ANY, Load) { perform(memory); } }\n"
          "static bool home_is(state_name wanted) { return SOME(l2, state == wanted); }\n"
          "INVARIANT(agree) { return EVERY(l1, home_is(state)); }",
     "agree is false"},
    {WITH("static bool home_is(state_name a) { return SOME(l2, (busy ? state : a) == M); }\n"
          "INVARIANT(agree) { return EVERY(l1, home_is(state) == (state == M)); }",
          ""),
     "holds"},
};

START_TEST(a_protocol_has_its_right_outcome) {
  ASSERT_CONTAINS(outcome_of(cases[_i].text, 1, 1), cases[_i].outcome);
}

#define STUCK "WAIT_UNTIL(line.n == 2);"
#define SPIN(code) "AUTOMATIC(Spin); CONTROLLER(l1) { ON(ALWAYS(I), Spin) { " code " } }"

static const struct {
  const char *text, *outcome;
} idle[] = {
    {WITH(SPIN(""), STUCK), "deadlock"},
    {WITH(SPIN("if (line.flag) line.flag = false;"), STUCK), "deadlock"},
    {WITH(SPIN("line.flag = true;"), STUCK), "deadlock"},
    {WITH(SPIN("line.n++; line.n--;"), STUCK), "deadlock"},
    {WITH(SPIN("bool old = line.flag; line.flag = true; line.flag = old;"), STUCK), "deadlock"},
    {WITH(SPIN("push(q, .a = 1); pop(q);"), STUCK), "deadlock"},
    {WITH(SPIN("FOR_EACH(lines) { line.peer = self; }"), STUCK), "deadlock"},
    {WITH(SPIN("FOR_EACH(lines) { WITH_LINE(alias(here, 1)) { line.flag = true; } }"), STUCK),
     "deadlock"},
    {WITH(SPIN("if (line.n < 2) line.n++;"), STUCK), "holds"},
    {WITH("#define UP if (line.flag) n++;\n#define FIVE UP UP UP UP UP\n" SPIN(
              "int n = line.n; FIVE FIVE FIVE FIVE FIVE line.n = n;"),
          STUCK),
     "deadlock"},
    {WITH(SPIN("line.n = choose(0, 2);"), STUCK), "holds"},
    {WITH(SPIN("assert(!busy);"), STUCK), "fails assert(!busy)"},
    {WITH(SPIN("") "INVARIANT(never) { return !quiescent; }", ""), "never is false"},
    {CODE("while (!line.flag) WAIT_UNTIL(true);"), "deadlock"},
    {WITH("CONTROLLER(l1) { ON(ALWAYS(ANY), Note) { send(self, Note); } }", "send(self, Note);"),
     "deadlock"},
    {WITH("PER_LINE(l1, clock, TIMER(1) t;); CONTROLLER(l1) { ON(ALWAYS(I), Tick) { clock.t = 1; } "
          "}",
          "clock.t = 1; " STUCK),
     "deadlock"},
};

START_TEST(a_step_that_changes_nothing_is_no_progress) {
  EACH (addresses, 2)
    ASSERT_CONTAINS(outcome_of(idle[_i].text, 1, addresses + 1), idle[_i].outcome);
}

START_TEST(an_idle_event_hides_no_deadlock_from_the_command) {
  const char *const path = scratch_file(
      "scrub.c",
      "#include \"rcc-o-stalled-recall.c\"\nAUTOMATIC(Scrub);\n"
      "CONTROLLER(l1) { ON(ALWAYS(ANY), Scrub) { if (line.dirty) line.dirty = false; } }\n"
      "INVARIANT(never) { return !quiescent; }\n");
  const json_t *const report =
      output_json(PROTOCHECK(path, "--addrs", "1", "--property", "deadlock,never", "--json"));
  ck_assert_str_eq(property_verdict(report, "deadlock"), "violated");
  ck_assert_str_eq(property_verdict(report, "never"), "violated");
}

/* Merged, the Load that spins could leave as the Store does. */
START_TEST(merging_hides_no_transaction_that_spins) {
  const char *const path = scratch_file(
      "spin.c", "OPERATIONS(Load | Store); CACHE(c, I);\n"
                "static void pause(void) { WAIT_UNTIL(true); }\n"
                "CONTROLLER(c) { ON(I, Load) { perform(memory); while (true) pause(); }\n"
                "ON(I, Store) { perform(memory); pause(); } }");
  ASSERT_STATUS(PROTOCHECK(path, "--caches", "1", "--addrs", "1"), EXIT_VIOLATED);
}

static const struct {
  const char *text, *warning;
} doubtful[] = {
    {CODE("send(l2, Get); AWAIT(Grant | Nack) { if (event == Nack) assert(false); }"),
     "test.c:9: 'event == Nack' is never true: event is what started the cell; received_message"},
    {CODE("assert(event != Store);"), "'event != Store' is always true"},
    {CODE("assert(!event_in(Store | Get));"), "'event_in(Store | Get)' is never true"},
    {CODE("send(l2, Get); AWAIT(Nack) { assert(received_message != Grant); }"),
     "cannot be at hand"},
    {CODE("if (state == M) stall();"), "cannot be in that state"},
    {CODE("if (line.n < 0) stall();"), "'line.n < 0' is never true"},
    {CODE("if (line.n == 3) stall();"), "'line.n == 3' is never true"},
    {CODE("if (line.peer == l2) stall();"), "a field cannot hold a home"},
    {CODE("line.peers |= l2;"), "l2 is left out of 'peers'"},
    {CODE("if (self == nobody) stall();"), "never true"},
    {CODE("WAIT_UNTIL(!busy);"), "'busy' is always true here"},
    {CODE("// a comment \\\n next(I);\n"), "the next line is part of it"},
    {CODE("int n = 1; { int n = n + 1; }"), "read in its own declaration"},
    {WITH("static bool f(state_name I) { return in(I); }", "assert(f(M));"), "not the local"},
};

START_TEST(doubtful_code_gets_a_warning) {
  ASSERT_CONTAINS(join(&protocol_of(doubtful[_i].text)->warnings, "\n"), doubtful[_i].warning);
}

START_TEST(the_command_shows_a_warning) {
  const ProcessResult run =
      PROTOCHECK(scratch_file("which.c", doubtful[0].text), "--caches", "1", "--addrs", "1");
  ASSERT_CONTAINS(format("%s%s", run.output, run.errors),
                  "which.c:9: 'event == Nack' is never true");
}

START_TEST(bundled_protocols_need_no_warning_and_no_correction) {
  EACH (pitfalls, 2) {
    const Strings names = bundled_names(pitfalls);
    ck_assert_int_gt(names.count, 0);
    EACH (i, names.count) {
      const char *const path =
          format("protocols/%s%s.c", pitfalls ? "pitfalls/" : "", names.items[i]);
      const Protocol *const protocol = load_protocol(path);
      ck_assert_str_eq(join(&protocol->warnings, "\n"), "");
      /* No file of the first release is about a protocol that it lacked. */
      if (!is_regular_file(recorded(FIRST_RELEASE, path))) continue;
      EACH (size, 3)
        ck_assert_pstr_eq(plain_model(protocol, 2, size + 1, 3 - size)->correction.construct, NULL);
    }
  }
  ck_assert_pstr_ne(plain_model(protocol_of(idle[1].text), 1, 1, 1)->correction.construct, NULL);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, a_protocol_has_its_right_outcome, 0, COUNT_OF(cases));
  tcase_add_loop_test(tests, a_step_that_changes_nothing_is_no_progress, 0, COUNT_OF(idle));
  tcase_add_test(tests, an_idle_event_hides_no_deadlock_from_the_command);
  tcase_add_test(tests, merging_hides_no_transaction_that_spins);
  tcase_add_loop_test(tests, doubtful_code_gets_a_warning, 0, COUNT_OF(doubtful));
  tcase_add_test(tests, the_command_shows_a_warning);
  tcase_add_test(tests, bundled_protocols_need_no_warning_and_no_correction);
}

/* The drivers on models that pass SPIN's default limits, and the questions put to a peer. */
#include "base/compile.h"
#include "base/files.h"
#include "gen/model/build.h"
#include "peer/peer.h"
#include "tests/support/harness.h"
#include "verify/crosscheck/peer_queries.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static Model *empty_model(void) {
  Model *const model = NEW_WITH(Model, .name = "test", .title = "test", .initial = st_empty(),
                                .deadlock = -1, .livelock = -1, .outstanding = ex_bool(false));
  add_property(model, "protocol");
  return model;
}

static const Expr *new_counter(Model *model, int values) {
  return VAR_AT(add_var(model, (Var){.name = "a counter, with a name long enough to fill an inline",
                                     .domain = number_domain(values)}),
                NULL);
}

/* A rule that counts to the top, and then does `also`. */
static void add_counting(Model *model, const Expr *counter, const Stmt *also) {
  const Stmt *const count = st_assign(counter, ex_binary(EXPR_ADD, counter, ex_number(1)));
  add_rule(model, (Rule){.name = "count",
                         .guard = ex_not(ex_is(counter, counter->most)),
                         .body = SEQUENCE(count, also)});
}

static PeerResult run_peer(const Peer *peer, const Model *model, bool breadth_first,
                           SearchOutcome expected) {
  const PeerResult result = peer->search(&(PeerRequest){
      .model = model, .compiler = compiler_command(), .breadth_first = breadth_first});
  ck_assert_msg(result.outcome == expected, "outcome %d: %s", result.outcome, result.cause);
  return result;
}

START_TEST(spin_raises_its_depth) {
  enum { STATES = 12000 };
  Model *const model = empty_model();
  add_counting(model, new_counter(model, STATES), st_empty());
  ck_assert_uint_eq(run_peer(&spin_peer, model, false, SEARCH_COMPLETE).states, STATES);
}
END_TEST

START_TEST(spin_raises_its_vector_size) {
  Model *const model = empty_model();
  const Var *const wide = add_var(
      model, (Var){.name = "wide", .domain = number_domain(3), .dimensions = {number_domain(400)}});
  add_counting(model, VAR_AT(wide, ex_number(399)), st_empty());
  ck_assert_uint_eq(run_peer(&spin_peer, model, true, SEARCH_COMPLETE).states, 3);
}
END_TEST

/* Too long for a d_step and for an inline. The two counters reach most states in two ways. */
START_TEST(spin_takes_a_huge_step) {
  Model *const model = empty_model();
  const Expr *const first = new_counter(model, 3), *const second = new_counter(model, 4);
  const Expr *const copy = new_counter(model, 3);
  Stmts copies = {0};
  EACH (i, 420) PUSH(copies, st_when(ex_differ(copy, first), st_assign(copy, first)));
  add_counting(model, first, st_block(&copies));
  add_counting(model, second, st_empty());
  const char *const text = spin_peer.emit(model);
  ck_assert(strstr(text, ":: atomic {") && !strstr(text, "inline do0"));
  ck_assert_uint_eq(run_peer(&spin_peer, model, true, SEARCH_COMPLETE).states, 12);
}
END_TEST

START_TEST(a_count_of_seven_digits_is_exact) {
  Model *const model = empty_model();
  EACH (i, 2) add_counting(model, new_counter(model, 1001), st_empty());
  ck_assert_uint_eq(run_peer(&spin_peer, model, true, SEARCH_COMPLETE).states, 1002001);
}
END_TEST

START_TEST(rumur_stops_at_a_memory_limit) {
  Model *const model = empty_model();
  EACH (i, 2) add_counting(model, new_counter(model, 1001), st_empty());
  const PeerResult result = rumur_peer.search(
      &(PeerRequest){.model = model, .compiler = compiler_command(), .memory_limit = 2 << 20});
  ck_assert_int_eq(result.outcome, SEARCH_INCOMPLETE);
  ASSERT_CONTAINS(result.cause, "out of memory");
}
END_TEST

/* The second step fails protocol, and would go on to fail the other property. */
START_TEST(another_failure_ends_the_path) {
  Model *const model = empty_model();
  const int other = add_property(model, "other");
  const Expr *const counter = new_counter(model, 5);
  Stmts checks = {0};
  EACH (property, 2)
    PUSH(checks, st_when(ex_is(counter, 2),
                         st_fail(add_check(model, property, (Place){0}, "two"), OPERANDS(NULL))));
  add_counting(model, counter, st_block(&checks));
  const Peer *const peer = _i ? &rumur_peer : &spin_peer;
  const PeerResult found =
      run_peer(peer, only_property(model, PROPERTY_PROTOCOL), true, SEARCH_FOUND);
  ck_assert_int_eq(found.property, PROPERTY_PROTOCOL);
  ck_assert_int_eq(found.moves.count, 2);
  run_peer(peer, only_property(model, other), true, SEARCH_COMPLETE);
}
END_TEST

/* Every path is relative, and the only programs on the PATH are the two peers. */
START_TEST(needs_no_gcc_and_no_absolute_path) {
  const char *const program = absolute_path(protocheck_path());
  const char *const protocol = absolute_path("tests/protocols/gossip.c");
  const char *const compiler = program_exists("clang") ? "clang" : "cc";
  scratch_script("my/cc",
                 format("#!/bin/sh\nPATH='%s' exec %s \"$@\"\n", getenv("PATH"), compiler));
  scratch_file("bin/none", "");
  scratch_file("a \"folder\"/none", "");
  static const char *const tools[] = {"spin", "rumur", "prlimit"};
  EACH (i, COUNT_OF(tools))
    ck_assert_int_eq(symlink(find_program(tools[i]), scratch_path(format("bin/%s", tools[i]))), 0);
  const char *const words[] = {"env",      "PATH=bin",   "CC=my/cc", "TMPDIR=a \"folder\"",
                               program,    "crosscheck", protocol,   "--caches",
                               "2",        "--addrs",    "1",        "--property",
                               "deadlock", "--with",     tools[_i],  "--json",
                               NULL};
  const ProcessResult run = run_process(
      (ProcessRequest){.arguments = words, .directory = scratch_path(""), .separate_errors = true});
  ASSERT_STATUS(run, EXIT_HOLDS);
  ck_assert_str_eq(json_text(output_json(run), "verdict"), "agree");
}
END_TEST

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, needs_no_gcc_and_no_absolute_path, 0, 2);
  tcase_add_test(tests, spin_raises_its_depth);
  tcase_add_test(tests, spin_raises_its_vector_size);
  tcase_add_test(tests, spin_takes_a_huge_step);
  tcase_add_test(tests, a_count_of_seven_digits_is_exact);
  tcase_add_test(tests, rumur_stops_at_a_memory_limit);
  tcase_add_loop_test(tests, another_failure_ends_the_path, 0, 2);
}

/* `prove` writes certificates for any number of caches that `certify` confirms, and `certify`
   refuses every kind of wrong one. */
#include "gen/model/build.h"
#include "tests/support/harness.h"
#include "tests/support/protocols.h"
#include "verify/any/any_size.h"
#include "verify/proof/views/view_checker.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define MIGRATORY "tests/protocols/migratory.c"
#define ANY "--caches=any", "--addrs=1"

/* Of migratory.c at one address, with a set for deadlock and livelock and one for coherence. */
static const char saved[] = "tests/saved/certificate-3.cert";

enum { HEADER = 1, FIRST_SET, SECOND_SET };

static const char *line_start(const char *text, int number) {
  EACH (i, number) text = strchr(text, '\n') + 1;
  return text;
}

static json_t *json_line(const char *text, int number) {
  json_t *const json = json_loads(line_start(text, number), JSON_DISABLE_EOF_CHECK, NULL);
  ck_assert_ptr_nonnull(json);
  return json;
}

/* It takes over the reference. */
static const char *with_line(const char *text, int number, json_t *json) {
  char *const line = json_dumps(json, JSON_COMPACT);
  text = format("%s%s\n%s", substring(text, (size_t)(line_start(text, number) - text)), line,
                line_start(text, number + 1));
  free(line);
  json_decref(json);
  return text;
}

static const char *with_field(const char *text, int number, const char *key, const char *value) {
  json_t *const json = json_line(text, number);
  set_json(json, key, json_loads(value, JSON_DECODE_ANY, NULL));
  return with_line(text, number, json);
}

static ProcessResult certify_text(const char *text) {
  return PROTOCHECK("certify", scratch_file("edited.cert", text), "--as-saved", "--jobs=1");
}

static void assert_refused(const char *text, ExitStatus status, const char *cause) {
  const ProcessResult run = certify_text(text);
  ASSERT_STATUS(run, (int)status);
  ASSERT_CONTAINS(status == EXIT_VIOLATED ? run.output : run.errors, cause);
}

/* Two kinds of cache, so that one cache is no population; and a queue with room for all. */
static const char lock[] =
    "#include \"protocheck.h\"\n"
    "OPERATIONS(Load);\nPARAMETER(clients, 2, 1, 8, \"how many\");\n"
    "CACHE(client, Out, In);\nINSTANCES(client, clients, 1);\n"
    "CACHE(watcher, Away);\nINSTANCES(watcher, 1, 1);\n"
    "HOME(home, Free, Held);\nPER_LINE(home, entry, cache holder;);\n"
    "LINE_QUEUE(home, waiters, clients, cache who;);\nMESSAGES(Ask, Grant, Back, "
    "Ack);\nAUTOMATIC(Leave);\n"
    "CONTROLLER(watcher) { ON(Away, Load) { perform(memory); } }\n"
    "CONTROLLER(client) {\n"
    "  ON(Out, Load) { send(home, Ask); AWAIT(Grant); perform(memory); next(In); }\n"
    "  ON(In, Load) { perform(memory); }\n"
    "  ON(In, Leave) { next(Out); send(home, Back); AWAIT(Ack); }\n"
    "}\n"
    "CONTROLLER(home) {\n"
    "  ON(Free, Ask) { entry.holder = sender; send(sender, Grant); next(Held); }\n"
    "  ON(Held, Ask) { push(waiters, .who = sender); }\n"
    "  ON(Held, Back) {\n"
    "    send(sender, Ack);\n"
    "    if (length(waiters) == 0) { entry.holder = nobody; next(Free); return; }\n"
    "    entry.holder = waiters.who; send(waiters.who, Grant); pop(waiters);\n"
    "  }\n"
    "}\n"
    "INVARIANT(exclusion) { return COUNT(client, state == In) <= 1; }\n";

static const char *const provable[][4] = {
    {MIGRATORY, ANY, "--property=swmr,data-value,livelock"},
    {"rcc", "--caches=any", "--addrs=2", "--property=protocol"},
    {"lsc", "--cpus=0", "--waves=any", "--addrs=1"},
    {NULL, "--clients=any", "--addrs=1", "--property=exclusion"},
};

START_TEST(a_proof_is_confirmed) {
  const char *const *const words = provable[_i], *const path = scratch_path("proof.cert");
  const char *const protocol = words[0] ? words[0] : scratch_file("lock.c", lock);
  const ProcessResult proved =
      PROTOCHECK("prove", protocol, words[1], words[2], words[3], "--certificate", path, "--json");
  ASSERT_STATUS(proved, EXIT_HOLDS);
  const ProcessResult checked = PROTOCHECK("certify", path, "--json", "--jobs=2");
  ASSERT_STATUS(checked, EXIT_HOLDS);
  const json_t *const proof = output_json(proved), *const report = output_json(checked);
  ck_assert_str_eq(json_text(report, "verdict"), "confirmed");
  ck_assert_str_eq(json_text(json_field(report, "parameters"), "caches"), "any");
  ck_assert_str_eq(property_verdict(report, "deadlock"), "holds");
  ck_assert_int_eq(json_count(report, "properties"), json_count(proof, "properties"));
  EACH (i, json_count(proof, "properties")) {
    const json_t *const property = json_item(proof, "properties", i);
    ck_assert_str_eq(property_verdict(report, json_text(property, "name")),
                     json_text(property, "verdict"));
  }
  const json_t *const set = json_item(report, "proofs", 0);
  ck_assert_int_eq(json_whole(set, "bound"), json_whole(json_item(proof, "proofs", 0), "bound"));
  ck_assert_int_gt(json_whole(set, "obligations"), 10);
}

START_TEST(format_3_is_still_read) {
  const ProcessResult run = PROTOCHECK("certify", "--as-saved", saved);
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "any length and any number of caches");
  ASSERT_CONTAINS(run.output, "no deadlock and no livelock");
  ASSERT_CONTAINS(run.output, "violates protocol, swmr, data-value.");
  ASSERT_CONTAINS(run.output, "the checker and CaDiCaL");
}

START_TEST(a_proof_needs_no_file_and_a_failure_leaves_the_old_one) {
  const ProcessResult run = PROTOCHECK("prove", MIGRATORY, ANY, "--property=deadlock");
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, "no deadlock.");
  ASSERT_CONTAINS(run.output, "holds; wrote no file");
  ck_assert_ptr_null(strstr(run.output, "no livelock"));
  const char *const path = scratch_file("proof.cert", "old\n");
  const char *const wrong = "tests/protocols/stalled-reply.c";
  ASSERT_STATUS(PROTOCHECK("prove", wrong, ANY, "--certificate", path), EXIT_VIOLATED);
  ASSERT_STATUS(PROTOCHECK("prove", wrong, ANY), EXIT_VIOLATED);
  ck_assert_str_eq(file_text(path), "old\n");
}

static const char hooked[] =
    "#include \"protocheck.h\"\n"
    "OPERATIONS(Load);\nCACHE(l1, I, V);\nHOME(home, Idle);\nMESSAGES(Get, Done);\n"
    "static bool is_sane(void) { return true; }\n"
    "static void asks(void) {}\n"
    "static void answers(void) { send(sender, Done); }\n"
    "INVARIANT(sane) { return is_sane(); }\n"
    "CONTROLLER(l1) {\n"
    "  ON(I, Load) { asks(); send(home, Get); AWAIT(Done); perform(memory); next(V); }\n"
    "  ON(V, Load) { perform(memory); }\n"
    "}\n"
    "CONTROLLER(home) { ON(Idle, Get) { answers(); } }\n";

/* It counts 00, 01, 11, 10, and no measure accounts for a bit that rises and then falls. */
START_TEST(a_skipped_livelock_stays_skipped) {
  const char *const counting =
      scratch_file("counting.c", format("%sstatic void REPLACED(asks)(void) {\n"
                                        "  bool high = false, low = false, done = false;\n"
                                        "  while (!done) {\n"
                                        "    send(home, Get); AWAIT(Done);\n"
                                        "    if (high == low) low = !low;\n"
                                        "    else if (high) done = true;\n"
                                        "    else high = true;\n"
                                        "  }\n}\n",
                                        hooked));
  const char *const path = scratch_path("proof.cert");
  const ProcessResult proved = PROTOCHECK("prove", counting, ANY, "--property=livelock",
                                          "--memory=16M", "--certificate", path, "--json");
  ASSERT_STATUS(proved, EXIT_HOLDS);
  ck_assert_str_eq(property_verdict(output_json(proved), "livelock"), "skipped");
  const ProcessResult checked = PROTOCHECK("certify", path);
  ASSERT_STATUS(checked, EXIT_HOLDS);
  ASSERT_CONTAINS(checked.output, "Not proved: livelock");
  ck_assert_ptr_null(strstr(checked.output, "no livelock"));
  assert_refused(with_field(file_text(path), HEADER, "properties", "[\"livelock\"]"), EXIT_VIOLATED,
                 "do not rule out livelock");
}

/* The saved file, with one view taken out of a set or put in. Its bits are all 0, but for the
   lowest ones of the variables that are named. */
static const char *with_view(int number, const char *names, int destination) {
  const char *const text = file_text(saved);
  json_t *const set = json_line(text, number), *const nodes = json_object_get(set, "nodes");
  const int root = (int)json_whole(set, "root");
  int top = destination;
  EACH (i, json_count(set, "bits")) {
    const json_t *const bit = json_item(set, "bits", i);
    const json_t *const variable = json_item(set, "variables", (int)json_whole(bit, "variable"));
    const bool is_set =
        strstr(names, format("<%s>", json_text(variable, "name"))) && !json_whole(bit, "bit");
    append_json(nodes, json_pack("[i, i, i]", i, is_set ? root : top, is_set ? top : root));
    top = VIEW_NODES + json_count(set, "nodes") - 1;
  }
  set_json(set, "root", json_integer(top));
  return with_line(text, number, set);
}

START_TEST(no_view_can_be_removed) {
  assert_refused(with_view(FIRST_SET, "", NO_VIEWS), EXIT_VIOLATED,
                 "the initial state gives cache 0 a view that is missing");
  /* A cache that does nothing, while another has the line. */
  const char *const bystander = "<home.state><some home.entry.holder>";
  for (int set = FIRST_SET; set <= SECOND_SET; set++) {
    const ProcessResult run = certify_text(with_view(set, bystander, NO_VIEWS));
    ASSERT_STATUS(run, EXIT_VIOLATED);
    ASSERT_CONTAINS(run.output, " caches, the step \"");
    ASSERT_CONTAINS(run.output, "gives cache 0 a view that is missing");
  }
  ASSERT_STATUS(certify_text(with_view(FIRST_SET, bystander, ALL_VIEWS)), EXIT_HOLDS);
}

START_TEST(no_bad_view_can_be_added) {
  assert_refused(with_view(SECOND_SET, "<l1.state>", ALL_VIEWS), EXIT_VIOLATED,
                 "violates data-value: cache 0 reads an old value of A");
  assert_refused(with_view(FIRST_SET, "<l1.await><pending>", ALL_VIEWS), EXIT_VIOLATED,
                 "is a deadlock");
}

START_TEST(the_bound_is_derived_again) {
  const char *const text = file_text(saved);
  json_t *const set = json_line(text, SECOND_SET);
  const int bound = (int)json_whole(set, "bound");
  json_decref(set);
  assert_refused(with_field(text, SECOND_SET, "bound", format("%d", bound - 1)), EXIT_VIOLATED,
                 format("its bound is %d, but the protocol needs %d", bound - 1, bound));
  ASSERT_STATUS(certify_text(with_field(text, SECOND_SET, "bound", "2000000000")), EXIT_HOLDS);
}

START_TEST(the_measures_are_checked) {
  const char *const text = file_text(saved);
  assert_refused(with_field(text, FIRST_SET, "measures", "[]"), EXIT_VIOLATED, "does not descend");
  json_t *set = json_line(text, FIRST_SET);
  json_array_remove(json_object_get(set, "measures"), 0);
  assert_refused(with_line(text, FIRST_SET, set), EXIT_VIOLATED, "do not rule out livelock");
  set = json_line(text, FIRST_SET);
  json_t *const first = json_array_get(json_object_get(set, "measures"), 0);
  set_json(first, "rises", json_boolean(!json_flag(first, "rises")));
  assert_refused(with_line(text, FIRST_SET, set), EXIT_VIOLATED, "no allowed step");
}

static const struct {
  const char *key, *value, *cause;
  int line;
  ExitStatus status;
} edits[] = {
    {"nodes", "[[0, 0, 2]]", "two earlier nodes", FIRST_SET, EXIT_BAD_INPUT},
    {"nodes", "[[0, 3, 1], [0, 2, 1]]", "two earlier nodes", FIRST_SET, EXIT_BAD_INPUT},
    {"nodes", "[[999, 0, 1]]", "a listed bit", FIRST_SET, EXIT_BAD_INPUT},
    {"nodes", "[[0, -1, 1]]", "item 0 of \"nodes\"", FIRST_SET, EXIT_BAD_INPUT},
    {"nodes", "[[0, 0, 1, 1]]", "item 0 of \"nodes\"", FIRST_SET, EXIT_BAD_INPUT},
    {"nodes", "7", "needs the list \"nodes\"", FIRST_SET, EXIT_BAD_INPUT},
    {"root", "4294967298", "is no node", FIRST_SET, EXIT_BAD_INPUT},
    {"root", "0", "the initial state", FIRST_SET, EXIT_VIOLATED},
    {"root", "1", "a state of the invariant", FIRST_SET, EXIT_VIOLATED},
    {"bound", "\"any\"", "a whole number", FIRST_SET, EXIT_BAD_INPUT},
    {"bits", "[{\"variable\": 99, \"indices\": [0], \"bit\": 0}]", "no bit", FIRST_SET,
     EXIT_BAD_INPUT},
    {"bits", "[{\"variable\": 0, \"indices\": [1], \"bit\": 0}]", "no bit", FIRST_SET,
     EXIT_BAD_INPUT},
    {"bits", "[{\"variable\": 0, \"indices\": [], \"bit\": 0}]", "no bit", FIRST_SET,
     EXIT_BAD_INPUT},
    {"bits", "[{\"variable\": 0, \"indices\": [0], \"bit\": 31}]", "no bit", FIRST_SET,
     EXIT_BAD_INPUT},
    {"measures", "[{\"variable\": 0, \"value\": -1, \"rises\": true}]", "no measure", FIRST_SET,
     EXIT_BAD_INPUT},
    {"variables", "[{\"name\": \"x\"}]", "'x' is not one of this protocol", FIRST_SET,
     EXIT_VIOLATED},
    {"ghosts", "[1]", "must list names", FIRST_SET, EXIT_BAD_INPUT},
    {"ghosts", "[\"Boo\"]", "'Boo' is no message", FIRST_SET, EXIT_VIOLATED},
    {"properties", "[]", "goes on after the last set", HEADER, EXIT_VIOLATED},
    {"properties", "[\"swmr\", \"data-value\", \"fairness\"]", "no property", HEADER,
     EXIT_VIOLATED},
    {"revisions", "{}", "\"revisions\" needs", HEADER, EXIT_BAD_INPUT},
};

START_TEST(a_malformed_file_is_refused) {
  const char *const text = file_text(saved);
  EACH (i, COUNT_OF(edits))
    assert_refused(with_field(text, edits[i].line, edits[i].key, edits[i].value), edits[i].status,
                   edits[i].cause);
  assert_refused(replaced(text, "certificate 3\n", "certificate 3\r"), EXIT_BAD_INPUT, "line ends");
  assert_refused(replaced(text, "certificate 3", "certificate 2"), EXIT_VIOLATED, "does not fit");
  assert_refused(replaced(text, "\"caches\":\"any\"", "\"caches\":2"), EXIT_VIOLATED,
                 "does not fit");
  const size_t last = (size_t)(line_start(text, SECOND_SET) - text);
  const size_t ends[] = {24, 25, 500, last - 2, last, last + 1, strlen(text) - 2};
  EACH (i, COUNT_OF(ends))
    assert_refused(substring(text, ends[i]), EXIT_BAD_INPUT, "it is truncated");
}

START_TEST(an_editor_may_have_saved_it) {
  const char *const text = file_text(saved);
  Text edited = {0};
  text_add(&edited, "\xef\xbb\xbf");
  for (const char *at = text; *at; at++)
    text_add(&edited, *at == '\n' ? " \r\n\r\n" : substring(at, 1));
  ASSERT_STATUS(certify_text(text_string(&edited)), EXIT_HOLDS);
  ASSERT_STATUS(certify_text(substring(text, strlen(text) - 1)), EXIT_HOLDS);
}

/* Each has the variables of `hooked`, so only the obligations can refute it. */
static const struct {
  const char *text, *cause;
} variants[] = {
    {"static bool REPLACED(is_sane)(void) { return COUNT(l1, state == V) < 6; }",
     "at 6 caches, a state of the invariant violates sane"},
    {"static bool REPLACED(is_sane)(void) { return COUNT(l1, state == I || state == V) > 1; }",
     "at 1 cache, a state of the invariant violates sane"},
    {"static void REPLACED(asks)(void) { assert(false); }", "violates protocol"},
    {"static void REPLACED(asks)(void) { send(home, Get); }", "meets a bound"},
    {"static void REPLACED(answers)(void) { if (choose(0, 1) == 1) send(sender, Done); }",
     "a view that is missing"},
    {"static bool REPLACED(is_sane)(void) { return COUNT(l1, state == V) < 99; }", "has no bound"},
};

START_TEST(another_protocol_is_refuted) {
  const char *const protocol = scratch_file("hooked.c", hooked), *const path =
                                                                     scratch_path("proof.cert");
  ASSERT_STATUS(PROTOCHECK("prove", protocol, ANY, "--property=sane", "--certificate", path),
                EXIT_HOLDS);
  scratch_file("proof.cert", with_field(file_text(path), FIRST_SET, "bound", "32"));
  ASSERT_STATUS(PROTOCHECK("certify", path), EXIT_HOLDS);
  EACH (i, COUNT_OF(variants)) {
    const char *const other = scratch_file("other.c", format("%s%s", hooked, variants[i].text));
    const ProcessResult run = PROTOCHECK("certify", path, "--protocol", other, "--jobs=3");
    ASSERT_STATUS(run, EXIT_VIOLATED);
    ASSERT_CONTAINS(run.output, variants[i].cause);
    ck_assert_str_eq(run.output,
                     PROTOCHECK("certify", path, "--protocol", other, "--jobs=1").output);
  }
  scratch_file("hooked.c", format("%s// Changed.\n", hooked));
  ASSERT_CONTAINS(PROTOCHECK("certify", path).output, "another protocol");
  ck_assert_int_eq(unlink(protocol), 0);
  ASSERT_CONTAINS(PROTOCHECK("certify", path).output, "the certificate's copy");
}

/* No protocol lowers to a model that breaks its own facts or domains, so the rest uses the model.
 */
static ViewProof *migratory_proof(void) {
  const Protocol *const protocol = load_protocol(MIGRATORY);
  Job job = new_job(protocol, make_size(protocol, ANY_COUNT, 1, 1, NULL));
  job.properties = (Strings){0};
  PUSH(job.properties, "protocol");
  const Report report = verify_any_size(&job, &(SearchSettings){.jobs = 1}, NULL);
  ck_assert_int_eq(report.proofs.count, 1);
  return report.proofs.items;
}

static const Var *var_named(const Model *model, const char *name) {
  EACH (i, model->vars.count)
    if (equal(model->vars.items[i]->name, name)) return model->vars.items[i];
  ck_abort_msg("there is no variable %s", name);
  return NULL;
}

static const char *refutation_of(const ViewProof *proof) {
  const char *const refutation = check_view_set(&proof->views, &proof->result.set, 1).refutation;
  return refutation ? refutation : "none";
}

START_TEST(facts_and_domains_are_shown_and_not_assumed) {
  const ViewProof *const proof = migratory_proof();
  Model *const model = proof->views.model;
  const Expr *const state = VAR_AT(var_named(model, "home.state"), ex_member(model->addresses, 0));
  ck_assert_str_eq(refutation_of(proof), "none");
  PUSH(model->facts, ex_is(state, 1));
  ASSERT_CONTAINS(refutation_of(proof), "the initial state breaks a fact");
  model->facts.items[model->facts.count - 1] = ex_is(state, 0);
  ASSERT_CONTAINS(refutation_of(proof), "address A breaks a fact");
  model->facts.count--;
  model->rules.items[0].body =
      NEW_WITH(Stmt, .kind = STMT_ASSIGN, .target = state, .value = ex_number(2));
  ASSERT_CONTAINS(refutation_of(proof), "a value outside its range");
}

static void check_here(void *context) { refutation_of(context); }

static void check_in_forks(void *context) {
  const ViewProof *const proof = context;
  check_view_set(&proof->views, &proof->result.set, 2);
}

/* That 33 pigeons do not fit into 32 holes is far beyond a solver. */
START_TEST(a_hard_obligation_can_be_stopped) {
  ViewProof *const proof = migratory_proof();
  Model *const model = proof->views.model;
  const Domain *const pigeons = number_domain(33), *const holes = number_domain(32);
  const Var *const seats = add_var(
      model, (Var){.name = "seats", .domain = &bool_domain, .dimensions = {pigeons, holes}});
  const Bound *const pigeon = new_bound(model, "pigeon", pigeons), *const hole = new_bound(
                                                                       model, "hole", holes);
  const Expr *const sits = VAR_AT(seats, ex_bound(pigeon), ex_bound(hole));
  const Expr *const is_crowded =
      ex_binary(EXPR_LESS, ex_number(1), ex_quantify(EXPR_COUNT, pigeon, sits));
  PUSH(model->invariants,
       (Invariant){.condition = ex_or(ex_not(ex_forall(pigeon, ex_exists(hole, sits))),
                                      ex_exists(hole, is_crowded)),
                   .check = add_check(model, PROPERTY_PROTOCOL, (Place){0}, "they fit")});
  set_time_limit(0.1);
  ck_assert(!run_stoppable(_i ? check_in_forks : check_here, proof));
  set_time_limit(0);
}

static const char *const limits[][3] = {
    {"--memory=100K", "--jobs=1", "the memory limit was reached"},
    {"--memory=100K", "--jobs=2", "the memory limit was reached"},
    {"--time-limit=0.001", "--jobs=2", "the time limit was reached"},
};

START_TEST(the_checker_obeys_its_limits) {
  const ProcessResult run = PROTOCHECK("certify", saved, limits[_i][0], limits[_i][1]);
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ASSERT_CONTAINS(run.errors, limits[_i][2]);
  ASSERT_STATUS(PROTOCHECK("certify", saved, "--memory=2G", "--time-limit=600", limits[_i][1]),
                EXIT_HOLDS);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_checker_obeys_its_limits, 0, COUNT_OF(limits));
  tcase_add_loop_test(tests, a_proof_is_confirmed, 0, COUNT_OF(provable));
  tcase_add_test(tests, format_3_is_still_read);
  tcase_add_test(tests, a_proof_needs_no_file_and_a_failure_leaves_the_old_one);
  tcase_add_test(tests, a_skipped_livelock_stays_skipped);
  tcase_add_test(tests, no_view_can_be_removed);
  tcase_add_test(tests, no_bad_view_can_be_added);
  tcase_add_test(tests, the_bound_is_derived_again);
  tcase_add_test(tests, the_measures_are_checked);
  tcase_add_test(tests, a_malformed_file_is_refused);
  tcase_add_test(tests, an_editor_may_have_saved_it);
  tcase_add_test(tests, another_protocol_is_refuted);
  tcase_add_test(tests, facts_and_domains_are_shown_and_not_assumed);
  tcase_add_loop_test(tests, a_hard_obligation_can_be_stopped, 0, 2);
}

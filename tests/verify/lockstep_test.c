/* A proof for any number of caches is accepted only if the ordinary model fits it. */
#include "base/files.h"
#include "gen/model/build.h"
#include "tests/support/any_size.h"
#include "tests/support/protocols.h"
#include "verify/any/lockstep.h"

#include <stdio.h>
#include <sys/wait.h>

/* Release 0.2.0 proved these, and wrote the certificates. */
static const struct {
  const char *protocol, *any, *certificate, *difference;
} false_proofs[] = {
    {"tests/protocols/sizes/queue-hides-deadlock.c", "--caches=any", "tests/saved/false-queue.cert",
     "only the proof's model enables the step home (Open, Rel)"},
    {"tests/protocols/sizes/threads-count-caches.c", "--cpus=any", "tests/saved/false-threads.cert",
     "the proof's model lacks the step gpu (I, Load)"},
};

START_TEST(the_ordinary_model_alone_stops_a_false_proof) {
  const char *const program = format("%s/unmended", directory_name(protocheck_path()));
  const char *const protocol = false_proofs[_i].protocol, *const any = false_proofs[_i].any;
  const char *const commands[][7] = {
      {program, "check", protocol, any, "--addrs=1", "--property=deadlock"},
      {program, "prove", protocol, any, "--addrs=1", "--property=deadlock"},
      {program, "certify", false_proofs[_i].certificate, "--as-saved"}};
  EACH (i, COUNT_OF(commands)) {
    const ProcessResult run =
        run_process((ProcessRequest){.arguments = commands[i], .separate_errors = true});
    ASSERT_STATUS(run, EXIT_INTERNAL_ERROR);
    ASSERT_CONTAINS(run.errors, false_proofs[_i].difference);
    ck_assert_str_eq(run.output, "");
  }
}

START_TEST(an_old_false_certificate_is_void) {
  const ProcessResult run =
      PROTOCHECK("certify", false_proofs[_i].certificate, "--as-saved", "--json");
  ASSERT_STATUS(run, EXIT_INCOMPLETE);
  ck_assert_str_eq(property_verdict(output_json(run), "deadlock"), "incomplete");
  ck_assert_str_eq(property_verdict(output_json(run), "protocol"), "incomplete");
}

/* Its guard looks past the pop too, and the answer is always the same. */
START_TEST(an_old_true_certificate_is_confirmed) {
  const ProcessResult run =
      PROTOCHECK("certify", "tests/saved/true-queue.cert", "--as-saved", "--json");
  ASSERT_STATUS(run, EXIT_HOLDS);
  const json_t *const set = json_item(output_json(run), "proofs", 0);
  ck_assert_int_gt(json_whole(json_field(set, "matched"), "caches"), json_whole(set, "bound"));
}

typedef struct {
  Job job;
  ViewProof proof;
} Sample;

static void lose_views(Sample *sample) {
  ViewSet *const set = &sample->proof.result.set;
  EACH (i, set->nodes.count) set->nodes.items[i].high = NO_VIEWS;
}

static void break_a_fact(Sample *sample) { PUSH(sample->proof.views.model->facts, ex_bool(false)); }

static void hide_work(Sample *sample) { sample->proof.views.model->outstanding = ex_bool(false); }

static void skip_bodies(Sample *sample) {
  const Model *const model = sample->proof.views.model;
  EACH (i, model->rules.count) model->rules.items[i].body = st_empty();
}

static void fail_bodies(Sample *sample) {
  Model *const model = sample->proof.views.model;
  const Check *const check = add_check(model, PROPERTY_PROTOCOL, (Place){0}, "it fails");
  EACH (i, model->rules.count) model->rules.items[i].body = st_fail(check, OPERANDS(NULL));
}

static void claim_too_much(Sample *sample) { PUSH(sample->proof.plan.properties, "never-held"); }

/* As a prover would that overlooks a deadlock. */
static void overlook_deadlock(Sample *sample) { PUSH(sample->proof.plan.properties, "deadlock"); }

static const struct {
  void (*spoil)(Sample *sample);
  const char *difference;
} faults[] = {{lose_views, "a state is outside the invariant"},
              {break_a_fact, "from the start, a state is outside the invariant"},
              {hide_work, "work is outstanding in one model alone"},
              {skip_bodies, " differs"},
              {fail_bodies, "a check fails"},
              {claim_too_much, "an invariant is false"},
              {overlook_deadlock, "there is a deadlock"}};

/* Nobody ever gives the line back. */
static const char hoarding[] =
    "OPERATIONS(Load); CACHE(l1, I, V); HOME(home, Free, Lent); MESSAGES(Get, Data);\n"
    "CONTROLLER(l1) {\n"
    "  ON(I, Load) { send(home, Get); AWAIT(Data); perform(memory); next(V); }\n"
    "  ON(V, Load) { perform(memory); }\n"
    "}\n"
    "CONTROLLER(home) { ON(Free, Get) { send(sender, Data); next(Lent); } ON(Lent, Get) { stall(); "
    "} }\n"
    "INVARIANT(never_held) { return EVERY(l1, state == I); }\n";

static void run_sample(void *context) {
  const Sample *const sample = context;
  if (!freopen(scratch_path("errors"), "w", stderr)) fatal("cannot keep the errors");
  run_in_lockstep(&sample->job, &sample->proof.plan, &sample->proof.views,
                  &sample->proof.result.set);
}

static int status_of(Sample *sample) {
  const pid_t worker = fork_worker(run_sample, sample, false);
  int status = 0;
  while (!reap_worker(worker, false, &status)) pause_briefly();
  ck_assert(WIFEXITED(status));
  return WEXITSTATUS(status);
}

START_TEST(each_kind_of_difference_is_noticed) {
  Sample sample = {
      .job = job_with(protocol_of(hoarding), "--caches any --addrs 1 --property protocol")};
  const SearchPlans plans = job_plans(&sample.job);
  const PlanOutcome *const outcome =
      prove_plans(&sample.job, &plans, &(SearchSettings){.jobs = 1}, NULL);
  ck_assert(outcome->is_proved);
  sample.proof = outcome->proof;
  scratch_file("errors", "");
  ck_assert_int_eq(status_of(&sample), EXIT_HOLDS);
  faults[_i].spoil(&sample);
  ck_assert_int_eq(status_of(&sample), EXIT_INTERNAL_ERROR);
  ASSERT_CONTAINS(file_text(scratch_path("errors")), faults[_i].difference);
}

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, the_ordinary_model_alone_stops_a_false_proof, 0,
                      COUNT_OF(false_proofs));
  tcase_add_loop_test(tests, an_old_false_certificate_is_void, 0, COUNT_OF(false_proofs));
  tcase_add_test(tests, an_old_true_certificate_is_confirmed);
  tcase_add_loop_test(tests, each_kind_of_difference_is_noticed, 0, COUNT_OF(faults));
}

#include "litmus/run/trial.h"

#include "litmus/read/inputs.h"
#include "litmus/run/fences.h"

const char model_property[] = "memory-model", condition_property[] = "condition",
           witness_property[] = "unreachability";

const ReferenceModel *named_model(const char *name) {
  const ReferenceModel *const model = reference_model(name);
  const Strings names = reference_model_names();
  if (!model)
    fatal("unknown memory model '%s'; %s", printable(name),
          suggest(name, &names, format("the models are %s", join(&names, ", "))));
  return model;
}

static Trial trial_under_model(const LitmusSubject *subject, const LitmusTest *test) {
  Trial trial = {.subject = subject, .test = test, .asserted = subject->asserts || test->asserted};
  trial.reference = reference_run(test, subject->model ? subject->model : reference_model("sc"),
                                  subject->reference_limit);
  trial.by_fences = trial.reference.race.count && is_about_fences(test);
  if (trial.by_fences) {
    const Execution race = trial.reference.race;
    trial.reference = reference_run(test, reference_model("rcsc"), subject->reference_limit);
    trial.reference.race = race;
  }
  trial.judged = subject->model && (trial.by_fences || !trial.reference.race.count) &&
                 !trial.reference.incomplete;
  const Program *const program = trial.reference.error
                                     ? NULL
                                     : compile_program(test, subject->protocol, &trial.reference,
                                                       !subject->lacks_join, &trial.problem);
  if (program)
    trial.placement = place_threads(subject->protocol, &subject->seats, program, &trial.problem);
  if (!trial.placement) return trial;
  trial.placement->shape.size.capacity = subject->capacity;
  trial.placement->shape.size.ways = subject->ways;
  return trial;
}

/* The kind of cache on which all threads run, or NULL. */
static const Controller *only_kind(const Protocol *protocol, const Placement *placement) {
  int first = 0;
  EACH (i, protocol->controllers.count) {
    const int end = first + placement->shape.size.populations[i].count;
    bool has_all = true;
    EACH (thread, placement->program->test->thread_count)
      has_all &= placement->caches[thread] >= first && placement->caches[thread] < end;
    if (has_all) return protocol->controllers.items[i];
    first = end;
  }
  return NULL;
}

Trial prepare_trial(const LitmusSubject *subject, const LitmusTest *test) {
  const Trial trial = trial_under_model(subject, test);
  const Controller *const kind = trial.placement && subject->judges_by_kind
                                     ? only_kind(subject->protocol, trial.placement)
                                     : NULL;
  if (!kind || !kind->memory_model) return trial;
  LitmusSubject *const own = arena_copy(subject, sizeof *subject);
  own->model = named_model(kind->memory_model);
  return trial_under_model(own, test);
}

bool outcome_is_forbidden(const Trial *trial, const Datum *outcome) {
  return trial->judged && outcome_position(trial->test, &trial->reference.outcomes, outcome) < 0;
}

static bool breaks_model(const Datum *outcome, const void *trial) {
  return outcome_is_forbidden(trial, outcome);
}

static bool breaks_condition(const Datum *outcome, const void *test) {
  return outcome_refutes(test, outcome);
}

Model *litmus_model(const LitmusSubject *subject, const char *test_path, LitmusBounds bounds) {
  const Protocol *const protocol = subject->protocol;
  const char *error = NULL;
  const LitmusTest *const test = litmus_load(test_path, &error);
  if (!test) fatal("%s", error);
  const Trial trial = prepare_trial(subject, test);
  subject = trial.subject;
  if (trial.reference.error) fatal("%s", trial.reference.error);
  if (!trial.placement || trial.reference.incomplete)
    fatal("%s: %s", printable(test_path),
          trial.problem ? trial.problem : trial.reference.incomplete);
  Diagnostics diagnostics = {0};
  trial.placement->shape.nodes =
      most_nodes(trial.placement->program); /* Nothing shares this model. */
  LitmusClient *const litmus = lower_litmus(protocol, &trial.placement->shape, &diagnostics);
  exit_on_errors(&diagnostics);
  load_program(litmus, trial.placement, bounds);
  if ((subject->model && trial.judged &&
       !forbid_outcomes(
           litmus, trial.placement, model_property,
           format("the test ends in an outcome that %s does not allow", subject->model->name),
           breaks_model, &trial)) ||
      (trial.asserted && !forbid_outcomes(litmus, trial.placement, condition_property,
                                          "the test ends in an outcome that refutes its condition",
                                          breaks_condition, test)))
    fatal("%s: the test has too many conceivable outcomes to list in a model",
          printable(test_path));
  litmus->model->title = format("%s: litmus test %s%s; %s", printable(protocol->name), test->name,
                                bounds_text(bounds) ? format(", %s", bounds_text(bounds)) : "",
                                join(&litmus->model->properties, ", "));
  return litmus->model;
}

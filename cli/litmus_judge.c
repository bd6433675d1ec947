#include "cli/litmus_judge.h"

#include "cli/job.h"
#include "cli/litmus_inputs.h"

const char model_property[] = "memory-model", condition_property[] = "condition",
           witness_property[] = "unreachability";

const Flag litmus_bound_flags[] = {
    {"against", "MODEL", "judge a litmus test by this model, not the protocol's own"},
    {"assert", NULL, "a litmus condition that does not hold is a violation"},
    {"disturbances", "N", "allow at most N warming loads and evictions in a litmus test"},
    {"warm-any", NULL, "also warm lines that no thread of the cache will access"},
    {0}};

const ReferenceModel *named_model(const char *name) {
  const ReferenceModel *const model = reference_model(name);
  const Strings names = reference_model_names();
  if (!model)
    fatal("unknown memory model '%s'; %s", printable(name),
          suggest(name, &names, format("the models are %s", join(&names, ", "))));
  return model;
}

LitmusSubject litmus_subject(const Protocol *protocol, const Arguments *arguments) {
  const char *const model =
      has_flag(arguments, "against") ? flag_text(arguments, "against") : protocol->memory_model;
  return (LitmusSubject){protocol,
                         parameter_values(protocol, arguments),
                         model ? named_model(model) : NULL,
                         has_flag(arguments, "assert"),
                         (int)flag_integer(arguments, "capacity", 1, MAX_CAPACITY, 1),
                         0};
}

LitmusBounds litmus_bounds(const Arguments *arguments) {
  return (LitmusBounds){
      (int)flag_integer(arguments, "disturbances", 0, MOST_DISTURBANCES, ANY_DISTURBANCES),
      has_flag(arguments, "atomic"), has_flag(arguments, "warm-any")};
}

Trial prepare_trial(const LitmusSubject *subject, const LitmusTest *test) {
  Trial trial = {.test = test, .asserted = subject->asserts || test->asserted};
  trial.reference = reference_run(test, subject->model ? subject->model : reference_model("sc"),
                                  (ReferenceLimits){.deadline = subject->deadline});
  trial.judged = subject->model && !trial.reference.race.count && !trial.reference.incomplete;
  const Program *const program =
      trial.reference.error
          ? NULL
          : compile_program(test, subject->protocol, &trial.reference, &trial.problem);
  if (program)
    trial.seating = seat_threads(subject->protocol, subject->parameters, program, &trial.problem);
  if (trial.seating) trial.seating->shape.size.capacity = subject->capacity;
  return trial;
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

Model *litmus_model(const Protocol *protocol, const char *test_path, const Arguments *arguments) {
  const LitmusSubject subject = litmus_subject(protocol, arguments);
  const char *error = NULL;
  const LitmusTest *const test = litmus_load(test_path, &error);
  if (!test) fatal("%s", error);
  const Trial trial = prepare_trial(&subject, test);
  if (trial.reference.error) fatal("%s", trial.reference.error);
  if (!trial.seating || trial.reference.incomplete)
    fatal("%s: %s", printable(test_path),
          trial.problem ? trial.problem : trial.reference.incomplete);
  Diagnostics diagnostics = {0};
  trial.seating->shape.nodes = most_nodes(trial.seating->program); /* Nothing shares this model. */
  LitmusClient *const litmus = lower_litmus(protocol, &trial.seating->shape, &diagnostics);
  exit_on_errors(&diagnostics);
  const LitmusBounds bounds = litmus_bounds(arguments);
  load_program(litmus, trial.seating, bounds);
  if ((subject.model && trial.judged &&
       !forbid_outcomes(
           litmus, trial.seating, model_property,
           format("the test ends in an outcome that %s does not allow", subject.model->name),
           breaks_model, &trial)) ||
      (trial.asserted && !forbid_outcomes(litmus, trial.seating, condition_property,
                                          "the test ends in an outcome that refutes its condition",
                                          breaks_condition, test)))
    fatal("%s: the test has too many conceivable outcomes to list in a model",
          printable(test_path));
  litmus->model->title = format("%s: litmus test %s%s; %s", printable(protocol->name), test->name,
                                bounds_text(bounds) ? format(", %s", bounds_text(bounds)) : "",
                                join(&litmus->model->properties, ", "));
  return litmus->model;
}

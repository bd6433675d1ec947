#include "base/process.h"
#include "cli/command.h"
#include "cli/litmus_inputs.h"
#include "cli/litmus_report.h"

#include <limits.h>
#include <stdio.h>

static const Flag litmus_flags[] = {
    {"model", "NAME", "sc, tso, pc, pso, wo, rcsc, hrf0, lsc or slsc"},
    {"assert", NULL, "a condition that does not hold is a violation"},
    {"witness", NULL, "also show how an `exists` condition is reached"},
    {"list", NULL, "name the reference models and the bundled tests"},
    {"json", NULL, "print one JSON object"},
    {"quiet", NULL, "print only the summary"},
    {"time-limit", "SECONDS", "give up after this long"},
    {0}};

static void list_names(void) {
  const Strings models = reference_model_names();
  puts("Reference models:");
  EACH (i, models.count)
    printf("  %-5s %s\n", models.items[i], reference_model(models.items[i])->summary);
  static const char *const sets[] = {"suite", "programs"};
  EACH (set, COUNT_OF(sets)) {
    const Strings names = bundled_litmus_names(sets[set]);
    printf("Tests in %s:\n", sets[set]);
    EACH (i, names.count) printf("  %s\n", names.items[i]);
  }
}

static const ReferenceModel *named_model(const char *name) {
  const ReferenceModel *const model = reference_model(name);
  const Strings names = reference_model_names();
  if (!model)
    fatal("unknown memory model '%s'; %s", printable(name),
          suggest(name, &names, format("the models are %s", join(&names, ", "))));
  return model;
}

static void run_on_model(LitmusResult *result, const ReferenceModel *model,
                         const Arguments *arguments, double deadline) {
  const LitmusTest *const test = result->test;
  const ReferenceResult found = reference_run(test, model, (ReferenceLimits){.deadline = deadline});
  result->outcomes = found.outcomes;
  result->race = found.race;
  result->states = (uint64_t)found.states;
  result->explored = !found.error;
  result->reason = found.error ? found.error : found.incomplete;
  result->verdict = found.error        ? LITMUS_ERROR
                    : found.incomplete ? LITMUS_INCOMPLETE
                                       : LITMUS_HOLDS;
  if (found.error) return;
  const bool refuted = found.decided && outcome_refutes(test, found.decided);
  if (refuted || (found.decided && has_flag(arguments, "witness")))
    show_execution(result, &found.witness, found.decided);
  const bool fails =
      refuted || (!found.incomplete && !observe_outcomes(test, &found.outcomes).condition_holds);
  if (fails && (test->asserted || has_flag(arguments, "assert"))) {
    result->verdict = LITMUS_VIOLATED;
    result->reason = "the condition does not hold";
  }
}

static ExitStatus run_litmus(const Arguments *arguments) {
  if (has_flag(arguments, "list")) {
    list_names();
    return EXIT_HOLDS;
  }
  if (!has_flag(arguments, "model")) fatal("name a reference model with --model");
  const ReferenceModel *const model = named_model(flag_text(arguments, "model"));
  const double seconds = flag_seconds(arguments, "time-limit");
  const double deadline = seconds > 0 ? now_seconds() + seconds : 0;
  const Strings paths = litmus_paths(arguments->operands.items, arguments->operands.count);
  LitmusReport report = {.model = model->name,
                         .as_json = has_flag(arguments, "json"),
                         .quiet = has_flag(arguments, "quiet"),
                         .summarise = paths.count > 1 || has_flag(arguments, "quiet")};
  EACH (i, paths.count) {
    const ArenaMark mark = arena_mark();
    const double start = now_seconds();
    LitmusResult result = {.path = paths.items[i], .verdict = LITMUS_ERROR};
    result.test = litmus_load(result.path, &result.reason);
    if (result.test) run_on_model(&result, model, arguments, deadline);
    result.seconds = now_seconds() - start;
    report_litmus_result(&report, &result);
    arena_release(mark);
  }
  return finish_litmus_report(&report, NULL);
}

const Command command_litmus = {.name = "litmus",
                                .usage = "--model NAME [FILE|DIR...]",
                                .summary = "Run litmus tests on a reference memory model",
                                .flags = (const Flag *const[]){litmus_flags, NULL},
                                .most_operands = INT_MAX,
                                .run = run_litmus};

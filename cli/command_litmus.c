#include "base/process.h"
#include "cli/command.h"
#include "cli/job.h"
#include "cli/litmus_enumerate.h"
#include "cli/litmus_inputs.h"
#include "cli/search_options.h"
#include "cli/trace_file.h"
#include "litmus/enumerate.h"

#include <limits.h>
#include <stdio.h>

enum { DEFAULT_EFFORT = 2000000, DEFAULT_FAILURES = 3 };

static const Flag shared_flags[] = {
    {"model", "NAME", "use no protocol, but sc, tso, pc, pso, wo, rcsc, hrf0, lsc or slsc"},
    {"witness", NULL, "also show how an `exists` condition is reached"},
    {"list", NULL, "name the reference models and the bundled tests"},
    {"json", NULL, "print one JSON object"},
    {"quiet", NULL, "print only the summary"},
    {0}};

static const Flag protocol_flags[] = {
    {"exhaustive", NULL, "set no bound, however large the search"},
    {"effort", "STATES", "bound a test whose search has more states (default 2000000)"},
    {"atomic", NULL, "run each transaction to its end"},
    {"capacity", "N", "let every channel hold at least N messages"},
    {"trace", "FILE", "save the first violation, as .txt, .json, .html or .svg"},
    {"enumerate", "N", "run every program of up to N accesses"},
    {"failures", "N", "end an enumeration after N failing programs (default 3)"},
    {"output", "DIR", "where an enumeration writes them (default: here)"},
    {"no-slicing", NULL, "keep the variables that no check depends on"},
    {"no-dead-reset", NULL, "keep the values of fields that nothing will read"},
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

static void refuse_flags(const Arguments *arguments, const Flag *table) {
  for (const Flag *flag = table; flag->name; flag++)
    if (has_flag(arguments, flag->name) && !equal(flag->name, "assert"))
      fatal("--%s is for a protocol, and --model runs none; to judge a protocol by another model, "
            "use --against",
            flag->name);
}

static LitmusRunner runner_from(const Arguments *arguments, SearchRequest options) {
  if (!arguments->operands.count)
    fatal("name a protocol, as in `protocheck litmus lrcc MP`, or a reference model with --model");
  if (ends_with(arguments->operands.items[0], ".litmus"))
    fatal("name a protocol before the tests, or a reference model with --model");
  LitmusRunner runner = {.subject =
                             litmus_subject(load_protocol(arguments->operands.items[0]), arguments),
                         .options = options,
                         .reductions = {.slice = !has_flag(arguments, "no-slicing"),
                                        .reset_dead = !has_flag(arguments, "no-dead-reset")},
                         .bounds = litmus_bounds(arguments),
                         .grows_channels = !has_flag(arguments, "capacity"),
                         .witnesses = has_flag(arguments, "witness"),
                         .trace_path = flag_text(arguments, "trace")};
  runner.subject.deadline = options.deadline;
  if (runner.trace_path) check_trace_path(runner.trace_path);
  const bool bounded = bounds_text(runner.bounds), exhaustive = has_flag(arguments, "exhaustive");
  runner.optimises = exhaustive;
  if (bounded + exhaustive + has_flag(arguments, "effort") > 1)
    fatal("give only one of --exhaustive, --effort, and --disturbances or --atomic");
  if (has_flag(arguments, "enumerate")) {
    if (has_flag(arguments, "effort") || arguments->operands.count > 1)
      fatal("--enumerate takes no tests and no --effort");
    if (!exhaustive && !has_flag(arguments, "disturbances")) runner.bounds.disturbances = 1;
    runner.witnesses = false;
    return runner;
  }
  if (has_flag(arguments, "failures") || has_flag(arguments, "output"))
    fatal("--failures and --output are for --enumerate");
  if (!bounded && !exhaustive)
    runner.effort =
        (uint64_t)flag_integer(arguments, "effort", 1, INT64_C(1) << 40, DEFAULT_EFFORT);
  runner.flags_races =
      !runner.subject.model || runner.subject.model->visibility == VISIBLE_BY_SCOPE;
  return runner;
}

/* `runner` is NULL under --model. */
static ExitStatus run_tests(const Arguments *arguments, LitmusRunner *runner, LitmusReport *report,
                            double deadline) {
  const int skipped = runner != NULL;
  const Strings paths =
      litmus_paths(arguments->operands.items + skipped, arguments->operands.count - skipped);
  report->summarise = paths.count > 1 || report->quiet;
  EACH (i, paths.count) {
    const ArenaMark mark = arena_mark();
    const double start = now_seconds();
    LitmusResult result = {.path = paths.items[i], .verdict = LITMUS_ERROR};
    result.test = litmus_load(result.path, &result.reason);
    if (result.test && runner) {
      const Trial trial = prepare_trial(&runner->subject, result.test);
      run_trial(runner, &trial, &result);
    } else if (result.test) {
      run_on_model(&result, named_model(report->model), arguments, deadline);
    }
    result.seconds = now_seconds() - start;
    report_litmus_result(report, &result);
    if (runner)
      release_trial(runner, mark);
    else
      arena_release(mark);
  }
  return finish_litmus_report(report, NULL);
}

static ExitStatus run_litmus(const Arguments *arguments) {
  if (has_flag(arguments, "list")) {
    list_names();
    return EXIT_HOLDS;
  }
  const SearchRequest options = search_options(arguments);
  LitmusReport report = {.as_json = has_flag(arguments, "json"),
                         .quiet = has_flag(arguments, "quiet")};
  if (has_flag(arguments, "model")) {
    refuse_unknown_flags(arguments, NULL);
    refuse_flags(arguments, protocol_flags);
    refuse_flags(arguments, litmus_bound_flags);
    report.model = named_model(flag_text(arguments, "model"))->name;
    return run_tests(arguments, NULL, &report, options.deadline);
  }
  LitmusRunner runner = runner_from(arguments, options);
  report.protocol = printable(runner.subject.protocol->name);
  report.model = runner.subject.model ? runner.subject.model->name : NULL;
  const EnumerationRequest request = {
      (int)flag_integer(arguments, "enumerate", 2, MAX_ENUMERATED, 0),
      (int)flag_integer(arguments, "failures", 1, INT_MAX, DEFAULT_FAILURES),
      has_flag(arguments, "output") ? flag_text(arguments, "output") : "."};
  const ExitStatus status = request.most_accesses
                                ? enumerate_on_protocol(&runner, &report, request)
                                : run_tests(arguments, &runner, &report, options.deadline);
  if (runner.trace_path && !runner.trace_saved)
    fprintf(stderr, "protocheck: there is no trace, so %s was not written\n",
            printable(runner.trace_path));
  return status;
}

const Command command_litmus = {
    .name = "litmus",
    .usage = "PROTOCOL|--model NAME [FILE|DIR|TEST...] [options]",
    .summary = "Run litmus tests on a protocol or a reference memory model",
    .flags =
        (const Flag *const[]){shared_flags, litmus_bound_flags, protocol_flags, search_flags, NULL},
    .most_operands = INT_MAX,
    .takes_parameters = true,
    .run = run_litmus};

#include "cli/command.h"
#include "cli/litmus_options.h"
#include "cli/search_options.h"
#include "litmus/read/inputs.h"
#include "litmus/run/enumerate.h"
#include "report/catalogue.h"
#include "report/litmus.h"
#include "report/save_trace.h"
#include "verify/litmus/files.h"

#include <limits.h>

enum { DEFAULT_EFFORT = 8000000, DEFAULT_FAILURES = 3 };

static const Flag shared_flags[] = {
    {"model", "NAME", "use no protocol, but sc, tso, pc, pso, wo, xc, rcsc, hrf0, lsc or slsc"},
    {"kinds", "FILE", "assert what this kinds file of herd7 says is Forbidden or Required"},
    {"witness", NULL, "also show how an `exists` condition is reached"},
    {"list", NULL, "name the reference models and the bundled tests"},
    {"json", NULL, "print one JSON object"},
    {"quiet", NULL, "print only the summary"},
    {0}};

static const Flag protocol_flags[] = {
    {"exhaustive", NULL, "set no bound, however large the search"},
    {"effort", "STATES", "bound a test whose search has more states (default 8000000)"},
    {"atomic", NULL, "run each transaction to its end"},
    {"capacity", "N", "let every channel hold at least N messages"},
    {"ways", "N", "the lines that a cache holds at once"},
    {"trace", "FILE", "save the first violation, as .txt, .json, .html or .svg"},
    {"enumerate", "N", "run every program of up to N accesses"},
    {"failures", "N", "end an enumeration after N failing programs (default 3)"},
    {"output", "DIR", "where an enumeration writes them (default: here)"},
    {"no-slicing", NULL, "keep the variables that no check depends on"},
    {"no-dead-reset", NULL, "keep the values of fields that nothing will read"},
    {0}};

static void refuse_flags(const Arguments *arguments, const Flag *table) {
  for (const Flag *flag = table; flag->name; flag++)
    if (has_flag(arguments, flag->name) && !equal(flag->name, "assert"))
      fatal("--%s is for a protocol, and --model runs none; to judge a protocol by another model, "
            "use --against",
            flag->name);
}

static LitmusRunner runner_from(const Arguments *arguments, SearchSettings settings) {
  if (!arguments->operands.count)
    fatal("name a protocol, as in `protocheck litmus lrcc MP`, or a reference model with --model");
  if (ends_with(arguments->operands.items[0], ".litmus"))
    fatal("name a protocol before the tests, or a reference model with --model");
  LitmusRunner runner = {.subject =
                             litmus_subject(load_protocol(arguments->operands.items[0]), arguments),
                         .settings = settings,
                         .reductions = {.slice = !has_flag(arguments, "no-slicing"),
                                        .reset_dead = !has_flag(arguments, "no-dead-reset")},
                         .bounds = litmus_bounds(arguments),
                         .grows_channels = !has_flag(arguments, "capacity"),
                         .witnesses = has_flag(arguments, "witness")};
  add_given_seats(runner.subject.protocol, arguments, &runner.subject.seats);
  const bool bounded = bounds_text(runner.bounds), exhaustive = has_flag(arguments, "exhaustive");
  if (bounded + exhaustive + has_flag(arguments, "effort") > 1)
    fatal("give only one of --exhaustive, --effort, and --disturbances or --atomic");
  if (has_flag(arguments, "enumerate")) {
    if (has_flag(arguments, "effort") || has_flag(arguments, "addrs") ||
        has_flag(arguments, "kinds") || arguments->operands.count > 1)
      fatal("--enumerate takes no tests, no --kinds, no --effort and no --addrs");
    if (!exhaustive && !has_flag(arguments, "disturbances")) runner.bounds.disturbances = 1;
    runner.witnesses = false;
    return runner;
  }
  if (has_flag(arguments, "failures") || has_flag(arguments, "output"))
    fatal("--failures and --output are for --enumerate");
  runner.exhaustive = exhaustive;
  if (!bounded)
    runner.effort =
        (uint64_t)flag_integer(arguments, "effort", 1, INT64_C(1) << 40, DEFAULT_EFFORT);
  runner.flags_races =
      !runner.subject.model || runner.subject.model->visibility == VISIBLE_BY_SCOPE;
  return runner;
}

static const TestKinds *given_kinds(const Arguments *arguments) {
  if (!has_flag(arguments, "kinds")) return NULL;
  const char *error = NULL;
  const Source *const source = source_read(flag_text(arguments, "kinds"), &error);
  if (!source) fatal("%s", error);
  Diagnostics diagnostics = {0};
  const TestKinds kinds = kinds_read(source, &diagnostics);
  exit_on_errors(&diagnostics);
  if (!kinds.count) fatal("%s: this file gives no test a kind", printable(source->path));
  return arena_copy(&kinds, sizeof kinds);
}

static TestFiles test_files(const Arguments *arguments, int first, LitmusReport *report) {
  const Strings named = operands_from(arguments, first);
  const Strings paths = litmus_paths(named.items, named.count);
  report->summarise = paths.count > 1 || report->style.quiet;
  return (TestFiles){.paths = paths, .kinds = given_kinds(arguments)};
}

static ExitStatus run_model(const Arguments *arguments) {
  refuse_unknown_flags(arguments, NULL);
  refuse_flags(arguments, protocol_flags);
  refuse_flags(arguments, litmus_bound_flags);
  refuse_flags(arguments, litmus_seat_flags);
  const ModelRun run = {.model = named_model(flag_text(arguments, "model")),
                        .asserts = has_flag(arguments, "assert"),
                        .witnesses = has_flag(arguments, "witness")};
  LitmusReport report = {.model = run.model, .style = output_style(arguments)};
  const TestFiles files = test_files(arguments, 0, &report);
  LitmusResults results = reported_results(&report);
  run_files_on_model(run, files, &results);
  finish_litmus_report(&report, &results, NULL);
  return verdict_status(overall_verdict(results.counts));
}

static ExitStatus run_protocol(const Arguments *arguments, SearchSettings settings) {
  LitmusRunner runner = runner_from(arguments, settings);
  LitmusReport report = {.subject = &runner.subject,
                         .model = runner.subject.model,
                         .style = output_style(arguments),
                         .trace_path = flag_text(arguments, "trace")};
  const EnumerationRequest request = {
      .most_accesses = (int)flag_integer(arguments, "enumerate", 2, MAX_ENUMERATED, 0),
      .most_failures = (int)flag_integer(arguments, "failures", 1, INT_MAX, DEFAULT_FAILURES),
      .folder = has_flag(arguments, "output") ? flag_text(arguments, "output") : "."};
  const TestFiles files = test_files(arguments, 1, &report);
  if (report.trace_path) check_trace_path(report.trace_path);
  LitmusResults results = reported_results(&report);
  if (request.most_accesses) {
    const Census census = enumerate_on_protocol(&runner, request, &results);
    finish_litmus_report(&report, &results, &census);
  } else {
    run_files_on_protocol(&runner, files, &results);
    finish_litmus_report(&report, &results, NULL);
  }
  return verdict_status(overall_verdict(results.counts));
}

static ExitStatus run_litmus(const Arguments *arguments) {
  if (has_flag(arguments, "list")) {
    print_litmus_catalogue();
    return EXIT_HOLDS;
  }
  const SearchSettings settings = search_settings(arguments);
  return has_flag(arguments, "model") ? run_model(arguments) : run_protocol(arguments, settings);
}

const Command command_litmus = {
    .name = "litmus",
    .usage = "PROTOCOL|--model NAME [FILE|DIR|TEST...] [options]",
    .summary = "Run litmus tests on a protocol or a reference memory model",
    .flags = (const Flag *const[]){shared_flags, litmus_bound_flags, litmus_seat_flags,
                                   protocol_flags, search_flags, NULL},
    .most_operands = INT_MAX,
    .takes_parameters = true,
    .run = run_litmus};

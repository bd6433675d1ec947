#include "cli/command.h"
#include "cli/job_options.h"
#include "cli/search_options.h"
#include "engine/explicit/mpi.h"
#include "report/check.h"
#include "report/save_trace.h"
#include "report/terminal.h"
#include "verify/any/any_size.h"
#include "verify/check/thorough.h"
#include "verify/check/verify.h"

static const Flag depth_flags[] = {
    {"quick", NULL, "make only the searches at the default size"},
    {"any-use", NULL, "for ordering, let every address be both data and flag"},
    {0},
};

static const Flag report_flags[] = {
    {"trace", "FILE", "save the counterexample, as .txt, .json, .html or .svg"},
    {"no-source", NULL, "leave files and line numbers out of an .svg"},
    {"coverage", NULL, "count how often each cell fires, and list those that never do"},
    {"json", NULL, "print the report as one JSON object"},
    {"quiet", NULL, "print the verdicts only"},
    {0},
};

static void save_shortest_trace(const char *path, const Report *report, bool with_source) {
  const PropertyReport *const shortest = shortest_violation(report);
  if (shortest)
    save_trace(path, shortest->trace, trace_setup(report, shortest), with_source);
  else
    fprintf(stderr, "protocheck: there is no counterexample, so %s was not written\n",
            printable(path));
}

static void refuse_for_any_size(const Arguments *arguments) {
  static const char *const flags[] = {"checkpoint", "resume", "mpi", "coverage"};
  EACH (i, COUNT_OF(flags))
    if (has_flag(arguments, flags[i])) fatal("--%s needs a fixed number of caches", flags[i]);
}

static ExitStatus run(const Arguments *arguments) {
  Job job = job_from_arguments(arguments);
  job.any_use = has_flag(arguments, "any-use");
  const OutputStyle style = output_style(arguments);
  const char *const trace_path = flag_text(arguments, "trace");
  const bool is_any = size_is_any(job.protocol, &job.size);
  if (is_any) refuse_for_any_size(arguments);
  const SearchSettings settings = search_settings(arguments);
  if (trace_path) check_trace_path(trace_path);
  job.reductions.permute_threads = true;
  Report report = is_any ? verify_any_size(&job, &settings, style.quiet ? NULL : show_progress)
                  : job.is_thorough
                      ? verify_thoroughly(&job, &settings, style.quiet ? NULL : show_check_progress)
                      : verify(&job, &settings);
  if (has_flag(arguments, "coverage")) add_coverage(&report, &job, &settings);
  if (is_first_rank()) {
    print_report(&report, style);
    if (trace_path) save_shortest_trace(trace_path, &report, !has_flag(arguments, "no-source"));
  }
  leave_ranks();
  return verdict_status(report_verdict(&report));
}

const Command command_check = {.name = "check",
                               .usage = "PROTOCOL [options]",
                               .summary = "Check a protocol (the word check may be left out)",
                               .flags = (const Flag *const[]){size_flags, depth_flags, report_flags,
                                                              search_flags, long_run_flags,
                                                              reduction_flags, NULL},
                               .least_operands = 1,
                               .most_operands = 1,
                               .takes_parameters = true,
                               .takes_any = true,
                               .run = run};

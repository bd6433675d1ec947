#include "cli/command.h"
#include "cli/job_options.h"
#include "cli/search_options.h"
#include "engine/explicit/mpi.h"
#include "report/check.h"
#include "report/trace/save.h"
#include "verify/check/verify.h"
#include "verify/trace/saved.h"

static const Flag report_flags[] = {
    {"trace", "FILE", "save the counterexample, as .txt, .json, .html or .svg"},
    {"coverage", NULL, "count how often each cell fires, and list those that never do"},
    {"json", NULL, "print the report as one JSON object"},
    {"quiet", NULL, "print the verdicts only"},
    {0},
};

static void save_shortest_trace(const char *path, const Report *report) {
  const PropertyReport *const shortest = shortest_violation(report);
  if (shortest)
    save_trace(path, shortest->trace,
               search_setup(report->protocol, &report->size, &shortest->plan));
  else
    fprintf(stderr, "protocheck: there is no counterexample, so %s was not written\n",
            printable(path));
}

static ExitStatus run(const Arguments *arguments) {
  const Job job = job_from_arguments(arguments);
  const char *const trace_path = flag_text(arguments, "trace");
  if (trace_path) check_trace_path(trace_path);
  const SearchSettings settings = search_settings(arguments);
  Report report = verify(&job, &settings);
  if (has_flag(arguments, "coverage")) add_coverage(&report, &job, &settings);
  if (is_first_rank()) {
    print_report(&report, output_style(arguments));
    if (trace_path) save_shortest_trace(trace_path, &report);
  }
  leave_ranks();
  return verdict_status(report_verdict(&report));
}

const Command command_check = {.name = "check",
                               .usage = "PROTOCOL [options]",
                               .summary = "Check a protocol (the word check may be left out)",
                               .flags =
                                   (const Flag *const[]){size_flags, report_flags, search_flags,
                                                         long_run_flags, reduction_flags, NULL},
                               .least_operands = 1,
                               .most_operands = 1,
                               .takes_parameters = true,
                               .run = run};

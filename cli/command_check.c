#include "cli/command.h"
#include "cli/coverage.h"
#include "cli/decide.h"
#include "cli/ranks.h"
#include "cli/search_options.h"
#include "cli/trace_file.h"

static const Flag output_flags[] = {
    {"trace", "FILE", "save the counterexample, as .txt, .json, .html or .svg"},
    {"coverage", NULL, "count how often each cell fires, and list those that never do"},
    {"json", NULL, "print the report as one JSON object"},
    {"quiet", NULL, "print the verdicts only"},
    {0},
};

static void save_shortest_trace(const char *path, const Report *report) {
  const PropertyReport *shortest = NULL;
  EACH (i, report->properties.count) {
    const PropertyReport *const property = &report->properties.items[i];
    if (property->trace &&
        (!shortest || property->trace->steps.count < shortest->trace->steps.count))
      shortest = property;
  }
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
  const SearchRequest options = search_options(arguments);
  Report report = decide(&job, options);
  if (has_flag(arguments, "coverage")) report.coverage = measure_coverage(&job, &report, options);
  if (is_first_rank()) {
    /* mpirun gives its ranks a terminal, wherever its own output goes. */
    const bool colour = wants_colour() && !options.transport;
    fputs(has_flag(arguments, "json") ? json_as_text(report_json(&report))
                                      : report_text(&report, has_flag(arguments, "quiet"), colour),
          stdout);
    if (trace_path) save_shortest_trace(trace_path, &report);
  }
  leave_ranks();
  return verdict_status(report_verdict(&report));
}

const Command command_check = {"check",
                               "PROTOCOL [options]",
                               "Check a protocol (the word check may be left out)",
                               (const Flag *const[]){size_flags, output_flags, search_flags,
                                                     long_run_flags, reduction_flags, NULL},
                               1,
                               1,
                               true,
                               run};

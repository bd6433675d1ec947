#include "cli/report_options.h"

#include "cli/command.h"
#include "report/check.h"
#include "report/save_trace.h"
#include "report/terminal.h"

#include <stdio.h>

const Flag report_flags[] = {
    {"strict", NULL, "exit with 1 for a finding, and with 3 for a claim that is not proved"},
    {"trace", "FILE", "save the counterexample, as .txt, .json, .html or .svg"},
    {"no-source", NULL, "leave files and line numbers out of an .svg"},
    {"verbose", NULL, "list every search and run, and all that was not checked"},
    {"json", NULL, "print the report as one JSON object"},
    {"quiet", NULL, "print the verdicts only"},
    {0},
};

void check_report_options(const Arguments *arguments) {
  if (has_flag(arguments, "trace")) check_trace_path(flag_text(arguments, "trace"));
}

static void announce(const char *line) { fprintf(stderr, "%s\n", line); }

Observer observer_for(const Arguments *arguments) {
  return has_flag(arguments, "quiet") ? (Observer){0}
                                      : (Observer){.progress = show_progress, .announce = announce};
}

ExitStatus give_report(const Report *report, const Arguments *arguments) {
  const char *const path = flag_text(arguments, "trace");
  const PropertyReport *failure = shortest_violation(report);
  if (!failure && report->findings.count) failure = &report->findings.items[0].failure;
  print_report(report, output_style(arguments));
  if (path && failure && failure->trace)
    save_trace(path, failure->trace, trace_setup(report, failure),
               !has_flag(arguments, "no-source"));
  else if (path)
    fprintf(stderr, "protocheck: there is no counterexample, so %s was not written\n",
            printable(path));
  return verdict_status(report_verdict(report));
}

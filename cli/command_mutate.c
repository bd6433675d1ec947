#include "cli/command.h"
#include "cli/job_options.h"
#include "cli/litmus_options.h"
#include "cli/search_options.h"
#include "report/mutation.h"
#include "verify/survey/dimensions.h"

#include <limits.h>
#include <stdio.h>

static const Flag flags[] = {
    {"list", NULL, "number the faults, and check none"},
    {"fault", "N[,N]", "check only these faults, and say what catches each"},
    {"no-litmus", NULL, "check the properties only"},
    {"at-least", "PERCENT", "exit with status 1 if fewer faults than this are caught"},
    {"json", NULL, "print one JSON object"},
    {"quiet", NULL, "print the summary only, and no progress"},
    {0},
};

/* For each fault, by its number: whether --fault names it, or is absent. */
static const bool *chosen_faults(int count, const Arguments *arguments) {
  const Strings named = flag_list(arguments, "fault");
  bool *const chosen = NEW_ARRAY(bool, count + 1);
  EACH (i, count) chosen[i + 1] = !named.count;
  EACH (i, named.count) {
    int64_t number = 0;
    if (!parse_integer(named.items[i], 1, count, &number))
      fatal("--fault takes numbers from 1 to %d, which --list shows", count);
    chosen[number] = true;
  }
  return chosen;
}

static ExitStatus run(const Arguments *arguments) {
  Job job = job_from_arguments(arguments);
  if (!has_flag(arguments, "property")) job.properties = thorough_properties(job.protocol);
  const OutputStyle style = output_style(arguments);
  const Faults all = find_faults(job.protocol);
  Mutation mutation = new_mutation(&job, &all, chosen_faults(all.count, arguments));
  mutation.suite.settings = search_settings(arguments);
  const int least_percent = (int)flag_integer(arguments, "at-least", 0, 100, 0);
  const Strings tests = operands_from(arguments, 1);
  if (tests.count && has_flag(arguments, "no-litmus")) fatal("--no-litmus takes no litmus tests");
  if (has_flag(arguments, "list")) {
    print_faults(&mutation, style);
    return EXIT_HOLDS;
  }
  mutation.suite.subject = litmus_subject(job.protocol, arguments);
  /* A count such as --cpus is for the searches here, and the tests take what they need. */
  mutation.suite.subject.seats.pinned = NULL;
  if (!style.quiet) fputs("Checking the protocol without faults\n", stderr);
  run_mutation(&mutation, &tests, !has_flag(arguments, "no-litmus"),
               style.quiet ? NULL : show_mutation_progress);
  print_mutation(&mutation, style, has_flag(arguments, "fault"));
  return mutation_status(&mutation, least_percent);
}

const Command command_mutate = {
    .name = "mutate",
    .usage = "PROTOCOL [FILE|DIR|TEST...] [options]",
    .summary = "Make small faults one at a time, and list those that no check catches",
    .flags = (const Flag *const[]){flags, size_flags, search_flags, NULL},
    .least_operands = 1,
    .most_operands = INT_MAX,
    .takes_parameters = true,
    .run = run};

#include "cli/command.h"
#include "cli/job_options.h"
#include "cli/report_options.h"
#include "cli/search_options.h"
#include "engine/explicit/mpi.h"
#include "verify/any/any_size.h"
#include "verify/check/verify.h"
#include "verify/survey/default_check.h"

enum { HARDER = 10 };

static const Flag depth_flags[] = {
    {"quick", NULL, "make only the searches at the default size"},
    {"harder", NULL, "with no size, look ten times harder"},
    {"any-use", NULL, "for ordering, let every address be both data and flag"},
    {"coverage", NULL, "count how often each cell fires, and list those that never do"},
    {0},
};

static void refuse_for_any_size(const Arguments *arguments) {
  static const char *const flags[] = {"checkpoint", "resume", "mpi", "coverage"};
  EACH (i, COUNT_OF(flags))
    if (has_flag(arguments, flags[i])) fatal("--%s needs a fixed number of caches", flags[i]);
}

static ExitStatus run(const Arguments *arguments) {
  Job job = job_from_arguments(arguments);
  job.any_use = has_flag(arguments, "any-use");
  if (has_flag(arguments, "harder") && !job.is_thorough)
    fatal("--harder is for the default check, which a size, --property or --quick leaves out");
  if (has_flag(arguments, "harder")) job.effort = HARDER;
  const bool is_any = size_is_any(job.protocol, &job.size);
  if (is_any) refuse_for_any_size(arguments);
  const SearchSettings settings = search_settings(arguments);
  check_report_options(arguments);
  job.reductions.permute_threads = true;
  const Observer observer = observer_for(arguments);
  Report report = is_any            ? verify_any_size(&job, &settings, observer.progress)
                  : job.is_thorough ? check_by_default(&job, &settings, observer)
                                    : verify(&job, &settings);
  if (has_flag(arguments, "coverage")) add_coverage(&report, &job, &settings);
  const ExitStatus status =
      is_first_rank() ? give_report(&report, arguments) : verdict_status(report_verdict(&report));
  leave_ranks();
  return status;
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

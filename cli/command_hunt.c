#include "base/stop.h"
#include "cli/command.h"
#include "cli/job_options.h"
#include "cli/report_options.h"
#include "cli/search_options.h"
#include "verify/survey/hunt.h"

/* A failure that is found at the last moment has so long to be made small. */
enum { DEFAULT_SECONDS = 30, SHRINKING_SECONDS = 20 };

static const Flag flags[] = {
    {"seed", "N", "another one gives other runs (default 1)"},
    {"time-limit", "SECONDS", "how long to hunt (default 30)"},
    {"any-use", NULL, "for ordering, let every address be both data and flag"},
    {"jobs", "N", "processes (default: all cores)"},
    {"memory", "SIZE", "the most memory for a search, such as 4G"},
    {0},
};

static ExitStatus run(const Arguments *arguments) {
  Job job = job_from_arguments(arguments);
  const bool names_properties = has_flag(arguments, "property");
  const double limit = flag_seconds(arguments, "time-limit");
  const HuntRequest request = {.seed = (uint64_t)flag_integer(arguments, "seed", 0, INT64_MAX, 1),
                               .seconds = limit > 0 ? limit : DEFAULT_SECONDS,
                               .draws_sizes = !gives_size(&job, arguments),
                               .runs_programs = !names_properties};
  job.any_use = has_flag(arguments, "any-use");
  job.is_thorough = request.draws_sizes;
  job.reductions.permute_threads = true;
  if (!names_properties) job.properties = thorough_properties(job.protocol);
  const SearchSettings settings = search_settings(arguments);
  check_report_options(arguments);
  set_time_limit(request.seconds + SHRINKING_SECONDS);
  const Report report = hunt(&job, request, &settings, observer_for(arguments));
  return give_report(&report, arguments);
}

const Command command_hunt = {.name = "hunt",
                              .usage = "PROTOCOL [options]",
                              .summary =
                                  "Look for a failure by random runs, at sizes too large to search",
                              .flags = (const Flag *const[]){flags, size_flags, report_flags, NULL},
                              .least_operands = 1,
                              .most_operands = 1,
                              .takes_parameters = true,
                              .run = run};

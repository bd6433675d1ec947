#include "cli/command.h"
#include "cli/job.h"
#include "gen/emit_c.h"

#include <stdio.h>

static ExitStatus run(const Arguments *arguments) {
  Arguments rest = *arguments;
  rest.operands.items++;
  const Job job = job_from_arguments(&rest);
  fputs(emit_c(
            lay_out(reduce(job_model(&job, &job_plans(&job).items[0], job.merge), job.reductions))),
        stdout);
  return EXIT_HOLDS;
}

const Command command_emit = {"emit",
                              "c PROTOCOL [options]",
                              "Print the model of one search",
                              (const Flag *const[]){size_flags, reduction_flags, NULL},
                              2,
                              2,
                              true,
                              run};

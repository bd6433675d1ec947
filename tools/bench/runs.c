/* The speed of random runs on one core, under the monitor and with branches counted. Exits with
   status 1 if msi at eight caches takes fewer than a million steps a second. */
#include "verify/job.h"

#include <stdio.h>

enum { STEPS = 1000000, LEAST_STEPS_A_SECOND = 1000000 };

static const struct {
  const char *protocol, *property;
  int caches, addresses;
} cases[] = {{"msi", "data-value", 8, 1},
             {"msi", "data-value", 8, 2},
             {"msi", "data-value", 16, 4},
             {"lrcc", "ordering", 16, 4}};

int main(void) {
  bool fast = true;
  puts("| Random runs | Caches | Addresses | Set-up, ms | Million steps a second |\n"
       "|---|---|---|---|---|");
  EACH (i, COUNT_OF(cases)) {
    const Protocol *const protocol = load_protocol(cases[i].protocol);
    Job job = new_job(protocol, make_size(protocol, cases[i].caches, 1, cases[i].addresses, NULL));
    job.properties = (Strings){0};
    PUSH(job.properties, cases[i].property);
    PlannedSearch planned = {.job = &job, .plan = job_plans(&job).items[0]};
    planned.plan.counts_branches = true;
    Search search = job_search(&planned);
    search.sampling = (Sampling){.seed = 1, .steps = STEPS};
    const SearchFigures figures = run_search(&search, &(SearchSettings){0}).figures;
    const double speed = (double)figures.states / figures.seconds;
    printf("| %s | %d | %d | %.0f | %.1f |\n", cases[i].protocol, cases[i].caches,
           cases[i].addresses, 1000 * figures.compile_seconds, speed / 1e6);
    fast &= cases[i].caches > 8 || speed >= LEAST_STEPS_A_SECOND;
  }
  return fflush(stdout) == 0 && fast ? 0 : 1;
}

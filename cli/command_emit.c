#include "cli/command.h"
#include "cli/job_options.h"
#include "cli/litmus_options.h"
#include "gen/native/emit_c.h"
#include "peer/peer.h"

#include <stdio.h>

static const Flag emit_flags[] = {
    {"search", "N", "which search to print, where the properties take several (default 1)"},
    {0},
};

/* NULL for our own C. */
static const Peer *peer_for(const char *language) {
  if (equal(language, spin_peer.language)) return &spin_peer;
  if (equal(language, rumur_peer.language)) return &rumur_peer;
  if (!equal(language, "c"))
    fatal("emit prints promela, murphi or c, not '%s'", printable(language));
  return NULL;
}

static void mention_the_rest(const Job *job, const SearchPlans *plans, int chosen) {
  EACH_ITEM (const char *, name, job->properties) {
    const char *const reason = skip_reason(job->protocol, &job->size, name);
    if (reason) fprintf(stderr, "protocheck: %s is left out: %s\n", name, reason);
  }
  EACH (i, plans->count)
    if (i != chosen)
      fprintf(stderr, "protocheck: --search %d prints another search, for %s\n", i + 1,
              plan_name(&plans->items[i]));
}

static const Model *chosen_model(const Job *job, const Arguments *arguments, bool merge) {
  const Model *const litmus = chosen_litmus_model(job, arguments);
  const SearchPlans plans = litmus ? (SearchPlans){0} : job_plans(job);
  const int chosen = (int)flag_integer(arguments, "search", 1, litmus ? 1 : plans.count, 1) - 1;
  if (litmus) return litmus;
  mention_the_rest(job, &plans, chosen);
  return job_model(job, &plans.items[chosen], merge);
}

static ExitStatus run(const Arguments *arguments) {
  const Peer *const peer = peer_for(arguments->operands.items[0]);
  Arguments rest = *arguments;
  rest.operands = operands_from(arguments, 1);
  const Job job = job_from_arguments(&rest);
  /* What a merged model shows must be searched for again, which only our own checker does. */
  const Model *const model =
      reduce(chosen_model(&job, arguments, job.merge && !peer), job.reductions);
  fputs(peer ? peer->emit(model) : emit_c(lay_out(model)), stdout);
  return EXIT_HOLDS;
}

const Command command_emit = {
    .name = "emit",
    .usage = "promela|murphi|c PROTOCOL [options]",
    .summary = "Print the model of one search, for SPIN, Rumur or a C compiler",
    .flags = (const Flag *const[]){emit_flags, size_flags, litmus_option_flags, litmus_bound_flags,
                                   reduction_flags, NULL},
    .least_operands = 2,
    .most_operands = 2,
    .takes_parameters = true,
    .run = run};

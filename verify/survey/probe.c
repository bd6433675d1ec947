#include "verify/survey/probe.h"

#include "base/dice.h"
#include "base/stop.h"
#include "properties/free_client.h"
#include "verify/check/room.h"
#include "verify/command_text.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

static int branch_count(const Protocol *protocol) {
  return describe(protocol, NULL)->branches.count;
}

size_t sounding_bytes(const Protocol *protocol) {
  return sizeof(Sounding) + (size_t)branch_count(protocol) * sizeof(uint64_t);
}

Strings lens_properties(const Dimensions *dimensions, const Strings *properties, Lens lens,
                        Point point) {
  const Size size = size_at(dimensions, point);
  Strings kept = {0};
  EACH (i, properties->count) {
    const char *const name = properties->items[i];
    if (equal(name, "ordering") == (lens != ALL_PROGRAMS) && !equal(name, "protocol") &&
        !skip_reason(dimensions->job->protocol, &size, name))
      PUSH(kept, name);
  }
  return kept;
}

/* The properties that need no monitor ride along with those that do. */
static SearchPlan plan_of(const Probe *probe) {
  const bool follows_values =
      index_of(&probe->properties, "swmr") >= 0 || index_of(&probe->properties, "data-value") >= 0;
  return (SearchPlan){.monitor = probe->lens != ALL_PROGRAMS ? MONITOR_ORDERING
                                 : follows_values            ? MONITOR_COHERENCE
                                                             : MONITOR_NONE,
                      .properties = probe->properties,
                      .mixed_use = probe->lens == ANY_USE,
                      .any_use = probe->lens == ANY_USE,
                      .marks_synchronised = probe->lens == SYNCHRONISING};
}

/* One address stands for all, unless the protocol tells them apart. */
static int addresses_to_watch(const Job *job, const Probe *probe) {
  SearchPlans plans = {0};
  if (probe->lens == SYNCHRONISING || job->size.addresses == 1 ||
      !plan_searches(job->protocol, &job->size, &probe->properties, &plans, &(Diagnostics){0}))
    return 1;
  return plans.items[plans.count - 1].watched + 1;
}

static bool stop_at_marked(void *context, const Layout *layout, const uint64_t *state) {
  (void)context, (void)layout, (void)state;
  return true;
}

static ProbeEnd end_of(const SearchResult *result) {
  if (result->outcome == SEARCH_FOUND)
    return result->property == FOUND_MARKED ? PROBE_PASSED : PROBE_FAILED;
  if (result->outcome == SEARCH_COMPLETE) return PROBE_PASSED;
  return result->met_state_limit ? PROBE_SPENT : result->met_limit ? PROBE_FILLED : PROBE_STOPPED;
}

/* What a search pays for a state, beside one of a small model. Threads and addresses are tried in
   every order, and so are caches that name each other. */
static double state_cost(const Model *model) {
  enum { FREE_ORDERS = 12, FREE_INSTANCES = 600 };
  bool related = false;
  EACH (i, model->vars.count) related |= var_relates_caches(model->vars.items[i]);
  const Domain *const permuted[] = {model->threads,
                                    model->addresses->symmetric ? model->addresses : NULL,
                                    related && model->caches->symmetric ? model->caches : NULL};
  double orders = 1, instances = 0;
  EACH (i, COUNT_OF(permuted))
    if (permuted[i]) orders *= tgamma(permuted[i]->size + 1);
  EACH (i, model->rules.count) instances += rule_instances(&model->rules.items[i]);
  return (1 + floor(round(orders) / FREE_ORDERS)) * fmax(1, instances / FREE_INSTANCES);
}

/* A search whose first model is made beforehand, so that its budget can follow from it. */
typedef struct {
  Search search;
  SearchModel *first;
} PricedSearch;

static SearchModel *priced_model(void *context, int capacity, bool merge) {
  const PricedSearch *const priced = context;
  const Search *const search = &priced->search;
  const bool is_first = priced->first && capacity == search->capacity && merge == search->merge;
  return is_first ? priced->first : search->model(search->context, capacity, merge);
}

static void make_first_model(void *context) {
  PricedSearch *const priced = context;
  priced->first = priced_model(priced, priced->search.capacity, priced->search.merge);
}

static SearchResult search_within(Search search, uint64_t budget, const SearchSettings *settings,
                                  double *work) {
  enum { STATES_TO_SET_UP = 1000, FEWEST_STATES = 50 };
  PricedSearch priced = {.search = search};
  run_stoppable(make_first_model, &priced);
  const double cost = priced.first ? state_cost(priced.first->plain) : 1;
  search.state_limit = 1 + (uint64_t)((double)budget / cost);
  /* A search looks at its limit between states, and here one alone could take minutes. */
  if (cost > 1 && search.state_limit < FEWEST_STATES)
    return (SearchResult){
        .outcome = SEARCH_INCOMPLETE, .met_state_limit = true, .capacity = search.capacity};
  search.model = priced_model;
  search.context = &priced;
  const SearchResult result = run_search(&search, settings);
  *work += (double)result.figures.states * cost + (cost - 1) * STATES_TO_SET_UP;
  return result;
}

static void copy_remark(char *remark, const char *text) {
  snprintf(remark, LONGEST_REMARK, "%s", text ? text : "");
}

static void search_plan(const Job *job, SearchPlan plan, const Probe *probe,
                        const SearchSettings *settings, Sounding *sounding, Fault *fault) {
  plan.counts_branches = probe->lens == ALL_PROGRAMS;
  PlannedSearch planned = {.job = job, .plan = plan};
  Search search = job_search(&planned);
  if (plan.marks_synchronised) search.on_marked = stop_at_marked;
  if (probe->method == BY_RUNS)
    search.sampling = (Sampling){.seed = probe->seed, .steps = probe->budget};
  const SearchResult result = probe->method == BY_RUNS
                                  ? run_search(&search, settings)
                                  : search_within(search, probe->budget, settings, &sounding->work);
  sounding->end = planned.diagnostics.count ? PROBE_NO_MODEL : end_of(&result);
  sounding->states += result.figures.states;
  sounding->depth = result.figures.depth;
  sounding->seconds += result.figures.seconds;
  sounding->omission_probability += result.figures.omission_probability;
  sounding->capacity = result.capacity;
  copy_remark(sounding->cause,
              planned.diagnostics.count ? first_error(&planned.diagnostics) : result.cause);
  if (result.filled) copy_remark(sounding->filled, filled_channel(&result));
  const int counted = result.figures.counts ? result.reduced->counter_count : 0;
  EACH (i, counted) sounding->counts[i] += result.figures.counts[i];
  if (plan.marks_synchronised && result.outcome == SEARCH_COMPLETE) {
    sounding->end = PROBE_STOPPED;
    copy_remark(sounding->cause,
                "no acquire ever sees another cache's release, so nothing was ordered");
  }
  fault->plan = plan;
  fault->result = result;
  fault->size.capacity = result.capacity;
}

/* Mostly the last, since a loop over lines that runs out of room drops the last ones. */
static int drawn_address(int addresses, uint64_t seed) {
  Dice dice = dice_for(seed);
  return one_in(&dice, 3) ? between(&dice, 0, addresses - 1) : addresses - 1;
}

static void search(const Job *job, const Probe *probe, const SearchSettings *settings,
                   Sounding *sounding, Fault *fault) {
  SearchPlan plan = plan_of(probe);
  if (probe->method == BY_RUNS && watches_address(&plan))
    plan.watched = drawn_address(job->size.addresses, probe->seed);
  const int last = probe->method == BY_RUNS || !watches_address(&plan)
                       ? plan.watched
                       : addresses_to_watch(job, probe) - 1;
  do search_plan(job, plan, probe, settings, sounding, fault);
  while (sounding->end == PROBE_PASSED && plan.watched++ < last);
}

static void test(const Job *job, const Probe *probe, const SearchSettings *settings,
                 Sounding *sounding, Fault *fault) {
  const ModelTests tests = probe->method == BY_TESTS
                               ? run_model_tests(job, settings)
                               : run_random_programs(job, probe->seed, probe->budget, settings);
  const LitmusResult *const failure = tests.failure;
  *sounding = (Sounding){.end = !failure                               ? PROBE_PASSED
                                : failure->verdict == VERDICT_VIOLATED ? PROBE_FAILED
                                                                       : PROBE_STOPPED,
                         .states = tests.states,
                         .seconds = tests.seconds,
                         .tests = tests.run,
                         .bounded = tests.bounded,
                         .unjudged = tests.unjudged};
  copy_remark(sounding->left_out, join(&tests.left_out, ", "));
  if (failure)
    copy_remark(sounding->cause,
                format("litmus test %s: %s", failure->test->name, failure->reason));
  fault->test = failure;
  fault->command = tests.command;
}

void run_probe(const Dimensions *dimensions, const Probe *probe, const SearchSettings *settings,
               Sounding *sounding, Fault *fault) {
  Job job = *dimensions->job;
  job.size = size_at(dimensions, probe->point);
  *fault = (Fault){.probe = *probe, .size = job.size, .command = probe_command(dimensions, probe)};
  (probe->method == BY_SEARCH || probe->method == BY_RUNS ? search : test)(&job, probe, settings,
                                                                           sounding, fault);
}

const char *probe_name(const Dimensions *dimensions, const Probe *probe) {
  const Protocol *const protocol = dimensions->job->protocol;
  const Size size = size_at(dimensions, probe->point);
  const SearchPlan plan = plan_of(probe);
  if (probe->lens == SYNCHRONISING) return "an acquire can synchronise across caches";
  if (probe->method == BY_TESTS) return format("litmus tests of %s", model_names(protocol));
  return format("%s at %s",
                probe->method == BY_PROGRAMS
                    ? format("random programs under %s", model_names(protocol))
                    : plan_name(&plan),
                size_text(protocol, &size));
}

const char *probe_command(const Dimensions *dimensions, const Probe *probe) {
  if (probe->method != BY_SEARCH && probe->method != BY_RUNS) return NULL;
  const Job *const job = dimensions->job;
  Size size = size_at(dimensions, probe->point);
  if (job->grows_channels) size.capacity = 1;
  return printable(format("protocheck %s%s %s --property %s%s%s",
                          probe->method == BY_RUNS ? "hunt " : "", shell_word(job->protocol->name),
                          size_options(job->protocol, &size),
                          probe->properties.count ? join(&probe->properties, ",") : "protocol",
                          probe->lens == ANY_USE ? " --any-use" : "",
                          probe->method == BY_RUNS ? format(" --seed %" PRIu64, probe->seed) : ""));
}

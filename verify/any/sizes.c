#include "verify/any/sizes.h"

#include "base/stop.h"
#include "verify/check/verify.h"
#include "verify/command_text.h"
#include "verify/survey/default_check.h"

#include <stdio.h>

/* A search goes by levels, so one that is cut short has still seen the short counterexamples. */
enum { SMALL_CACHES = 2, SMALL_BUDGET = 2000000, LARGER_BUDGET = 20000000 };
enum { LARGER_TOTAL_BUDGET = 3 * LARGER_BUDGET, MOST_LARGER_SEARCHES = 150 };
/* The proof goes further than the default check in one dimension, so that gets less effort. */
#define DEFAULT_CHECK_SHARE 0.33
enum { LONGEST_CAUSE = 1024 };

/* Tries each value of the parameters that are any, from the nth on. */
static void add_sizes(const Job *job, int *values, int nth, int caches, Sizes *sizes) {
  const Protocol *const protocol = job->protocol;
  if (nth == protocol->parameters.count) {
    Size size = make_size(protocol, caches, size_threads(protocol, &job->size), job->size.addresses,
                          values);
    size = with_limits_of(size, &job->size);
    if (!size_problem(protocol, &size) && size_caches(protocol, &size) == caches &&
        sizes->count < MOST_LARGER_SEARCHES)
      PUSH(*sizes, size);
    return;
  }
  const Parameter *const parameter = protocol->parameters.items[nth];
  const bool is_any = job->size.parameters[nth] == ANY_COUNT;
  const int most = !is_any                    ? job->size.parameters[nth]
                   : parameter->most < caches ? parameter->most
                                              : caches;
  for (values[nth] = is_any ? parameter->least : most; values[nth] <= most && !stop_cause();
       values[nth]++)
    add_sizes(job, values, nth + 1, caches, sizes);
}

Sizes sizes_with(const Job *job, int caches) {
  Sizes sizes = {0};
  add_sizes(job, NEW_ARRAY(int, job->protocol->parameters.count), 0, caches, &sizes);
  return sizes;
}

static const char *search_command(const Job *job, const Strings *properties) {
  return format("protocheck %s %s --property %s%s", shell_word(job->protocol->name),
                size_options(job->protocol, &job->size),
                properties->count ? join(properties, ",") : "protocol",
                job->any_use ? " --any-use" : "");
}

static void take_violation(SizeSweep *sweep, const Job *job, const SearchPlan *plan,
                           const SearchResult *result) {
  const Trace *const trace = search_trace(job->protocol, result, NULL);
  const Strings violated = STRINGS(trace->property);
  *find_property(sweep->report, trace->property) =
      (PropertyReport){.name = trace->property,
                       .verdict = VERDICT_VIOLATED,
                       .reason = format("at %s", size_text(job->protocol, &job->size)),
                       .trace = trace,
                       .plan = *plan,
                       .size = job->size,
                       .command = search_command(job, &violated)};
  sweep->violated = true;
}

/* Returns whether the search came to its end. */
static bool search_plan(SizeSweep *sweep, Job *job, const SearchPlan *plan, uint64_t budget) {
  const char *const name =
      format("%s at %s", plan_name(plan), size_text(job->protocol, &job->size));
  if (sweep->progress) sweep->progress(format("Searching for %s", name));
  const ArenaMark mark = arena_mark();
  PlannedSearch planned = {.job = job, .plan = *plan};
  Search search = job_search(&planned);
  search.state_limit = budget;
  const SearchResult result = run_search(&search, sweep->settings);
  exit_on_errors(&planned.diagnostics);
  job->size.capacity = sweep->job.size.capacity = result.capacity;
  sweep->lacks_memory |=
      result.outcome == SEARCH_INCOMPLETE && !result.met_state_limit && !result.met_limit;
  char cause[LONGEST_CAUSE];
  snprintf(cause, sizeof cause, "%s", result.cause ? result.cause : "");
  /* The models of many sizes would outgrow the memory that a search may take. */
  if (result.outcome == SEARCH_FOUND)
    take_violation(sweep, job, plan, &result);
  else
    arena_release(mark);
  PUSH(sweep->report->further,
       (FurtherCheck){.name = name,
                      .command = search_command(job, &plan->properties),
                      .verdict = result.outcome == SEARCH_COMPLETE ? VERDICT_HOLDS
                                 : result.outcome == SEARCH_FOUND  ? VERDICT_VIOLATED
                                                                   : VERDICT_INCOMPLETE,
                      .over_budget = result.met_state_limit,
                      .reason = result.met_state_limit
                                    ? format("its budget ran out at depth %u", result.figures.depth)
                                : *cause ? format("%s", cause)
                                         : NULL,
                      .states = result.figures.states,
                      .seconds = result.figures.seconds});
  return result.outcome == SEARCH_COMPLETE;
}

static bool goes_on(const SizeSweep *sweep) { return !sweep->violated && !stop_cause(); }

/* Returns the number of sizes with so many caches. */
static int search_caches(SizeSweep *sweep, const Strings *properties, int caches, uint64_t budget) {
  const Sizes sizes = sizes_with(&sweep->job, caches);
  bool complete = sweep->completed == caches - 1;
  for (int i = 0; i < sizes.count && goes_on(sweep); i++) {
    Job job = sweep->job;
    job.size = sizes.items[i];
    job.size.capacity = sweep->job.size.capacity;
    SearchPlans plans = {0};
    Diagnostics errors = {0};
    if (!plan_searches(job.protocol, &job.size, properties, &plans, &errors)) {
      sweep->errors = errors;
      continue;
    }
    sweep->has_model = true;
    for (int k = 0; k < plans.count && goes_on(sweep); k++) {
      plans.items[k].any_use = job.any_use && plans.items[k].mixed_use;
      complete &= search_plan(sweep, &job, &plans.items[k], budget / (uint64_t)sizes.count);
    }
  }
  sweep->searched = caches;
  if (complete && goes_on(sweep) && (sizes.count || !sweep->has_model)) sweep->completed = caches;
  return sizes.count;
}

void search_small_sizes(SizeSweep *sweep) {
  while (sweep->searched < MAX_CACHES && goes_on(sweep) &&
         (sweep->searched < SMALL_CACHES || !sweep->has_model))
    search_caches(sweep, &sweep->job.properties, sweep->searched + 1, SMALL_BUDGET);
  if (!sweep->has_model) exit_on_errors(&sweep->errors);
}

static Job default_job(const Job *any) {
  const Protocol *const protocol = any->protocol;
  int *const values = NEW_ARRAY(int, protocol->parameters.count);
  EACH (i, protocol->parameters.count)
    values[i] = any->size.parameters[i] == ANY_COUNT ? protocol->parameters.items[i]->standard
                                                     : any->size.parameters[i];
  Job job = *any;
  job.size = make_size(protocol, SMALL_CACHES, 1, any->size.addresses > 1 ? 2 : 1, values);
  job.size.capacity = any->size.capacity;
  job.properties = protocol->claims;
  job.is_strict = false;
  job.effort *= DEFAULT_CHECK_SHARE;
  return job;
}

static void take_default_violation(SizeSweep *sweep, const Job *job, PropertyReport found) {
  if (!found.command) {
    const Strings violated = STRINGS(found.name);
    found.reason = format("at %s", size_text(job->protocol, &job->size));
    found.command = search_command(job, &violated);
  }
  if (find_property(sweep->report, found.name))
    *find_property(sweep->report, found.name) = found;
  else
    PUSH(sweep->report->properties, found);
  sweep->violated = true;
}

void run_default_check(SizeSweep *sweep) {
  const Job job = default_job(&sweep->job);
  if (size_problem(job.protocol, &job.size) ||
      !plan_searches(job.protocol, &job.size, &job.properties, NEW(SearchPlans), NEW(Diagnostics)))
    return;
  if (sweep->progress) sweep->progress("Making the default check");
  const double start = now_seconds();
  const Report report = check_by_default(&job, sweep->settings, (Observer){0});
  FurtherCheck check = {.name = "the default check",
                        .verdict = report_verdict(&report),
                        .seconds = now_seconds() - start};
  EACH (i, report.searches.count) check.states += report.searches.items[i].result.figures.states;
  EACH (i, report.further.count) check.states += report.further.items[i].states;
  EACH_REF (const PropertyReport *, property, report.properties) {
    if (property->verdict == VERDICT_VIOLATED) take_default_violation(sweep, &job, *property);
    if (property->verdict != VERDICT_INCOMPLETE || sweep->violated || stop_cause()) continue;
    check.reason = property->reason;
    PUSH(sweep->report->warnings,
         format("the default check leaves %s open: %s", property->name, property->reason));
  }
  EACH (i, report.findings.count) PUSH(sweep->report->findings, report.findings.items[i]);
  EACH (i, report.warnings.count) PUSH(sweep->report->warnings, report.warnings.items[i]);
  PUSH(sweep->report->further, check);
}

void search_larger_sizes(SizeSweep *sweep, const Strings *properties, int suspect) {
  const int first = sweep->report->further.count;
  for (int caches = sweep->searched + 1; caches <= MAX_CACHES && goes_on(sweep); caches++) {
    if (sweep->lacks_memory) return;
    uint64_t states = 0;
    for (int i = first; i < sweep->report->further.count; i++)
      states += sweep->report->further.items[i].states;
    const bool is_spent = states >= LARGER_TOTAL_BUDGET ||
                          sweep->report->further.count - first >= MOST_LARGER_SEARCHES;
    if (!is_spent || caches == suspect) search_caches(sweep, properties, caches, LARGER_BUDGET);
  }
}

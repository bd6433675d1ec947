#include "verify/check/verify.h"

#include "verify/check/evictions.h"
#include "verify/check/room.h"
#include "verify/check/unchecked.h"

typedef struct {
  Job job;
  const SearchSettings *settings;
  Report report;
  const char *violated; /* The first property that was. */
  bool protocol_holds;  /* A search with every operation has come to its end. */
  /* The properties of the searches that have come to their ends, once for each search. */
  Strings searched;
} Verification;

static void leave_open(const Verification *run, const char *name, const char *reason) {
  PropertyReport *const property = find_property(&run->report, name);
  if (property->verdict != VERDICT_UNDECIDED) return;
  property->verdict = VERDICT_INCOMPLETE;
  property->reason = reason;
}

static void leave_plan_open(const Verification *run, const SearchPlan *plan, const char *reason) {
  if (!run->protocol_holds) leave_open(run, "protocol", reason);
  EACH (i, plan->properties.count) leave_open(run, plan->properties.items[i], reason);
}

static bool is_violated(const Verification *run, const char *property) {
  return find_property(&run->report, property)->verdict == VERDICT_VIOLATED;
}

static SearchResult search_plan(Verification *run, const SearchPlan *plan) {
  PlannedSearch planned = {.job = &run->job, .plan = *plan};
  Search search = job_search(&planned);
  if (run->violated) {
    search.state_limit = STATES_AFTER_VIOLATION;
    search.merge = search.grows_channels = false;
  }
  search.passes_failures = is_violated(run, "protocol");
  const SearchResult result = run_search(&search, run->settings);
  exit_on_errors(&planned.diagnostics);
  note_raised_room(&run->report, run->job.size, result.capacity, filled_channel(&result));
  /* A search that never filled its channels has the same states with longer ones. */
  run->job.size.capacity = run->report.size.capacity = result.capacity;
  if (result.reduced) PUSH(run->report.searches, (SearchReport){.plan = *plan, .result = result});
  return result;
}

static SearchPlan still_open(const Verification *run, SearchPlan plan) {
  const Strings all = plan.properties;
  plan.properties = (Strings){0};
  EACH (i, all.count)
    if (!is_violated(run, all.items[i])) PUSH(plan.properties, all.items[i]);
  return plan;
}

static const char *why_cut_short(const Verification *run, const SearchResult *result) {
  if (!result->met_state_limit) return result->cause;
  return format("the search was cut short, since %s is violated; check it alone with --property",
                run->violated);
}

static void take_complete_search(Verification *run, const SearchPlan *plan) {
  if (is_violated(run, "protocol"))
    leave_plan_open(run, plan, "what follows the violation of protocol is undefined");
  run->protocol_holds |= plan->monitor != MONITOR_ORDERING;
  PUSH(run->searched, "protocol");
  EACH (i, plan->properties.count) PUSH(run->searched, plan->properties.items[i]);
}

/* After a violation, searches again for the other properties. */
static void run_plan(Verification *run, SearchPlan plan) {
  for (bool first = true;; first = false) {
    plan = still_open(run, plan);
    if (!plan.properties.count && (!first || run->violated)) {
      leave_plan_open(run, &plan, format("the search ended at the violation of %s", run->violated));
      return;
    }
    const SearchResult result = search_plan(run, &plan);
    if (result.outcome == SEARCH_COMPLETE) take_complete_search(run, &plan);
    if (result.outcome == SEARCH_INCOMPLETE)
      leave_plan_open(run, &plan, why_cut_short(run, &result));
    if (result.outcome != SEARCH_FOUND) return;
    const Trace *const trace = search_trace(run->job.protocol, &result, NULL);
    *find_property(&run->report, trace->property) = (PropertyReport){.name = trace->property,
                                                                     .verdict = VERDICT_VIOLATED,
                                                                     .trace = trace,
                                                                     .plan = plan,
                                                                     .size = run->job.size};
    if (!run->violated) run->violated = trace->property;
  }
}

/* The one place where a property comes to hold: every search that it needs has ended. */
static void grant_holds(const Verification *run, const SearchPlans *plans) {
  EACH_REF (PropertyReport *, property, run->report.properties) {
    const bool is_protocol = equal(property->name, "protocol");
    int needed = 0, ended = 0;
    EACH (k, plans->count)
      needed += is_protocol || index_of(&plans->items[k].properties, property->name) >= 0;
    EACH (k, run->searched.count) ended += equal(run->searched.items[k], property->name);
    if (property->verdict == VERDICT_UNDECIDED && ended &&
        (ended == needed || (is_protocol && run->protocol_holds)))
      property->verdict = VERDICT_HOLDS;
  }
}

static void add_notes(Report *report) {
  const Protocol *const protocol = report->protocol;
  EACH (i, protocol->warnings.count) PUSH(report->warnings, protocol->warnings.items[i]);
  warn_of_idle_evictions(protocol, &report->warnings);
  note_unlimited_caches(report);
  const Strings missing = caches_without_eviction(protocol);
  if (missing.count)
    PUSH(report->notes, format("There is no cell for Evict in %s, so no line is evicted there.",
                               join(&missing, ", ")));
}

Report open_report(const Job *job) {
  Report report = {.protocol = job->protocol, .size = job->size, .is_strict = job->is_strict};
  EACH_ITEM (const char *, name, job->properties) {
    const char *const reason = skip_reason(job->protocol, &job->size, name);
    if (!equal(name, "protocol"))
      PUSH(report.properties,
           (PropertyReport){.name = name,
                            .verdict = reason ? VERDICT_SKIPPED : VERDICT_UNDECIDED,
                            .reason = reason});
  }
  PUSH(report.properties, (PropertyReport){.name = "protocol"});
  return report;
}

void close_report(Report *report, const Job *job) {
  add_notes(report);
  report->unchecked = unchecked_by(job);
  add_open_properties(report);
}

Report verify(const Job *job, const SearchSettings *settings) {
  Verification run = {.job = *job, .settings = settings, .report = open_report(job)};
  const SearchPlans plans = job_plans(job);
  EACH (i, plans.count) run_plan(&run, plans.items[i]);
  grant_holds(&run, &plans);
  close_report(&run.report, &run.job);
  return run.report;
}

Report verify_model(const Job *job, const Model *plain, const SearchSettings *settings) {
  const Search search = {.model = fixed_model,
                         .context = NEW_WITH(SearchModel, .plain = plain),
                         .reductions = job->reductions};
  const SearchResult result = run_search(&search, settings);
  Report report = {.protocol = job->protocol, .size = job->size};
  if (result.reduced) PUSH(report.searches, (SearchReport){.result = result});
  EACH (i, plain->properties.count) {
    PropertyReport property = {.name = plain->properties.items[i], .verdict = VERDICT_INCOMPLETE};
    if (result.outcome == SEARCH_COMPLETE) {
      property.verdict = VERDICT_HOLDS;
    } else if (result.outcome != SEARCH_FOUND) {
      property.reason = result.cause;
    } else if (i != result.property) {
      property.reason =
          format("the search ended at the violation of %s", result.counterexample.property);
    } else {
      property.verdict = VERDICT_VIOLATED;
      property.trace = search_trace(job->protocol, &result, NULL);
    }
    PUSH(report.properties, property);
  }
  add_notes(&report);
  PUSH(report.unchecked, "any program but this test's, and what its bounds leave out");
  add_open_properties(&report);
  return report;
}

void add_coverage(Report *report, const Job *job, const SearchSettings *settings) {
  const CoverageSubject counting = {.protocol = job->protocol,
                                    .size = report->size,
                                    .symmetry = job->symmetry,
                                    .reductions = job->reductions};
  const bool violated = report_verdict(report) == VERDICT_VIOLATED;
  report->coverage = measure_coverage(&counting, violated ? STATES_AFTER_VIOLATION : 0, settings);
}

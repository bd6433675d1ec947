#include "cli/decide.h"

#include "base/process.h"
#include "cli/search_options.h"

#include <string.h>

typedef struct {
  Job job;
  SearchRequest options;
  Report report;
  const char *violated; /* The first property that was. */
  bool channel_full;
  bool protocol_holds; /* A search with every operation has come to its end. */
} Decision;

static void set_incomplete(const Decision *decision, const SearchPlan *plan, const char *reason) {
  for (int i = decision->protocol_holds; i <= plan->properties.count; i++) {
    PropertyReport *const property =
        find_property(&decision->report, i ? plan->properties.items[i - 1] : "protocol");
    if (property->verdict == VERDICT_HOLDS)
      *property =
          (PropertyReport){.name = property->name, .verdict = VERDICT_INCOMPLETE, .reason = reason};
  }
}

static bool is_violated(const Decision *decision, const char *property) {
  return find_property(&decision->report, property)->verdict == VERDICT_VIOLATED;
}

static SearchResult search_once(Decision *decision, const SearchPlan *plan, bool merge,
                                Native *native) {
  *native = build_native(job_model(&decision->job, plan, merge), decision->job.reductions, false,
                         decision->options.deadline);
  SearchRequest request = native_request(native, decision->options);
  if (decision->violated) request.state_limit = STATES_AFTER_VIOLATION;
  if (is_violated(decision, "protocol")) {
    /* The failing steps lead nowhere, so what lies beyond them would look like a trap. */
    request.watched &= ~(1U << PROPERTY_PROTOCOL);
    request.livelock_flag = 0;
  }
  const SearchResult result = run_search(native, request);
  /* What a merged model shows may be an artefact of merging. */
  if (result.outcome == SEARCH_FOUND && native->plain->merged)
    return search_once(decision, plan, false, native);
  const Layout *const layout = native->layout;
  PUSH(decision->report.searches,
       (SearchReport){*plan, layout->model, result, native->compile_seconds,
                      layout->packed_start[layout->words - 1] +
                          layout->used_bits[layout->words - 1]});
  return result;
}

static SearchPlan still_open(const Decision *decision, SearchPlan plan) {
  const Strings all = plan.properties;
  plan.properties = (Strings){0};
  EACH (i, all.count)
    if (!is_violated(decision, all.items[i])) PUSH(plan.properties, all.items[i]);
  return plan;
}

static const char *why_cut_short(const Decision *decision, const SearchResult *result) {
  if (decision->violated && result->states >= STATES_AFTER_VIOLATION)
    return format("the search was cut short, since %s is violated; check it alone with --property",
                  decision->violated);
  return result->cause;
}

/* After a violation, searches again for the other properties. */
static void run_plan(Decision *decision, SearchPlan plan) {
  for (bool first = true;; first = false) {
    plan = still_open(decision, plan);
    if (!plan.properties.count && (!first || decision->violated)) {
      set_incomplete(decision, &plan,
                     format("the search ended at the violation of %s", decision->violated));
      return;
    }
    Native native;
    const SearchResult result =
        search_once(decision, &plan, decision->job.merge && !decision->violated, &native);
    if (result.outcome == SEARCH_COMPLETE && is_violated(decision, "protocol"))
      set_incomplete(decision, &plan, "what follows the violation of protocol is undefined");
    decision->protocol_holds |=
        result.outcome == SEARCH_COMPLETE && plan.monitor != MONITOR_ORDERING;
    if (result.outcome == SEARCH_INCOMPLETE)
      set_incomplete(decision, &plan, why_cut_short(decision, &result));
    if (result.outcome != SEARCH_FOUND) return;
    if (found_property(&result) == PROPERTY_LIMIT) {
      decision->channel_full = true;
      set_incomplete(decision, &plan,
                     format("%s; raise --capacity", limit_cause(&native, &result)));
      return;
    }
    const Trace *const trace = native_trace(decision->job.protocol, &native, &result, NULL);
    *find_property(&decision->report, trace->property) =
        (PropertyReport){trace->property, VERDICT_VIOLATED, NULL, trace, plan};
    if (!decision->violated) decision->violated = trace->property;
  }
}

static void add_notes(Report *report, const SearchPlans *plans) {
  const Protocol *const protocol = report->protocol;
  const char *const name = printable(protocol->name);
  if (index_of(&protocol->claims, "swmr") < 0)
    PUSH(report->notes,
         format("%s does not claim SWMR%s.", name,
                find_property(report, "swmr") ? "" : "; --property swmr checks it all the same"));
  Strings missing = {0};
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    if (controller->rights[RIGHT_READ] && !HAS(controller->events, EVENT_EVICT))
      PUSH(missing, controller->name);
  }
  if (missing.count)
    PUSH(report->notes, format("There is no cell for Evict in %s, so no line is evicted there.",
                               join(&missing, ", ")));
  if (plans->items[0].monitor == MONITOR_ORDERING)
    PUSH(report->notes,
         "The property protocol was checked under the race-free programs of ordering only.");
}

static Decision decide_at_capacity(const Job *job, SearchRequest options) {
  Decision decision = {*job, options, .report = {job->protocol, job->size}};
  Report *const report = &decision.report;
  EACH (i, job->properties.count) {
    const char *const name = job->properties.items[i];
    const char *const reason = skip_reason(job->protocol, &job->size, name);
    if (!equal(name, "protocol"))
      PUSH(report->properties, (PropertyReport){.name = name,
                                                .verdict = reason ? VERDICT_SKIPPED : VERDICT_HOLDS,
                                                .reason = reason});
  }
  PUSH(report->properties, (PropertyReport){.name = "protocol"});
  const SearchPlans plans = job_plans(job);
  EACH (i, plans.count) {
    if (decision.channel_full && !decision.violated && job->grows_channels) break;
    run_plan(&decision, plans.items[i]);
  }
  add_notes(report, &plans);
  return decision;
}

Report decide(const Job *job, SearchRequest options) {
  Job attempt = *job;
  for (;; attempt.size.capacity++) {
    attempt.grows_channels = job->grows_channels && attempt.size.capacity < MOST_GROWN_CAPACITY;
    const Decision decision = decide_at_capacity(&attempt, options);
    if (!decision.channel_full || decision.violated || !attempt.grows_channels)
      return decision.report;
  }
}

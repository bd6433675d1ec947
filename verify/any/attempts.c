/* Ghost pointers are inferred by trial. Where a view must know that it is the one cache that was
   granted something, a pointer to the last receiver of some message says so. The proof is tried
   with none, with one for each message in turn, and with all. A ghost changes no step, so a wrong
   guess only fails. */
#include "verify/any/attempts.h"

#include "base/process.h"
#include "engine/explicit/machine_memory.h"
#include "verify/any/breach.h"
#include "verify/any/lockstep.h"
#include "verify/any/plan_views.h"

enum { MOST_GHOSTS_AT_ONCE = 4 };

typedef struct {
  const Job *job;
  uint64_t memory;
  PlanOutcome *outcome;
  ViewProof trial;
  SymbolicRun *run; /* NULL before the first trial and after the last. */
  LIST(Mask) guesses;
  int guess;
  ViewProof furthest; /* Of the trials that failed, for these properties. */
  bool is_begun;
} Attempt;

static void set_aside(Attempt *attempt, const char *property, Strings explanation) {
  PUSH(attempt->outcome->unproved, (Unproved){.property = property, .explanation = explanation});
  const Strings all = attempt->trial.plan.properties;
  attempt->trial.plan.properties = (Strings){0};
  EACH (i, all.count)
    if (!equal(all.items[i], property)) PUSH(attempt->trial.plan.properties, all.items[i]);
}

static void give_up(Attempt *attempt, Strings explanation) {
  const Strings all = attempt->trial.plan.properties;
  set_aside(attempt, "protocol", explanation);
  EACH (i, all.count) set_aside(attempt, all.items[i], STRINGS(explanation.items[0]));
}

static Strings refusal(Uncovered uncovered) {
  return STRINGS(format("not covered for any number of caches: %s", uncovered_text(uncovered)));
}

/* False if nothing is left to prove. */
static bool keep_covered(Attempt *attempt) {
  SearchPlan alone = attempt->trial.plan;
  const Strings all = alone.properties;
  if (alone.monitor == MONITOR_NONE) alone.properties = (Strings){0};
  const Uncovered of_steps = plan_views(attempt->job, &alone).uncovered;
  if (of_steps.what) {
    give_up(attempt, refusal(of_steps));
    return false;
  }
  for (int i = 0; alone.monitor == MONITOR_NONE && i < all.count; i++) {
    alone.properties = STRINGS(all.items[i]);
    const Uncovered uncovered = plan_views(attempt->job, &alone).uncovered;
    if (uncovered.what) set_aside(attempt, all.items[i], refusal(uncovered));
  }
  return true;
}

static void list_guesses(Attempt *attempt) {
  const Protocol *const protocol = attempt->job->protocol;
  SearchPlan plan = attempt->trial.plan;
  plan.traced = 0;
  const int plain = plan_views(attempt->job, &plan).bound;
  Mask all = 0;
  EACH (message, protocol->events.count) {
    if (protocol->events.items[message].kind != EVENT_MESSAGE) continue;
    plan.traced = BIT(message);
    const ViewModel traced = plan_views(attempt->job, &plan);
    if (traced.uncovered.what || traced.bound == plain) continue;
    PUSH(attempt->guesses, plan.traced);
    all |= plan.traced;
  }
  plan.traced = all;
  const int found = attempt->guesses.count - 1;
  if (found > 1 && found <= MOST_GHOSTS_AT_ONCE && !plan_views(attempt->job, &plan).uncovered.what)
    PUSH(attempt->guesses, all);
}

static void start_trial(Attempt *attempt) {
  ViewProof *const trial = &attempt->trial;
  trial->plan.traced = attempt->guesses.items[attempt->guess];
  trial->views = plan_views(attempt->job, &trial->plan);
  if (trial->views.uncovered.what) {
    give_up(attempt, refusal(trial->views.uncovered));
    return;
  }
  attempt->run = start_symbolic(&(SymbolicRequest){.views = &trial->views,
                                                   .reductions = attempt->job->reductions,
                                                   .memory_limit = attempt->memory});
}

static bool ends_all(const ViewProof *failed) {
  const int property = failed->result.breach.property;
  return property == PROPERTY_PROTOCOL || property == PROPERTY_LIMIT;
}

static bool got_further(const ViewProof *failed, const ViewProof *best) {
  if (best->result.outcome != SEARCH_FOUND) return true;
  if (ends_all(failed) != ends_all(best)) return ends_all(best);
  return failed->result.breach.caches > best->result.breach.caches;
}

/* Returns whether there is more to try. */
static bool take_breach(Attempt *attempt) {
  if (got_further(&attempt->trial, &attempt->furthest)) attempt->furthest = attempt->trial;
  if (attempt->guesses.count == 1) list_guesses(attempt);
  if (++attempt->guess < attempt->guesses.count) return true;
  const ViewProof failed = attempt->furthest;
  const Breach *const breach = &failed.result.breach;
  const Strings explanation = explain_breach(&failed.views, breach);
  if (breach->caches > attempt->outcome->suspect) attempt->outcome->suspect = breach->caches;
  attempt->furthest = (ViewProof){0};
  attempt->guess = 0;
  if (ends_all(&failed)) {
    give_up(attempt, explanation);
    return false;
  }
  set_aside(attempt, failed.views.model->properties.items[breach->property], explanation);
  return failed.plan.monitor == MONITOR_NONE || attempt->trial.plan.properties.count;
}

static void take_proof(Attempt *attempt) {
  ViewProof *const trial = &attempt->trial;
  const SymbolicResult *const result = &trial->result;
  trial->lockstep = run_in_lockstep(attempt->job, &trial->plan, &trial->views, &result->set);
  if (trial->views.model->livelock >= 0 && !result->drains)
    set_aside(attempt, "livelock",
              STRINGS(result->cycling
                          ? format("no measure shows that the step %s cannot come round for ever",
                                   step_text(result->cycling))
                          : "the invariant admits a deadlock"));
  attempt->outcome->is_proved = true;
  attempt->outcome->proof = *trial;
}

static void begin(void *context) {
  Attempt *const attempt = context;
  PUSH(attempt->guesses, 0);
  if (keep_covered(attempt)) start_trial(attempt);
}

static void go_on(void *context) {
  Attempt *const attempt = context;
  const SymbolicResult *const result = &attempt->trial.result;
  if (result->outcome == SEARCH_COMPLETE)
    take_proof(attempt);
  else if (result->outcome != SEARCH_FOUND)
    give_up(attempt, STRINGS(result->cause));
  else if (take_breach(attempt))
    start_trial(attempt);
}

/* Returns whether a trial is running. */
static bool advance(Attempt *attempt, bool may_begin) {
  if (attempt->is_begun ? !attempt->run : !may_begin) return false;
  if (attempt->run && !symbolic_result(attempt->run, &attempt->trial.result)) return true;
  const bool was_begun = attempt->is_begun;
  attempt->is_begun = true;
  attempt->run = NULL;
  if (!run_stoppable(was_begun ? go_on : begin, attempt)) give_up(attempt, STRINGS(stop_cause()));
  return attempt->run != NULL;
}

static const char *progress_text(const Attempt *attempt) {
  const SymbolicFigures *const figures = &attempt->trial.result.figures;
  return format("Proving %s: %d of %d caches, round %d, %s nodes, %.0f MiB, %.0f s",
                plan_name(&attempt->trial.plan), figures->caches, attempt->trial.views.bound,
                figures->rounds, grouped((uint64_t)figures->nodes),
                (double)figures->bytes / (1 << 20), figures->seconds);
}

PlanOutcome *prove_plans(const Job *job, const SearchPlans *plans, const SearchSettings *settings,
                         void (*progress)(const char *line)) {
  enum { SHOWN_PER_SECOND = 4 };
  const int jobs = settings->jobs < 1              ? 1
                   : settings->jobs < plans->count ? settings->jobs
                                                   : plans->count;
  const uint64_t memory = settings->memory_limit ? settings->memory_limit : available_memory("");
  PlanOutcome *const outcomes = NEW_ARRAY(PlanOutcome, plans->count);
  Attempt *const attempts = NEW_ARRAY(Attempt, plans->count);
  EACH (i, plans->count)
    attempts[i] = (Attempt){.job = job,
                            .memory = memory / (uint64_t)jobs,
                            .outcome = &outcomes[i],
                            .trial.plan = plans->items[i]};
  for (double shown_at = 0;; pause_briefly()) {
    const Attempt *first = NULL;
    int running = 0;
    EACH (i, plans->count)
      if (advance(&attempts[i], running < jobs) && !running++) first = &attempts[i];
    if (!first) return outcomes;
    if (!progress || now_seconds() < shown_at + 1.0 / SHOWN_PER_SECOND) continue;
    progress(progress_text(first));
    shown_at = now_seconds();
  }
}

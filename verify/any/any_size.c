#include "verify/any/any_size.h"

#include "base/stop.h"
#include "verify/any/attempts.h"
#include "verify/any/sizes.h"
#include "verify/check/verify.h"

#include <stdio.h>

static Strings unproved_properties(const SearchPlans *plans, const PlanOutcome *outcomes,
                                   int *suspect) {
  Strings names = {0};
  EACH (i, plans->count) {
    if (outcomes[i].suspect > *suspect) *suspect = outcomes[i].suspect;
    EACH (k, outcomes[i].unproved.count) {
      const char *const name = outcomes[i].unproved.items[k].property;
      add_unique(&names, name);
    }
  }
  return names;
}

/* The one place where a property comes to hold for any size: every plan that has it was proved with
   it. The programs of ordering are not all programs, so they settle "protocol" only if alone. */
static bool is_proved(const SearchPlans *plans, const PlanOutcome *outcomes, const char *name) {
  const bool is_protocol = equal(name, "protocol");
  int needed = 0, proved = 0;
  EACH (i, plans->count) {
    const PlanOutcome *const outcome = &outcomes[i];
    if (is_protocol && outcome->is_proved && plans->items[i].monitor != MONITOR_ORDERING)
      return true;
    if (!is_protocol && index_of(&plans->items[i].properties, name) < 0) continue;
    needed++;
    proved +=
        outcome->is_proved && (is_protocol || index_of(&outcome->proof.plan.properties, name) >= 0);
  }
  return needed && proved == needed;
}

static const char *searched_sizes(const SizeSweep *sweep) {
  const char *const partly =
      sweep->searched > sweep->completed ? ", and some larger ones in part" : "";
  return sweep->completed ? format("no size of up to %s has a violation%s",
                                   how_many(sweep->completed, "cache"), partly)
                          : "no size was searched to its end";
}

static void leave_open(const SizeSweep *sweep, PropertyReport *property, const PlanOutcome *outcome,
                       Strings explanation) {
  /* That nothing bad happens is proved then, and only the argument for draining does not apply. */
  const bool is_skipped =
      equal(property->name, "livelock") && outcome->is_proved && !sweep->violated && !stop_cause();
  property->verdict = is_skipped ? VERDICT_SKIPPED : VERDICT_INCOMPLETE;
  property->reason = stop_cause() || sweep->violated
                         ? explanation.items[0]
                         : format("%s; %s", explanation.items[0], searched_sizes(sweep));
  for (int i = 1; i < explanation.count && !sweep->violated; i++)
    PUSH(property->explanation, explanation.items[i]);
}

static void take_outcomes(const SizeSweep *sweep, const SearchPlans *plans,
                          const PlanOutcome *outcomes) {
  Report *const report = sweep->report;
  EACH_REF (PropertyReport *, property, report->properties) {
    if (!is_proved(plans, outcomes, property->name)) continue;
    if (property->verdict == VERDICT_VIOLATED)
      internal_error("%s was proved, and is violated %s", property->name, property->reason);
    property->verdict = VERDICT_HOLDS;
  }
  EACH (i, plans->count) {
    if (outcomes[i].is_proved) PUSH(report->proofs, outcomes[i].proof);
    EACH_REF (const Unproved *, unproved, outcomes[i].unproved) {
      PropertyReport *const property = find_property(report, unproved->property);
      if (property->verdict == VERDICT_UNDECIDED)
        leave_open(sweep, property, &outcomes[i], unproved->explanation);
    }
  }
}

/* The searches that follow may take minutes, and can only find a violation. */
static void say_why_unproved(const SizeSweep *sweep, const SearchPlans *plans,
                             const PlanOutcome *outcomes) {
  if (!sweep->progress || stop_cause() || sweep->lacks_memory) return;
  EACH (i, plans->count) {
    if (!outcomes[i].unproved.count) continue;
    const Unproved *const first = &outcomes[i].unproved.items[0];
    sweep->progress(NULL);
    fprintf(stderr, "No proof: %s\nSearching larger sizes for a violation; Ctrl-C ends that.\n",
            first->explanation.items[0]);
    return;
  }
}

static void prove_all(SizeSweep *sweep) {
  const SearchPlans plans = job_plans(&sweep->job);
  const int capacity = sweep->job.size.capacity;
  const PlanOutcome *outcomes = prove_plans(&sweep->job, &plans, sweep->settings, sweep->progress);
  int suspect = 0;
  const Strings unproved = unproved_properties(&plans, outcomes, &suspect);
  if (unproved.count) say_why_unproved(sweep, &plans, outcomes);
  if (unproved.count) search_larger_sizes(sweep, &unproved, suspect);
  if (sweep->job.size.capacity > capacity && !sweep->violated && !stop_cause())
    outcomes = prove_plans(&sweep->job, &plans, sweep->settings, sweep->progress);
  take_outcomes(sweep, &plans, outcomes);
}

Report verify_any_size(const Job *job, const SearchSettings *settings,
                       void (*progress)(const char *line)) {
  Report report = open_report(job);
  SizeSweep sweep = {.job = *job, .settings = settings, .progress = progress, .report = &report};
  search_small_sizes(&sweep);
  if (!sweep.violated && !stop_cause() && job->is_thorough) run_default_check(&sweep);
  if (!sweep.violated && !stop_cause()) prove_all(&sweep);
  if (progress) progress(NULL);
  EACH_REF (PropertyReport *, property, report.properties) {
    if (property->verdict != VERDICT_UNDECIDED || (!sweep.violated && !stop_cause())) continue;
    property->verdict = VERDICT_INCOMPLETE;
    property->reason = sweep.violated ? "no proof was tried, after the violation" : stop_cause();
  }
  report.size = sweep.job.size;
  const Strings of_default_check = report.warnings;
  report.warnings = (Strings){0};
  close_report(&report, &sweep.job);
  EACH (i, of_default_check.count) add_unique(&report.warnings, of_default_check.items[i]);
  return report;
}

#include "verify/any/breach.h"
#include "verify/any/plan_views.h"
#include "verify/trace/trace.h"

const char *step_text(const Rule *rule) {
  return rule->place.source ? format("%s (%s)", rule->name, short_place(rule->place)) : rule->name;
}

static const char *advice(const Model *model, const Breach *breach) {
  if (model->blind_spot.what)
    return "Prove the protocol without that construct, and search it with it at fixed sizes.";
  if (breach->property == PROPERTY_LIMIT)
    return "If a channel needs more room, --capacity gives it. If it would fill up with the number "
           "of caches, or the order of a queue decides, no proof by views covers it.";
  if (breach->property == model->deadlock)
    return "If this state cannot be reached because some cache must owe an answer, let the home "
           "keep those that do in a `cache` or `cache_set` field. No cell need read it.";
  return "If this state cannot be reached because only one cache can be like that, let the home "
         "name that cache in a `cache` field. No cell need read it.";
}

Strings explain_breach(const ViewModel *views, const Breach *breach) {
  Model *const model = views->model;
  set_cache_count(model, breach->caches);
  const Rule *failing = NULL;
  const Strings faults = faults_of(model, breach->state, breach->property, &failing);
  if (!faults.count) internal_error("the state that the proof stops at does not fail");
  Strings lines = {0};
  PUSH(
      lines,
      format("%s%s, the invariant admits a state of %d cache%s in which %s%s",
             model->blind_spot.what ? format("%s; so ", uncovered_text(model->blind_spot)) : "",
             breach->last ? format("after the step %s", step_text(breach->last)) : "from the start",
             breach->caches, breach->caches == 1 ? "" : "s",
             failing ? format("%s fails: ", step_text(failing)) : "", faults.items[0]));
  for (int i = 1; i < faults.count; i++) PUSH(lines, faults.items[i]);
  PUSH(lines, advice(model, breach));
  return lines;
}

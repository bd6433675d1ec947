/* The opening of a failure that is neither a wait nor a stale read: the step that fails, and the
   race that led to it, if there was one. */
#include "verify/trace/causes.h"

static bool is_about(const TraceMessage *message, const char *address) {
  return !address || equal(message->address, address);
}

/* A message for the same line, of the same sender, that was sent after `late` and taken before. */
static const TraceMessage *overtaker_of(const Trace *trace, const TraceMessage *late) {
  const int end = late->received_at < 0 ? trace->steps.count : late->received_at;
  for (int i = late->sent_at + 1; i < end; i++) {
    const TraceMessage *const early = trace->steps.items[i].received;
    if (early && early->sent_at > late->sent_at && equal(early->from, late->from) &&
        equal(early->to, late->to) && equal(early->address, late->address))
      return early;
  }
  return NULL;
}

static const char *race_text(const Trace *trace, const char *address, int *taken_at) {
  const TraceMessage *late = NULL, *early = NULL;
  EACH (i, trace->steps.count)
    EACH (k, trace->steps.items[i].sent.count) {
      const TraceMessage *const message = trace->steps.items[i].sent.items[k];
      const TraceMessage *const other =
          is_about(message, address) ? overtaker_of(trace, message) : NULL;
      if (!other) continue;
      late = message;
      early = other;
    }
  if (!late) return NULL;
  *taken_at = late->received_at;
  return format("%s, sent at step %d, was overtaken by a later %s, and %s.", cite_message(late),
                late->sent_at + 1, early->name,
                late->received_at < 0 ? format("is still on its way to %s", late->to)
                                      : format("%s took it only at %s", late->to,
                                               cite_step(trace, late->received_at, late->to)));
}

/* A message that a controller cannot handle is another's doing. Other failures are most often
   that of a home, which should have kept the caches apart. */
static bool says_much(const Trace *trace, const Step *earlier, const Step *last) {
  if (equal(trace->property, trace->model->properties.items[PROPERTY_PROTOCOL]))
    return !equal(earlier->actor, last->actor);
  const Controller *const controller = controller_of(trace->protocol, earlier->actor);
  return controller && !controller->is_cache;
}

/* The last step before `step` that ran a cell for the address, apart from one that is `told`. */
static const char *earlier_text(const Trace *trace, int step, int told) {
  const Step *const steps = trace->steps.items, *const last = &steps[step];
  int found = -1;
  EACH (i, step)
    if (steps[i].cell && i != told &&
        (!last->address || (steps[i].address && equal(steps[i].address, last->address))) &&
        (found < 0 || says_much(trace, &steps[i], last) || !says_much(trace, &steps[found], last)))
      found = i;
  if (found < 0) return NULL;
  const Step *const earlier = &trace->steps.items[found];
  return format("Before that, %s %s at %s.", earlier->actor, earlier->action,
                cite_step(trace, found, earlier->actor));
}

void explain_failure(Trace *trace) {
  const int step = trace->steps.count - 1;
  if (step < 0) {
    PUSH(trace->cause, format("From the start, %s.", trace->conclusion.items[0]));
    return;
  }
  const Step *const last = &trace->steps.items[step];
  PUSH(trace->cause, format("At %s, %s %s, and then %s.", cite_step(trace, step, last->actor),
                            last->actor, last->action, trace->conclusion.items[0]));
  int told = -1;
  const char *const race = race_text(trace, last->address, &told);
  const char *const earlier = earlier_text(trace, step, told);
  if (race) PUSH(trace->cause, race);
  if (earlier) PUSH(trace->cause, earlier);
}

/* The opening of a failure that is neither a wait nor a stale read: the step that fails, and the
   race that led to it, if there was one. */
#include "verify/trace/causes.h"

enum { MOST_SENTENCES = 3, MOST_SNOOPERS = 2 };

static bool is_about(const TraceMessage *message, const Part *address) {
  return !address || message->address == address;
}

/* A message for the same line, of the same sender, that was sent after `late` and taken before. */
static const TraceMessage *overtaker_of(const Trace *trace, const TraceMessage *late) {
  const int end = late->received_at < 0 ? trace->steps.count : late->received_at;
  for (int i = late->sent_at + 1; i < end; i++) {
    const TraceMessage *const early = trace->steps.items[i].received;
    if (early && early->sent_at > late->sent_at && early->from == late->from &&
        early->to == late->to && early->address == late->address)
      return early;
  }
  return NULL;
}

static const char *race_text(const Trace *trace, const Part *address, int *taken_at) {
  const TraceMessage *late = NULL, *early = NULL;
  EACH_ITEM (const TraceMessage *, message, trace->messages) {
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
                late->received_at < 0 ? format("is still on its way to %s", late->to->name)
                                      : format("%s took it only at %s", late->to->name,
                                               cite_step(trace, late->received_at, late->to)));
}

/* A message that a controller cannot handle is another's doing. Other failures are most often
   that of a home, which should have kept the caches apart. */
static bool says_much(const Trace *trace, const Step *earlier, const Step *last) {
  if (equal(trace->property, trace->model->properties.items[PROPERTY_PROTOCOL]))
    return earlier->actor != last->actor;
  return earlier->actor->controller && !is_cache(earlier->actor);
}

/* Such as "l1[0] snooped GetS in cell ..., and went from M to S". NULL if it ran no cell. */
static const char *snooper_text(const Trace *trace, int step, Line line) {
  const Step *const taken = &trace->steps.items[step];
  Strings cells = {0};
  EACH_ITEM (const TraceMessage *, snooped, taken->sent)
    if (snooped->bus && snooped->cell && snooped->to == line.owner)
      PUSH(cells, format("%s in %s", snooped->name, cite_cell_of(trace, step, snooped)));
  if (!cells.count) return NULL;
  const char *const was = state_name_after(trace, step - 1, line);
  const char *const now = state_name_after(trace, step, line);
  return format("%s snooped %s%s", line.owner->name, join(&cells, " and then "),
                !was || !now ? ""
                : was == now ? format(", and stayed in %s", now)
                             : format(", and went from %s to %s", was, now));
}

static bool has_part_in(const Trace *trace, int step, Line line) {
  return state_after(trace, step - 1, line) > 0 || state_after(trace, step, line) > 0;
}

/* What the snoopers of a step did: those that the failure names, or else those with the line. */
static const char *snoopers_text(const Trace *trace, int step, unsigned accused) {
  const Step *const taken = &trace->steps.items[step];
  Strings named = {0}, others = {0};
  EACH_ITEM (const TraceMessage *, snooped, taken->sent) {
    if (snooped != snooped_by(taken, snooped->to)) continue;
    const Line line = destination(snooped);
    const char *const text = snooper_text(trace, step, line);
    if (!text) continue;
    if (accused >> line.owner->id & 1)
      PUSH(named, text);
    else if (has_part_in(trace, step, line) && others.count < MOST_SNOOPERS)
      PUSH(others, text);
  }
  return named.count || others.count ? join(named.count ? &named : &others, "; ") : NULL;
}

/* The check of single-owner only counts, so the owners are read from the last state. */
static const char *with_owners(const Trace *trace, const char *failure, unsigned *accused) {
  const int step = trace->steps.count - 1;
  EACH (address, equal(trace->property, "single-owner") ? trace->model->addresses->size : 0) {
    Strings owners = {0};
    *accused = 0;
    EACH (cache, trace->description->caches) {
      const Line line = {actor_of(trace, NULL, cache), &trace->addresses[address]};
      if (!HAS(line.owner->controller->rights[RIGHT_OWN], state_after(trace, step, line))) continue;
      PUSH(owners, format("%s in %s", line.owner->name, state_name_after(trace, step, line)));
      *accused |= 1U << cache;
    }
    if (owners.count > 1) return format("%s: %s", failure, listed(&owners));
  }
  return failure;
}

/* The last step before `step` that ran a cell for the address, apart from one that is `told`. */
static const char *earlier_text(const Trace *trace, int step, int told) {
  const Step *const steps = trace->steps.items, *const last = &steps[step];
  int found = -1;
  EACH (i, step)
    if (steps[i].cell && i != told &&
        (!last->address || (steps[i].address && steps[i].address == last->address)) &&
        (found < 0 || says_much(trace, &steps[i], last) || !says_much(trace, &steps[found], last)))
      found = i;
  if (found < 0) return NULL;
  const Step *const earlier = &trace->steps.items[found];
  const char *const snoopers = snoopers_text(trace, found, trace->accused);
  return format("Before that, %s %s at %s%s%s.", earlier->actor->name, earlier->action,
                cite_step(trace, found, earlier->actor), snoopers ? "; " : "",
                snoopers ? snoopers : "");
}

void explain_failure(Trace *trace) {
  const int step = trace->steps.count - 1;
  if (step < 0) {
    PUSH(trace->cause, format("From the start, %s.", trace->conclusion.items[0]));
    return;
  }
  const Step *const last = &trace->steps.items[step];
  unsigned accused = trace->accused;
  const char *const failure = with_owners(trace, trace->conclusion.items[0], &accused);
  PUSH(trace->cause, format("At %s, %s %s, and then %s.", cite_step(trace, step, last->actor),
                            last->actor->name, last->action, failure));
  const char *const snoopers = snoopers_text(trace, step, accused);
  if (snoopers) PUSH(trace->cause, format("In that step, %s.", snoopers));
  int told = -1;
  const char *const race = race_text(trace, last->address, &told);
  const char *const earlier = earlier_text(trace, step, told);
  if (race) PUSH(trace->cause, race);
  if (earlier && trace->cause.count < MOST_SENTENCES) PUSH(trace->cause, earlier);
}

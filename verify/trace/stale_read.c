/* Why a read missed a store. The copies that led to the read form a path, and those of the store's
   value a tree:

       path:  memory -> l2 -> Data -> l1[1]         tree:  l1[0] -> WriteBack -> l2

   If a copy of the path took the place of one of the tree, the value was overwritten. If one of the
   tree ended, with no copy made, where the path went through later, it was dropped. Otherwise it is
   still there, and the read passed it by. */
#include "verify/trace/causes.h"

enum { MOST_PLACES = 3 };

static const char *place_of(const ValueCopy *copy) {
  if (copy->message)
    return format("a %s on its way to %s", copy->message->name, copy->message->to->name);
  if (copy->line.owner == &memory_actor) return "memory";
  return format("%s's %s", copy->line.owner->name,
                copy->var->length  ? copy->var->length->field
                : copy->var->field ? copy->var->field
                                   : copy->var->name);
}

static const char *origin_of(const ValueCopy *copy) {
  return copy->message ? cite_message(copy->message) : place_of(copy);
}

static const char *store_text(const Trace *trace, const StoredValue *store) {
  const Step *const written = &trace->steps.items[store->written_at];
  const Step *const issued = &trace->steps.items[store->issued_at];
  const char *const where = cite_step(trace, store->written_at, written->actor);
  if (written->actor == store->writer)
    return format("%s, which %s wrote at %s", store->name, store->writer->name, where);
  return format("%s, which %s wrote at %s, for %s's %s of %s", store->name, written->actor->name,
                where, store->writer->name, issued->move.rule->event,
                cite_step(trace, store->issued_at, store->writer));
}

static bool is_on_path(const ValueRead *read, const ValueCopy *copy) {
  for (const ValueCopy *on = read->copy; on; on = on->source)
    if (on == copy) return true;
  return false;
}

static bool is_there(const ValueCopy *copy, int step) {
  return copy->made_at <= step && (copy->lost_at < 0 || copy->lost_at > step);
}

/* How far from the read the path went through the place of a loss, after it; or 0. */
static int distance_on_path(const ValueRead *read, const ValueCopy *lost) {
  int distance = 1, found = read->reader == lost->line.owner;
  for (const ValueCopy *on = read->copy; on && on->made_at >= lost->lost_at; on = on->source) {
    distance++;
    if (on->line.owner == lost->line.owner ||
        (on->source && on->source->line.owner == lost->line.owner))
      found = distance;
  }
  return found;
}

/* The copy of the missed value whose end is to blame, or NULL. */
static const ValueCopy *fatal_loss(const ValueHistory *values, const ValueRead *read) {
  const ValueCopy *best = NULL;
  int farthest = 0;
  bool survives = false;
  EACH_ITEM (const ValueCopy *, copy, values->copies)
    survives |= copy->value == read->latest && is_there(copy, read->step);
  EACH_ITEM (const ValueCopy *, copy, values->copies) {
    if (copy->value != read->latest || copy->lost_at < 0 || copy->lost_at > read->step) continue;
    if (copy->replaced_by && is_on_path(read, copy->replaced_by)) return copy;
    if (copy->written_back || copy->copied_at >= copy->lost_at) continue;
    const int distance = distance_on_path(read, copy);
    if ((survives && !distance) || distance < farthest ||
        (best && distance == farthest && copy->lost_at < best->lost_at))
      continue;
    best = copy;
    farthest = distance;
  }
  return best;
}

/* Of the requests that `owner` snooped in a step, the one that made a copy, or else the last. */
static const TraceMessage *snoop_making(const Step *step, const Actor *owner,
                                        const ValueCopy *made) {
  return made && made->snooped && made->snooped->to == owner ? made->snooped
                                                             : snooped_by(step, owner);
}

/* The same for the one that ended a copy: by writing over it, or by leaving the line's state. */
static const TraceMessage *snoop_ending(const Trace *trace, const Actor *owner,
                                        const ValueCopy *lost) {
  const Step *const step = &trace->steps.items[lost->lost_at];
  const int state = state_after(trace, lost->lost_at, lost->line);
  for (int i = step->sent.count - 1; i >= 0 && state >= 0 && !lost->replaced_by; i--) {
    const TraceMessage *const snooped = step->sent.items[i];
    if (snooped->met >= 0 && snooped->to == owner && snooped->met != state) return snooped;
  }
  return snoop_making(step, owner, lost->replaced_by);
}

static const char *loss_text(const Trace *trace, const ValueCopy *lost) {
  const Actor *const owner = lost->line.owner == &memory_actor
                                 ? trace->steps.items[lost->lost_at].actor
                                 : lost->line.owner;
  const char *const where = cite_snoop(trace, lost->lost_at, snoop_ending(trace, owner, lost));
  const ValueCopy *const other = lost->replaced_by;
  if (other)
    return format("%s was overwritten in %s at %s, with %s%s%s.", lost->value->name, place_of(lost),
                  where, other->value->name, other->source ? " out of " : "",
                  other->source ? origin_of(other->source) : "");
  if (lost->message)
    return format("%s was dropped at %s: %s took %s, and did not keep its data.", lost->value->name,
                  where, owner->name, cite_message(lost->message));
  return format("%s was dropped at %s: it left %s, and was not passed on.", lost->value->name,
                where, place_of(lost));
}

/* The step in which a copy left the place before, or was made. */
static int set_out_at(const ValueCopy *copy) {
  return copy->source && copy->source->message ? copy->source->made_at : copy->made_at;
}

/* The store was passed by when the path last drew on a copy that is older than it. */
static const ValueCopy *older_copy(const ValueRead *read, int *step) {
  const ValueCopy *used = read->copy;
  *step = read->step;
  while (used && used->source && (used->message || set_out_at(used) > read->latest->written_at)) {
    *step = used->made_at;
    used = used->source;
  }
  if (*step < read->latest->written_at) *step = read->step;
  return used;
}

/* The copy on the path that was made from `used`, or NULL. */
static const ValueCopy *made_from(const ValueRead *read, const ValueCopy *used) {
  const ValueCopy *made = read->copy;
  while (made && made->source != used) made = made->source;
  return made;
}

static const char *old_copy_text(const ValueCopy *used, int step) {
  if (!used) return "a field that had no value";
  const TraceMessage *const carrier = used->source ? used->source->message : NULL;
  if (carrier && !carrier->bus && used->made_at == step)
    return format("the %s that %s had sent at step %d", carrier->name, carrier->from->name,
                  carrier->sent_at + 1);
  if (used->made_at < 0) return format("the old copy in %s", place_of(used));
  return format("the copy that step %d had left in %s", used->made_at + 1, place_of(used));
}

static const char *passed_by_text(const ValueHistory *values, const ValueRead *read) {
  const Trace *const trace = values->trace;
  int step = 0;
  const ValueCopy *const used = older_copy(read, &step), *const made = made_from(read, used);
  Strings places = {0};
  EACH_ITEM (const ValueCopy *, copy, values->copies)
    if (copy->value == read->latest && is_there(copy, step) && places.count < MOST_PLACES)
      PUSH(places, place_of(copy));
  const Step *const user = &trace->steps.items[step];
  const Actor *actor = user->actor;
  if (used && used->line.owner->controller)
    actor = used->line.owner;
  else if (made && made->made_at == step && made->message && made->message->bus)
    actor = made->message->to; /* It drove a wire from memory. */
  const TraceMessage *const snooped = snoop_making(user, actor, made);
  const char *const cell = cite_cell_of(trace, step, snooped);
  /* The first sentence has given the step of the read. */
  const char *const where = step == read->step && cell
                                ? format("In %s", cell)
                                : format("At %s", cite_snoop(trace, step, snooped));
  return format("%s, %s used %s%s%s.", where, (snooped ? actor : user->actor)->name,
                old_copy_text(used, step),
                places.count ? format(", while %s was in ", read->latest->name) : "",
                listed(&places));
}

/* The step from which the stale value was at the reader, or on its way there. */
static int stale_since(const ValueRead *read) {
  int since = read->step;
  for (const ValueCopy *on = read->copy; on && on->line.owner == read->reader; on = on->source)
    since = on->made_at;
  return since;
}

/* If the step ends an operation that acquires: the step that issued it. Else -1. */
static int synchronisation_ended_by(const Trace *trace, int step) {
  const Step *const last = &trace->steps.items[step];
  for (int i = step; i >= 0 && last->retires; i--) {
    const Step *const issue = &trace->steps.items[i];
    const int operation = issued_operation(issue);
    if (operation >= 0 && issue->actor == last->actor &&
        (!issue->thread || !last->thread || issue->thread == last->thread))
      return operation != OP_LOAD && !HAS(WRITES, operation) ? i : -1;
  }
  return -1;
}

/* The reader's last chance to be rid of its copy: a message that is not for a transaction of its
   own, or the end of an operation that acquires. */
static const char *missed_chance(const Trace *trace, const ValueRead *read) {
  const Line line = {.owner = read->reader, .part = read->latest->address};
  for (int i = read->step - 1; i > stale_since(read); i--) {
    const Step *const step = &trace->steps.items[i];
    const bool is_own = step->actor == read->reader;
    if (acts_on(trace, step, line) &&
        (!is_own || (step->received && !goes_on(step) && !step->retires)))
      return format("%s %s at %s, and that left the stale copy usable.", read->reader->name,
                    is_own ? format("took %s", cite_message(step->received))
                           : format("snooped %s", cite_message(snooped_by(step, read->reader))),
                    cite_step(trace, i, read->reader));
    if (is_own && i > read->latest->written_at && synchronisation_ended_by(trace, i) >= 0)
      return format("%s synchronised at %s, and that left the stale copy usable.",
                    read->reader->name, cite_step(trace, i, read->reader));
  }
  return NULL;
}

static bool has_reached_a_home(const ValueHistory *values, const StoredValue *value, int step) {
  EACH_ITEM (const ValueCopy *, copy, values->copies)
    if (copy->value == value && copy->made_at <= step && !copy->message &&
        !is_cache(copy->line.owner))
      return true;
  return false;
}

/* A writer that has released, and still has the value to itself, has let the flag go first. */
static const char *early_release(const ValueHistory *values, const ValueRead *read) {
  const Trace *const trace = values->trace;
  const StoredValue *const store = read->latest;
  int passed_at = 0, released = -1, sent = -1;
  older_copy(read, &passed_at);
  if (!store->writer || has_reached_a_home(values, store, passed_at)) return NULL;
  for (int i = store->issued_at + 1; i < passed_at; i++) {
    const Step *const step = &trace->steps.items[i];
    const int operation = issued_operation(step);
    if (step->actor != store->writer) continue;
    if (operation >= 0 && operation != OP_STORE && !HAS(READS, operation)) released = i;
    if (released >= 0 && step->sent.count) sent = i;
  }
  if (sent < 0) return NULL;
  return format("%s issued %s at step %d and last sent at %s, before %s had reached a home.",
                store->writer->name, trace->steps.items[released].move.rule->event, released + 1,
                cite_step(trace, sent, store->writer), store->name);
}

/* The last chance of a home that had the stale copy: its part in the reader's synchronisation. */
static const char *missed_chance_of_home(const Trace *trace, const ValueRead *read) {
  int passed_at = 0;
  const ValueCopy *const used = older_copy(read, &passed_at);
  if (!used || used->line.owner == read->reader) return NULL;
  for (int end = passed_at - 1; end > read->latest->written_at; end--) {
    const int start =
        trace->steps.items[end].actor == read->reader ? synchronisation_ended_by(trace, end) : -1;
    for (int i = end; start >= 0 && i > start && i > used->made_at; i--)
      if (trace->steps.items[i].actor == used->line.owner)
        return format("While %s synchronised, %s acted at %s, and that left the stale copy usable.",
                      read->reader->name, used->line.owner->name,
                      cite_step(trace, i, used->line.owner));
  }
  return NULL;
}

/* Where the reader had no copy to give up, its read may have come too early. */
static const char *step_before(const Trace *trace, const ValueRead *read) {
  for (int i = read->issued_at - 1; i > read->latest->written_at; i--) {
    const Step *const step = &trace->steps.items[i];
    if (step->actor == read->reader && step->cell)
      return format("Before the read, %s last acted at %s.", read->reader->name,
                    cite_step(trace, i, read->reader));
  }
  return NULL;
}

static void explain(Trace *trace, const ValueHistory *values, const ValueRead *read) {
  const StoredValue *const seen = read->copy ? read->copy->value : NULL;
  const char *const location = value_text(trace->model->locations, read->location);
  const char *const opening =
      format("At step %d, %s reads %s", read->step + 1, read->reader->name,
             !seen                              ? format("no value for %s", location)
             : seen->location != read->location ? format("%s for %s", seen->name, location)
             : seen->written_at < 0             ? format("the initial %s", seen->name)
                                    : format("%s, of step %d", seen->name, seen->written_at + 1));
  PUSH(trace->cause,
       format("%s, and misses %s.", opening,
              read->latest->written_at < 0 ? format("the initial %s", read->latest->name)
                                           : store_text(trace, read->latest)));
  const ValueCopy *const lost = fatal_loss(values, read);
  PUSH(trace->cause, lost ? loss_text(trace, lost) : passed_by_text(values, read));
  const char *chance = lost ? NULL : missed_chance(trace, read);
  if (!lost && !chance) chance = early_release(values, read);
  if (!lost && !chance) chance = missed_chance_of_home(trace, read);
  if (!lost && !chance) chance = step_before(trace, read);
  if (chance) PUSH(trace->cause, chance);
}

bool explain_stale_read(Trace *trace, const ValueHistory *values, int first_step) {
  for (int i = values->reads.count - 1; i >= 0 && values->reads.items[i].step >= first_step; i--) {
    const ValueRead *const read = &values->reads.items[i];
    if (!read->latest || (read->copy && read->copy->value == read->latest)) continue;
    explain(trace, values, read);
    return true;
  }
  return false;
}

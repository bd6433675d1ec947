#include "verify/trace/history.h"

bool same_line(Line left, Line right) {
  return left.owner == right.owner && left.part == right.part;
}

bool is_cache(const Actor *actor) { return actor->controller && actor->controller->is_cache; }

Line destination(const TraceMessage *message) { return (Line){message->to, message->address}; }

Line line_of_step(const Trace *trace, const Step *step) {
  return (Line){step->actor, step->address  ? step->address
                             : step->thread ? step->thread
                                            : &trace->threads[0]};
}

const char *line_name(Line line) {
  return line.part ? format("%s %s", line.owner->name, line.part->name) : line.owner->name;
}

const StateValue *value_after(const StateEntry *entry, int step) {
  const StateValue *value = &entry->values.items[entry->values.count - 1];
  while (value->since > step) value--;
  return value;
}

static int number_after(const Trace *trace, int step, Line line, Role role) {
  EACH_REF (const StateEntry *, entry, trace->entries)
    if (same_line(line, entry->line) && entry->var->role == role)
      return value_after(entry, step)->number;
  return -1;
}

int state_after(const Trace *trace, int step, Line line) {
  return number_after(trace, step, line, ROLE_STATE);
}

const char *state_name_after(const Trace *trace, int step, Line line) {
  const int state = state_after(trace, step, line);
  return state < 0 ? NULL : line.owner->controller->states.items[state];
}

bool is_busy_after(const Trace *trace, int step, Line line) {
  return number_after(trace, step, line, ROLE_AWAIT) > 0;
}

static bool is_as_after(const Trace *trace, int earlier, int step, Line line) {
  return is_busy_after(trace, step, line)
             ? is_busy_after(trace, earlier, line)
             : state_after(trace, step, line) == state_after(trace, earlier, line);
}

int unchanged_since(const Trace *trace, int step, Line line) {
  int since = step;
  while (since >= 0 && is_as_after(trace, since - 1, step, line)) since--;
  return since;
}

const TraceMessage *snooped_by(const Step *step, const Actor *owner) {
  for (int i = step->sent.count - 1; i >= 0; i--)
    if (step->sent.items[i]->bus && step->sent.items[i]->to == owner) return step->sent.items[i];
  return NULL;
}

bool acts_on(const Trace *trace, const Step *step, Line line) {
  const TraceMessage *const snooped = snooped_by(step, line.owner);
  return snooped ? snooped->address == line.part
                 : step->cell && same_line(line_of_step(trace, step), line);
}

bool goes_on(const Step *step) {
  const RuleKind kind = step->move.rule->kind;
  return kind == RULE_RESUME || (kind == RULE_DELIVER && step->received && !step->received->cell);
}

int issued_operation(const Step *step) {
  return step->move.rule->kind == RULE_ISSUE ? step->event : -1;
}

static const char *replaced_function(const Trace *trace, const CellInfo *cell) {
  const Source *const own = trace->description->sources.items[0];
  EACH (i, cell->place.source == own ? 0 : cell->excerpts.count) {
    const Excerpt *const called = &cell->excerpts.items[i];
    if (called->name && called->body.source == own)
      return format(" with %s() at %s", called->name, short_place(called->body));
  }
  return "";
}

const char *cite_cell_at(const Trace *trace, const CellInfo *cell, int event, Place await) {
  const Mask events = event >= 0 && HAS(cell->events, event) ? BIT(event) : cell->events;
  /* An await in another file does not lead the reader to the cell, so both are given. */
  const bool is_apart = await.source && await.source != cell->place.source;
  return format("cell (%s, %s) at %s%s%s", cell->states_text,
                events_text(trace->description, events),
                short_place(await.source && !is_apart ? await : cell->place),
                is_apart ? format(" (its await is at %s)", short_place(await)) : "",
                replaced_function(trace, cell));
}

const char *cite_cell(const Trace *trace, const CellInfo *cell, int event) {
  return cite_cell_at(trace, cell, event, cell->place);
}

/* The step in which the cell of this one started, as far as the trace shows it. */
static const Step *start_of_cell(const Trace *trace, const Step *step) {
  for (const Step *start = step; start >= trace->steps.items; start--) {
    if (!goes_on(start) && start->cell == step->cell && start->actor == step->actor &&
        (!start->address || !step->address || start->address == step->address))
      return start;
    if (start == trace->steps.items) break;
  }
  return step;
}

const char *cite_cell_of(const Trace *trace, int step, const TraceMessage *snooped) {
  const Step *const taken = &trace->steps.items[step];
  if (snooped) return snooped->cell ? cite_cell(trace, snooped->cell, snooped->event) : NULL;
  if (!taken->cell) return NULL;
  return cite_cell_at(trace, taken->cell, start_of_cell(trace, taken)->event, taken->place);
}

const char *cite_snoop(const Trace *trace, int step, const TraceMessage *snooped) {
  const char *const cell = cite_cell_of(trace, step, snooped);
  return cell ? format("step %d, in %s", step + 1, cell) : format("step %d", step + 1);
}

const char *cite_step(const Trace *trace, int step, const Actor *owner) {
  return cite_snoop(trace, step, snooped_by(&trace->steps.items[step], owner));
}

const char *cite_message(const TraceMessage *message) {
  return format("%s %s from %s", message->name, message->address->name, message->from->name);
}

const char *listed(const Strings *items) {
  if (items->count < 2) return join(items, "");
  const Strings most = {.items = items->items, .count = items->count - 1};
  return format("%s and %s", join(&most, ", "), items->items[most.count]);
}

#include "verify/trace/history.h"

#include <string.h>

const Controller *controller_of(const Protocol *protocol, const char *owner) {
  const Symbol *const symbol = find_symbol(protocol, substring(owner, strcspn(owner, "[")));
  return symbol && symbol->kind == SYMBOL_CONTROLLER ? symbol->controller : NULL;
}

bool same_line(LineName left, LineName right) {
  return equal(left.owner, right.owner) && equal(left.part, right.part);
}

static const StateEntry *entry_after(const Trace *trace, int step, LineName line, Role role) {
  const StateEntries *const entries = step < 0 ? &trace->initial : &trace->steps.items[step].state;
  EACH (i, entries->count) {
    const StateEntry *const entry = &entries->items[i];
    if (entry->var->role == role &&
        same_line(line, (LineName){.owner = entry->owner, .part = entry->part}))
      return entry;
  }
  return NULL;
}

const char *state_after(const Trace *trace, int step, LineName line) {
  const StateEntry *const entry = entry_after(trace, step, line, ROLE_STATE);
  return entry ? entry->value : NULL;
}

const char *await_after(const Trace *trace, int step, LineName line) {
  const StateEntry *const entry = entry_after(trace, step, line, ROLE_AWAIT);
  return entry && !equal(entry->value, value_text(entry->var->domain, 0)) ? entry->value : NULL;
}

static bool is_as_after(const Trace *trace, int earlier, int step, LineName line) {
  if (await_after(trace, step, line)) return await_after(trace, earlier, line) != NULL;
  const char *const state = state_after(trace, step, line);
  return !state || equal(state, state_after(trace, earlier, line));
}

int unchanged_since(const Trace *trace, int step, LineName line) {
  int since = step;
  while (since >= 0 && is_as_after(trace, since - 1, step, line)) since--;
  return since;
}

const TraceMessage *snooped_by(const Step *step, const char *owner) {
  for (int i = step->sent.count - 1; i >= 0; i--)
    if (step->sent.items[i]->bus && equal(step->sent.items[i]->to, owner))
      return step->sent.items[i];
  return NULL;
}

bool acts_on(const Step *step, LineName line) {
  const TraceMessage *const snooped = snooped_by(step, line.owner);
  if (snooped) return equal(snooped->address, line.part);
  const char *const thread = step->thread ? step->thread : "thread 0";
  return step->cell && equal(step->actor, line.owner) &&
         equal(step->address ? step->address : thread, line.part);
}

bool goes_on(const Step *step) {
  const RuleKind kind = step->move.rule->kind;
  return kind == RULE_RESUME || (kind == RULE_DELIVER && step->received && !step->received->cell);
}

static int event_of(const Protocol *protocol, const Rule *rule) {
  if (rule->event)
    EACH (i, protocol->events.count)
      if (equal(protocol->events.items[i].name, rule->event)) return i;
  return -1;
}

int issued_operation(const Trace *trace, const Step *step) {
  return step->move.rule->kind == RULE_ISSUE ? event_of(trace->protocol, step->move.rule) : -1;
}

void add_called_functions(Functions *called, const Node *node) {
  if (node->kind == NODE_CALL && !node->word) {
    bool known = false;
    EACH (i, called->count) known |= called->items[i] == node->symbol->function;
    if (!known) {
      PUSH(*called, node->symbol->function);
      add_called_functions(called, node->symbol->function->body);
    }
  }
  EACH (i, node->children.count) add_called_functions(called, node->children.items[i]);
  if (node->body) add_called_functions(called, node->body);
}

static const char *replaced_function(const Protocol *protocol, const Cell *cell) {
  const Source *const own = protocol->sources.items[0];
  Functions called = {0};
  if (cell->place.source != own) add_called_functions(&called, cell->body);
  EACH (i, called.count)
    if (called.items[i]->body->span.source == own)
      return format(" with %s() at %s", called.items[i]->name,
                    short_place(called.items[i]->body->span));
  return "";
}

const char *cite_cell_at(const Protocol *protocol, const Cell *cell, int event, Place await) {
  const Mask events = event >= 0 && HAS(cell->events, event) ? BIT(event) : cell->events;
  /* An await in another file does not lead the reader to the cell, so both are given. */
  const bool is_apart = await.source && await.source != cell->place.source;
  return format("cell (%s, %s) at %s%s%s", cell->states_text, event_names(protocol, events),
                short_place(await.source && !is_apart ? await : cell->place),
                is_apart ? format(" (its await is at %s)", short_place(await)) : "",
                replaced_function(protocol, cell));
}

const char *cite_cell(const Protocol *protocol, const Cell *cell, int event) {
  return cite_cell_at(protocol, cell, event, cell->place);
}

/* The step in which the cell of this one started, as far as the trace shows it. */
static const Step *start_of_cell(const Trace *trace, const Step *step) {
  for (const Step *start = step; start >= trace->steps.items; start--) {
    if (!goes_on(start) && start->move.rule->cell == step->move.rule->cell &&
        equal(start->actor, step->actor) && start->cell &&
        (!start->address || !step->address || equal(start->address, step->address)))
      return start;
    if (start == trace->steps.items) break;
  }
  return step;
}

const char *cite_cell_of(const Trace *trace, int step, const TraceMessage *snooped) {
  const Protocol *const protocol = trace->protocol;
  const Step *const taken = &trace->steps.items[step];
  if (snooped) return snooped->cell ? cite_cell(protocol, snooped->cell, snooped->event) : NULL;
  if (!taken->cell) return NULL;
  return cite_cell_at(protocol, protocol->cells.items[taken->move.rule->cell],
                      event_of(protocol, start_of_cell(trace, taken)->move.rule), taken->place);
}

const char *cite_snoop(const Trace *trace, int step, const TraceMessage *snooped) {
  const char *const cell = cite_cell_of(trace, step, snooped);
  return cell ? format("step %d, in %s", step + 1, cell) : format("step %d", step + 1);
}

const char *cite_step(const Trace *trace, int step, const char *owner) {
  return cite_snoop(trace, step, snooped_by(&trace->steps.items[step], owner));
}

const char *cite_message(const TraceMessage *message) {
  return format("%s %s from %s", message->name, message->address, message->from);
}

const char *listed(const Strings *items) {
  if (items->count < 2) return join(items, "");
  const Strings most = {.items = items->items, .count = items->count - 1};
  return format("%s and %s", join(&most, ", "), items->items[most.count]);
}

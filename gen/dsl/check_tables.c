#include "gen/dsl/check.h"

#include "base/stop.h"

static bool is_union(const Node *node) { return node->op == OPERATOR_UNION; }

Mask event_set(const Protocol *protocol, const Node *node, Diagnostics *diagnostics) {
  if (is_union(node)) {
    const Mask left = event_set(protocol, node->children.items[0], diagnostics);
    return left | event_set(protocol, node->children.items[1], diagnostics);
  }
  if (node->variable) return 0;
  if (node->kind != NODE_NAME) {
    diagnose(diagnostics, node->span, "write names joined by |, such as Load | Store",
             "expected a set of events");
    return 0;
  }
  const Symbol *const symbol = find_symbol(protocol, node->text);
  if (symbol && symbol->kind == SYMBOL_EVENT) return BIT(symbol->event);
  const Strings names = symbol_names(protocol, SYMBOL_EVENT);
  diagnose(diagnostics, node->place,
           suggest(node->text, &names, "declare it with MESSAGES or EVENTS"),
           "unknown message or event '%s'", node->text);
  return 0;
}

Mask message_set(const Protocol *protocol, const Node *node, Diagnostics *diagnostics) {
  const Mask events = event_set(protocol, node, diagnostics);
  const Mask messages = events_of_kind(protocol, EVENT_MESSAGE);
  if (events & ~messages)
    diagnose(diagnostics, node->span, "name what MESSAGES declares", "%s is not a message",
             event_names(protocol, events & ~messages));
  return events & messages;
}

Mask state_set(const Controller *controller, const Node *node, Diagnostics *diagnostics) {
  if (is_union(node)) {
    const Mask left = state_set(controller, node->children.items[0], diagnostics);
    return left | state_set(controller, node->children.items[1], diagnostics);
  }
  if (node->variable) return 0;
  if (node->kind != NODE_NAME) {
    diagnose(diagnostics, node->span, "write names joined by |, or ANY",
             "expected a set of states");
    return 0;
  }
  const int state = index_of(&controller->states, node->text);
  if (state >= 0) return BIT(state);
  if (equal(node->text, "ANY")) return BIT(controller->states.count) - 1;
  diagnose(diagnostics, node->place,
           suggest(node->text, &controller->states,
                   format("its states are %s", join(&controller->states, ", "))),
           "unknown state '%s' of %s", node->text, controller->name);
  return 0;
}

static void add_phases(const Protocol *protocol, Cell *cell, const Node *node,
                       Diagnostics *diagnostics) {
  if (is_union(node)) {
    EACH (side, 2) add_phases(protocol, cell, node->children.items[side], diagnostics);
    return;
  }
  Mask phases = BIT(PHASE_STABLE);
  if (node->kind == NODE_CALL) {
    const int count = node->children.count;
    const Mask waiting = events_of_kind(protocol, EVENT_MESSAGE) | BIT(PHASE_CONDITION);
    if (count == 1 && equal(node->text, "ALWAYS"))
      phases |= waiting;
    else if (count == 1 && equal(node->text, "WAITING"))
      phases = waiting;
    else if (count == 2 && equal(node->text, "AWAITING"))
      phases = message_set(protocol, node->children.items[1], diagnostics);
    else {
      diagnose(diagnostics, node->span,
               "write AWAITING(states, messages), WAITING(states) or ALWAYS(states)",
               "expected a set of states");
      return;
    }
    node = node->children.items[0];
  }
  const Mask states = state_set(cell->controller, node, diagnostics);
  cell->covers_busy |= states && phases & ~BIT(PHASE_STABLE);
  EACH (state, cell->controller->states.count)
    if (HAS(states, state)) cell->phases[state] |= phases;
}

/* An earlier cell that covers part of this one, or NULL. */
static const Cell *overlapped(const Cell *cell, int *state) {
  const Controller *const controller = cell->controller;
  for (*state = 0; *state < controller->states.count; ++*state)
    for (int event = 0; cell->phases[*state] && event < MAX_EVENTS; event++) {
      const Cell *const earlier = HAS(cell->events, event)
                                      ? find_cell(controller, *state, cell->phases[*state], event)
                                      : NULL;
      if (earlier) return earlier;
    }
  return NULL;
}

static void check_overlap(const Protocol *protocol, const Cell *cell, Diagnostics *diagnostics) {
  const Controller *const controller = cell->controller;
  int state = 0;
  const Cell *const earlier = overlapped(cell, &state);
  if (earlier && !cell->replaces)
    diagnose(diagnostics, cell->place,
             "remove one of the two, or write REPLACE to replace the earlier one",
             "duplicate cell: %s already has (%s, %s) at %s", controller->name,
             controller->states.items[state], event_names(protocol, earlier->events & cell->events),
             place_name(earlier->place));
  bool covers = false;
  EACH (i, controller->states.count) covers |= cell->phases[i] && cell->events;
  if (!earlier && cell->replaces && covers)
    diagnose(diagnostics, cell->place, "write ON for a new cell",
             "there is no earlier cell to replace");
}

static void add_to_entry(Cells *entry, const Cell *cell, int state) {
  int kept = 0;
  EACH (i, entry->count)
    if (entry->items[i]->phases[state] & ~cell->phases[state])
      entry->items[kept++] = entry->items[i];
  entry->count = kept;
  PUSH(*entry, cell);
}

static void add_to_table(Controller *controller, const Cell *cell) {
  PUSH(controller->cells, cell);
  EACH (event, MAX_EVENTS) {
    if (!HAS(cell->events, event)) continue;
    if (!controller->table[event])
      controller->table[event] = NEW_ARRAY(Cells, controller->states.count);
    EACH (state, controller->states.count)
      if (cell->phases[state]) add_to_entry(&controller->table[event][state], cell, state);
  }
}

static void check_events(const Protocol *protocol, const Cell *cell, Diagnostics *diagnostics) {
  const Controller *const controller = cell->controller;
  const Place place = cell->event_set->span;
  if (cell->events & ALL_OPERATIONS && !controller->is_cache)
    diagnose(diagnostics, place, "threads issue operations at a CACHE; send a message from there",
             "%s is a home, which has no threads", controller->name);
  if (cell->events & FENCES && (cell->events & ~FENCES || cell->state_set->kind != NODE_NAME ||
                                !equal(cell->state_set->text, "ANY")))
    diagnose(diagnostics, cell->place, "write ON(ANY, Fence) as a cell of its own",
             "a fence has no line, and so no state");
  if (cell->events & events_of_kind(protocol, EVENT_STARTED) && cell->covers_busy)
    diagnose(diagnostics, cell->place, "name stable states only",
             "start() needs a line that is not busy");
}

void check_tables(Protocol *protocol, Diagnostics *diagnostics) {
  EACH (i, protocol->cells.count) {
    stop_if_asked();
    Cell *const cell = protocol->cells.items[i];
    Controller *const controller = protocol->controllers.items[cell->controller->index];
    cell->phases = NEW_ARRAY(Mask, controller->states.count);
    cell->states_text = node_text(cell->state_set);
    add_phases(protocol, cell, cell->state_set, diagnostics);
    cell->events = event_set(protocol, cell->event_set, diagnostics);
    check_events(protocol, cell, diagnostics);
    check_overlap(protocol, cell, diagnostics);
    add_to_table(controller, cell);
  }
  int kinds = 0;
  EACH (i, protocol->controllers.count) kinds += protocol->controllers.items[i]->is_cache;
  if (!kinds)
    diagnose(diagnostics, (Place){.source = protocol->sources.items[0], .length = 1, .line = 1},
             "declare one, as in CACHE(l1, I, V); docs/tutorial.md starts from an empty file",
             "the protocol has no cache");
  EACH_ITEM (const Controller *, controller, protocol->controllers)
    if (kinds > 1 && controller->is_cache && !controller->instances)
      diagnose(diagnostics, controller->place,
               format("add INSTANCES(%s, count, threads)", controller->name),
               "with several kinds of cache, each needs its number");
}

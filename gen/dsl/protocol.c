#include "gen/dsl/check.h"
#include "gen/dsl/parse.h"
#include "gen/dsl/reach.h"
#include "gen/dsl/released_names.h"

#include <ctype.h>
#include <string.h>

const char *const built_in_properties[] = {"protocol", "swmr",     "single-owner", "data-value",
                                           "deadlock", "livelock", "ordering",     NULL};

/* A first reading finds the names that give way. */
static void give_way(Protocol *protocol, const Tokens *tokens) {
  Protocol trial = {.title = "", .sources = protocol->sources};
  parse_protocol(&trial, tokens, &(Diagnostics){0});
  protocol->taken_names = trial.taken_names;
  EACH_REF (Token *, token, *tokens)
    if (token->kind == TOKEN_NAME && is_bundled(token->place.source))
      token->text = our_spelling(&protocol->taken_names, token->text);
}

/* Whether a cell that cannot run would decide what the controller does: that it evicts, that it is
   on a bus, or that it has named transient states. */
static bool would_decide(const Protocol *protocol, const Cell *cell) {
  const ControllerReach *const reach = &protocol->reach->controllers[cell->controller->index];
  const Mask unserved = cell->events & ~reach->served;
  if (unserved & (BIT(EVENT_EVICT) | bus_messages(protocol))) return true;
  return cell->body->traits & MAY_PERFORM && may_complete_late(protocol, cell) &&
         !reach->completes_late;
}

static void infer_from_reach(Protocol *protocol) {
  const Reach *const reach = protocol->reach = find_reach(protocol, NULL);
  protocol->knows_words = reach->knows_words;
  EACH (i, protocol->controllers.count) {
    Controller *const controller = protocol->controllers.items[i];
    controller->events = reach->controllers[i].served;
    controller->completes_late = reach->controllers[i].completes_late;
    protocol->completes_late |= controller->completes_late;
  }
  EACH (i, protocol->cells.count)
    if (would_decide(protocol, protocol->cells.items[i]))
      note_correction(&protocol->correction, 3, "a cell that never runs");
}

const Protocol *protocol_compile(const char *name, const Source *source, const Sources *saved,
                                 Diagnostics *diagnostics) {
  Protocol *const protocol = NEW_WITH(Protocol, .name = name, .title = "");
  const int earlier_errors = diagnostics->count;
  diagnostics->warnings = (Strings){0};
  const Tokens tokens = lex(source, saved, &protocol->sources, diagnostics);
  protocol->warnings = diagnostics->warnings;
  EACH (i, protocol->sources.count)
    if (strstr(protocol->sources.items[i]->text, "\\\n") || protocol->warnings.count)
      note_correction(&protocol->correction, 2, "a backslash at the end of a line");
  /* Names that a missing file would have declared would all be reported as unknown. */
  if (diagnostics->count > earlier_errors) return NULL;
  give_way(protocol, &tokens);
  if (!parse_protocol(protocol, &tokens, diagnostics)) return NULL;
  check_tables(protocol, diagnostics);
  if (check_types(protocol, diagnostics)) check_contexts(protocol, diagnostics);
  if (diagnostics->count > earlier_errors) return NULL;
  infer_from_reach(protocol);
  return protocol;
}

Symbol *find_symbol(const Protocol *protocol, const char *name) {
  return look_up_name(&protocol->symbol_table, name);
}

const Cell *find_cell(const Controller *controller, int state, Mask phases, int event) {
  if (!controller->table[event]) return NULL;
  const Cells *const cells = &controller->table[event][state];
  for (int i = cells->count - 1; i >= 0; i--)
    if (cells->items[i]->phases[state] & phases) return cells->items[i];
  return NULL;
}

Mask events_in_force(const Cell *cell, Mask states, Mask phases) {
  const Controller *const controller = cell->controller;
  Mask events = 0;
  EACH (event, MAX_EVENTS) {
    if (!HAS(cell->events, event)) continue;
    for (int state = 0; state < controller->states.count && !HAS(events, event); state++) {
      const Cells *const cells = &controller->table[event][state];
      Mask left = HAS(states, state) ? cell->phases[state] & phases : 0;
      for (int i = cells->count - 1; left && i >= 0; left &= ~cells->items[i--]->phases[state])
        if (cells->items[i] == cell) events |= BIT(event);
    }
  }
  return events;
}

bool cell_in_force(const Cell *cell) { return events_in_force(cell, ~(Mask)0, ~(Mask)0) != 0; }

Mask possible_events(const Controller *controller) {
  return controller->operations | ~ALL_OPERATIONS;
}

bool may_complete_late(const Protocol *protocol, const Cell *cell) {
  const Mask late =
      events_of_kind(protocol, EVENT_MESSAGE) | events_of_kind(protocol, EVENT_AUTOMATIC);
  return cell->controller->is_cache && !(cell->events & ~late);
}

const char *event_names(const Protocol *protocol, Mask events) {
  Strings names = {0};
  EACH (event, protocol->events.count)
    if (HAS(events, event)) PUSH(names, protocol->events.items[event].name);
  return join(&names, " | ");
}

const char *cell_name(const Protocol *protocol, const Cell *cell) {
  return format("(%s, %s)", cell->states_text, event_names(protocol, cell->events));
}

const char *node_text(const Node *node) {
  Text text = {0};
  const char *const start = node->span.source->text + node->span.offset;
  EACH (i, node->span.length) {
    if (start[i] == '\\' && start[i + 1] == '\n') {
      i++;
      continue;
    }
    if (!isspace((unsigned char)start[i]))
      text_add_bytes(&text, start + i, 1);
    else if (!isspace((unsigned char)start[i + 1]))
      text_add(&text, " ");
  }
  return printable(text_string(&text));
}

Mask events_of_kind(const Protocol *protocol, EventKind kind) {
  Mask events = 0;
  EACH (event, protocol->events.count)
    if (protocol->events.items[event].kind == kind) events |= BIT(event);
  return events;
}

bool all_of_kind(const Protocol *protocol, Mask events, EventKind kind) {
  return !(events & (BIT(protocol->events.count) - 1) & ~events_of_kind(protocol, kind));
}

Mask bus_messages(const Protocol *protocol) {
  Mask events = 0;
  EACH (event, protocol->events.count)
    if (protocol->events.items[event].bus) events |= BIT(event);
  return events;
}

const char *model_names(const Protocol *protocol) {
  return protocol->second_model
             ? format("%s and %s", protocol->memory_model, protocol->second_model)
             : protocol->memory_model;
}

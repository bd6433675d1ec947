#include "gen/dsl/check.h"
#include "gen/dsl/parse.h"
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
  EACH (i, tokens->count) {
    Token *const token = &tokens->items[i];
    if (token->kind == TOKEN_NAME && is_bundled(token->place.source))
      token->text = our_spelling(&protocol->taken_names, token->text);
  }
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
      protocol->correction = "a backslash at the end of a line";
  /* Names that a missing file would have declared would all be reported as unknown. */
  if (diagnostics->count > earlier_errors) return NULL;
  give_way(protocol, &tokens);
  if (!parse_protocol(protocol, &tokens, diagnostics)) return NULL;
  check_tables(protocol, diagnostics);
  if (check_types(protocol, diagnostics)) check_contexts(protocol, diagnostics);
  return diagnostics->count > earlier_errors ? NULL : protocol;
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

bool cell_in_force(const Cell *cell) {
  const Controller *const controller = cell->controller;
  EACH (event, MAX_EVENTS) {
    if (!HAS(cell->events, event)) continue;
    EACH (state, controller->states.count) {
      const Cells *const cells = &controller->table[event][state];
      Mask left = cell->phases[state];
      for (int i = cells->count - 1; left && i >= 0; left &= ~cells->items[i--]->phases[state])
        if (cells->items[i] == cell) return true;
    }
  }
  return false;
}

Mask possible_events(const Controller *controller) {
  return controller->operations | ~ALL_OPERATIONS;
}

bool may_complete_late(const Protocol *protocol, const Cell *cell) {
  EACH (event, protocol->events.count) {
    const EventKind kind = protocol->events.items[event].kind;
    if (HAS(cell->events, event) && kind != EVENT_MESSAGE && kind != EVENT_AUTOMATIC) return false;
  }
  return cell->controller->is_cache;
}

/* Printed tables count acknowledgements below zero. Other files rely on that being a violation. */
int standard_least(const Protocol *protocol, const Variable *number) {
  return protocol->completes_late && !number->most ? -PLAIN_INT_MOST : 0;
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

const char *model_names(const Protocol *protocol) {
  return protocol->second_model
             ? format("%s and %s", protocol->memory_model, protocol->second_model)
             : protocol->memory_model;
}

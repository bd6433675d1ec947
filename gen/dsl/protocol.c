#include "gen/dsl/check.h"
#include "gen/dsl/parse.h"

#include <ctype.h>

const char *const built_in_properties[] = {"protocol", "swmr",     "single-owner", "data-value",
                                           "deadlock", "livelock", "ordering",     NULL};

const Protocol *protocol_compile(const char *name, const Source *source, const Sources *saved,
                                 Diagnostics *diagnostics) {
  Protocol *const protocol = NEW_WITH(Protocol, .name = name, .title = "");
  const int earlier_errors = diagnostics->count;
  const Tokens tokens = lex(source, saved, &protocol->sources, diagnostics);
  /* Names that a missing file would have declared would all be reported as unknown. */
  if (diagnostics->count > earlier_errors) return NULL;
  if (!parse_protocol(protocol, &tokens, diagnostics)) return NULL;
  check_tables(protocol, diagnostics);
  if (check_types(protocol, diagnostics)) check_contexts(protocol, diagnostics);
  return diagnostics->count > earlier_errors ? NULL : protocol;
}

const Cell *find_cell(const Controller *controller, int state, Mask phases, int event) {
  for (int i = controller->cells.count - 1; i >= 0; i--) {
    const Cell *const cell = controller->cells.items[i];
    if (HAS(cell->events, event) && cell->phases[state] & phases) return cell;
  }
  return NULL;
}

bool cell_in_force(const Cell *cell) {
  const Controller *const controller = cell->controller;
  EACH (state, controller->states.count)
    EACH (event, MAX_EVENTS) {
      Mask left = HAS(cell->events, event) ? cell->phases[state] : 0;
      for (int i = controller->cells.count - 1; left && controller->cells.items[i] != cell; i--)
        if (HAS(controller->cells.items[i]->events, event))
          left &= ~controller->cells.items[i]->phases[state];
      if (left) return true;
    }
  return false;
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
    if (!isspace((unsigned char)start[i]))
      text_add_bytes(&text, start + i, 1);
    else if (!isspace((unsigned char)start[i + 1]))
      text_add(&text, " ");
  }
  return printable(text_string(&text));
}

#include "verify/check/evictions.h"

#include "verify/check/coverage.h"

Strings caches_without_eviction(const Protocol *protocol) {
  Strings names = {0};
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    if (controller->rights[RIGHT_READ] && !HAS(controller->events, EVENT_EVICT))
      PUSH(names, controller->name);
  }
  return names;
}

typedef struct {
  const Controller *controller;
  Mask entered; /* The states that `next` may be given. */
  LIST(const Function *) followed;
} Effects;

static void follow(Effects *effects, const Node *node) {
  if (!node) return;
  EACH (i, node->children.count) follow(effects, child(node, i));
  /* A walk is about other lines. */
  if (node->word != WORD_FOR_EACH || child(node, 0)->word != WORD_OTHER_LINES)
    follow(effects, node->body);
  if (node->kind != NODE_CALL) return;
  if (node->word == WORD_NEXT) {
    const int state = child(node, 0)->kind == NODE_NAME
                          ? index_of(&effects->controller->states, child(node, 0)->text)
                          : -1;
    effects->entered |= state < 0 ? ~(Mask)0 : BIT(state);
  }
  if (node->word || !node->symbol || !node->symbol->function) return;
  EACH (i, effects->followed.count)
    if (effects->followed.items[i] == node->symbol->function) return;
  PUSH(effects->followed, node->symbol->function);
  follow(effects, node->symbol->function->body);
}

/* Follows the Evict cells from state to state, as a line may leave in several steps. */
static Mask states_on_the_way_out(const Controller *controller, int from) {
  Mask reached = BIT(from);
  for (Mask before = 0; before != reached;) {
    before = reached;
    EACH (state, controller->states.count) {
      const Cell *const cell = find_cell(controller, state, BIT(PHASE_STABLE), EVENT_EVICT);
      if (!HAS(reached, state) || !cell) continue;
      /* A state that stalls its eviction waits for something else to move the line. */
      if (only_stalls(cell->body)) return ~(Mask)0;
      Effects effects = {.controller = controller};
      follow(&effects, cell->body);
      reached |= effects.entered;
    }
  }
  return reached;
}

void warn_of_idle_evictions(const Protocol *protocol, Strings *warnings) {
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    for (int state = 1; state < controller->states.count; state++) {
      const Cell *const cell = find_cell(controller, state, BIT(PHASE_STABLE), EVENT_EVICT);
      if (!cell || HAS(states_on_the_way_out(controller, state), 0)) continue;
      PUSH(*warnings,
           format("%s: %s's Evict in %s never frees its line, as no next(%s) follows it; the races "
                  "of a real eviction are not searched",
                  place_name(cell->place), controller->name, controller->states.items[state],
                  controller->states.items[0]));
    }
  }
}

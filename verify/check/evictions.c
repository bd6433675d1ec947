#include "verify/check/evictions.h"

#include "gen/lower/client.h"

Strings caches_without_eviction(const Protocol *protocol) {
  const Description *const description = describe(protocol, NULL);
  Strings names = {0};
  EACH_REF (const ControllerInfo *, controller, description->controllers)
    if (controller->rights[RIGHT_READ] && !HAS(controller->events, EVENT_EVICT))
      PUSH(names, controller->name);
  return names;
}

static const CellInfo *eviction_in(const Description *description, const ControllerInfo *controller,
                                   int state) {
  return cell_for(description, controller, state, BIT(PHASE_STABLE), EVENT_EVICT);
}

/* Follows the Evict cells from state to state, as a line may leave in several steps. */
static bool may_leave(const Description *description, const ControllerInfo *controller, int from) {
  Mask reached = BIT(from);
  for (Mask before = 0; before != reached;) {
    before = reached;
    EACH (state, controller->states.count) {
      const CellInfo *const cell =
          HAS(reached, state) ? eviction_in(description, controller, state) : NULL;
      if (!cell) continue;
      /* A state that stalls its eviction waits for something else to move the line. */
      if (cell->only_stalls) return true;
      reached |= cell->entered;
    }
  }
  return HAS(reached, 0);
}

void warn_of_idle_evictions(const Protocol *protocol, Strings *warnings) {
  const Description *const description = describe(protocol, NULL);
  EACH_REF (const ControllerInfo *, controller, description->controllers) {
    for (int state = 1; state < controller->states.count; state++) {
      const CellInfo *const cell = eviction_in(description, controller, state);
      if (!cell || may_leave(description, controller, state)) continue;
      PUSH(*warnings,
           format("%s: %s's Evict in %s never frees its line, as no next(%s) follows it; the races "
                  "of a real eviction are not searched",
                  place_name(cell->place), controller->name, controller->states.items[state],
                  controller->states.items[0]));
    }
  }
}

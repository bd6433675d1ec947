#include "engine/hunt/drain.h"

#include "engine/hunt/random.h"

#include <string.h>

/* With many caches at work, a walk gets to the end long before a search by levels would. */
static bool walk_drains(Stepper *stepper, int steps, uint64_t *work) {
  Random random = {0};
  EACH (i, steps) {
    const Enabled enabled = involuntary_steps(stepper);
    if (!has_outstanding_work(stepper)) return true;
    if (!enabled.count) break;
    ++*work;
    if (try_step(stepper, enabled.items[pick(&random, enabled.count)]) == STEP_FAILED) return true;
  }
  return false;
}

static Drain search_levels(Stepper *stepper, Interner *states, int most_states, uint64_t *work) {
  const size_t bytes = (size_t)stepper->layout->words * sizeof *stepper->state;
  for (int done = 0; done < states->count; done++) {
    if (states->count > most_states) return DRAIN_UNKNOWN;
    memcpy(stepper->state, interned_bytes(states, done), bytes);
    if (!has_outstanding_work(stepper)) return DRAIN_POSSIBLE;
    const Enabled enabled = involuntary_steps(stepper);
    EACH (i, enabled.count) {
      ++*work;
      if (try_step(stepper, enabled.items[i]) == STEP_FAILED) return DRAIN_POSSIBLE;
      intern_bytes(states, stepper->state, bytes);
      memcpy(stepper->state, stepper->before, bytes);
    }
  }
  return DRAIN_IMPOSSIBLE;
}

Drain explore_drain(Stepper *stepper, int most_states, uint64_t *work) {
  const size_t bytes = (size_t)stepper->layout->words * sizeof *stepper->state;
  Interner states = {0};
  intern_bytes(&states, stepper->state, bytes);
  const Drain drain = walk_drains(stepper, most_states, work)
                          ? DRAIN_POSSIBLE
                          : search_levels(stepper, &states, most_states, work);
  memcpy(stepper->state, interned_bytes(&states, 0), bytes);
  interner_free(&states);
  return drain;
}

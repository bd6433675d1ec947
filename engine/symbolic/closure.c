/* A round takes the other caches as the views so far allow them to be, and follows the viewed cache
   through every step until it meets nothing new. Nearly all views turn up with two or three caches,
   where a round is cheap, so each size is closed before the next is tried. A size that adds views
   sends the work back to the first. */
#include "engine/symbolic/closure.h"

/* The views after a step that added some. */
typedef struct {
  BDD views;
  const Rule *rule;
} Growth;

typedef LIST(Growth) History;

/* Notes the failure, if there is one. */
static bool admits_failure(Closure *closure, const SizedSystem *system, BDD views) {
  const int mark = holding();
  bool found = false;
  for (int i = 0; !found && i < system->failures.count; i++) {
    const Failure *const failure = &system->failures.items[i];
    const BDD fitting = views_within(views, &failure->states);
    found = invariant_admits(system, fitting, failure->states.rest);
    if (found) {
      closure->failed = system;
      closure->failure = failure;
      store(&closure->failing_views, fitting);
    }
    release(mark);
  }
  return found;
}

/* Returns whether it found new views. */
static bool take_step(Closure *closure, BDD relation, BDD changed) {
  const int mark = holding();
  const BDD before = closure->views;
  const BDD more = either(before, views_after(closure->space, before, relation, changed));
  store(&closure->views, more);
  release(mark);
  return more != before;
}

/* `history` may be NULL. */
static void run_round(Closure *closure, const SizedSystem *system, const Transitions *steps,
                      History *history) {
  const Surroundings around = surroundings_of(system, closure->views);
  BDD *const relations = NEW_ARRAY(BDD, steps->count);
  EACH (i, steps->count) relations[i] = seen_by_view(&around, &steps->items[i]);
  for (int i = 0, idle = 0; idle < steps->count; i = (i + 1) % steps->count) {
    idle = take_step(closure, relations[i], steps->items[i].changed) ? 0 : idle + 1;
    if (history && !idle)
      PUSH(*history, (Growth){.views = hold(closure->views), .rule = steps->items[i].rule});
  }
}

/* Makes the last round again, a move at a time, and goes back to the first that lets a failure in.
 */
static void find_culprit(Closure *closure, const SizedSystem *system, BDD before) {
  History history = {0};
  store(&closure->views, before);
  run_round(closure, system, &system->single, &history);
  for (int first = 0, end = history.count; first < end;) {
    const int middle = (first + end) / 2;
    if (admits_failure(closure, system, history.items[middle].views)) {
      closure->last = history.items[middle].rule;
      end = middle;
    } else {
      first = middle + 1;
    }
  }
}

static void note_figures(const Closure *closure, int caches) {
  SymbolicFigures *const figures = closure->figures;
  figures->caches = caches;
  figures->rounds++;
  figures->nodes = bdd_nodecount(closure->views);
  figures->bytes = diagram_bytes();
}

/* Returns false at a failure. */
static bool close_size(Closure *closure, const SizedSystem *system) {
  const int mark = holding();
  store(&closure->views, either(closure->views, system->initial_views));
  admits_failure(closure, system, closure->views);
  for (BDD before = NEVER; !closure->failed && before != closure->views;) {
    before = release_but(mark, closure->views);
    run_round(closure, system, &system->grouped, NULL);
    note_figures(closure, system->caches);
    if (before != closure->views && admits_failure(closure, system, closure->views))
      find_culprit(closure, system, before);
  }
  release(mark);
  return !closure->failed;
}

bool close_views(Closure *closure) {
  BDD closed[MAX_BOUND + 1] = {0}; /* The views with which each size was last found closed. */
  for (int caches = 1; caches <= closure->space->bound; caches++) {
    if (!closure->systems[caches])
      closure->systems[caches] = new_system(closure->space, caches);
    else if (closed[caches] == closure->views)
      continue;
    if (!close_size(closure, closure->systems[caches])) return false;
    store(&closed[caches], closure->views);
    caches = 0;
  }
  return true;
}

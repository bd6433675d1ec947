/* A round takes the other caches as the views so far allow them to be, and follows the viewed cache
   through every step until it meets nothing new. Nearly all views turn up with two or three caches,
   where a round is cheap, so each size is closed before the next is tried. A size that adds views
   sends the work back to the first. */
#include "engine/symbolic/views/closure.h"

#include "base/audit.h"

/* The views after a step, or after a round at some size, that added some. */
typedef struct {
  BDD views;
  const Rule *rule;
  const SizedSystem *system;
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

/* The first growth whose views let a failure in at this size, or the number of growths. */
static int first_failing(Closure *closure, const SizedSystem *system, const History *history) {
  int first = 0;
  for (int end = history->count; first < end;) {
    const int middle = (first + end) / 2;
    if (admits_failure(closure, system, history->items[middle].views))
      end = middle;
    else
      first = middle + 1;
  }
  return first;
}

/* Makes the round that let the failure in again, a move at a time. It may be of a smaller size. */
static void find_culprit(Closure *closure, const SizedSystem *system, const History *rounds) {
  const int round = first_failing(closure, system, rounds);
  const SizedSystem *const stepping = round < rounds->count ? rounds->items[round].system : NULL;
  if (!stepping) return;
  History steps = {0};
  store(&closure->views, rounds->items[round - 1].views);
  run_round(closure, stepping, &stepping->single, &steps);
  const int step = first_failing(closure, system, &steps);
  if (step < steps.count) closure->last = steps.items[step].rule;
}

/* Returns whether there are new views. `system` is NULL for initial ones. */
static bool note_round(const Closure *closure, const SizedSystem *system, History *rounds) {
  if (rounds->count && rounds->items[rounds->count - 1].views == closure->views) return false;
  PUSH(*rounds, (Growth){.views = bdd_addref(closure->views), .system = system});
  return true;
}

static void note_figures(const Closure *closure, int caches) {
  SymbolicFigures *const figures = closure->figures;
  figures->caches = caches;
  figures->rounds++;
  figures->nodes = bdd_nodecount(closure->views);
  figures->bytes = diagram_bytes();
}

/* The views speak of the homes' part and block 0 as they are before a step, and only grow. */
static void audit_views(const Closure *closure, const History *rounds) {
  const BDD viewed = both(closure->space->homes, closure->space->blocks[0]);
  ASSERT(except(variables_of(closure->views), viewed) == ALWAYS);
  ASSERT(without(rounds->items[rounds->count - 1].views, closure->views) == NEVER);
}

/* Returns false at a failure. */
static bool close_size(Closure *closure, const SizedSystem *system, History *rounds) {
  const int mark = holding();
  store(&closure->views, either(closure->views, system->initial_views));
  note_round(closure, NULL, rounds);
  for (bool grows = true; grows && !admits_failure(closure, system, closure->views);
       release(mark)) {
    run_round(closure, system, &system->grouped, NULL);
    if (is_auditing()) audit_views(closure, rounds);
    note_figures(closure, system->caches);
    grows = note_round(closure, system, rounds);
  }
  if (closure->failed) find_culprit(closure, system, rounds);
  release(mark);
  return !closure->failed;
}

bool close_views(Closure *closure) {
  BDD closed[MAX_BOUND + 1] = {0}; /* The views with which each size was last found closed. */
  History rounds = {0};
  for (int caches = 1; caches <= closure->space->block_count; caches++) {
    if (!closure->systems[caches]) {
      set_cache_count(closure->model, caches);
      closure->systems[caches] = new_system(closure->space, closure->deadness);
    } else if (closed[caches] == closure->views) {
      continue;
    }
    if (!close_size(closure, closure->systems[caches], &rounds)) return false;
    store(&closed[caches], closure->views);
    caches = 0;
  }
  return true;
}

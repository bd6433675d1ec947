/* Leaves steps out, and replays the rest loosely: a step that is no longer enabled gives way to one
   of another cell for the same event, or is skipped. So dropping a Load drops its messages too, and
   a later GetS is taken in I if the directory is no longer in S. A replay that fails in the same
   way, in fewer steps, becomes the run. */
#include "engine/hunt/shrink.h"

#include "base/stop.h"
#include "engine/hunt/drain.h"
#include "engine/hunt/swarm.h"

#include <stdlib.h>
#include <string.h>

enum { MOST_WORK = 1000000, SUSPECT_STATES = 300 };

typedef struct {
  Stepper *stepper;
  const Model *model;
  int property;
  bool is_livelock;
  const uint64_t *marked_state;
  Run *run;
  bool *dropped; /* For each of its steps. */
  Run replay;
  bool fails;
  uint64_t work;
} Shrinker;

typedef enum { SAME_CACHE, SAME_ADDRESS, SAME_THREAD, GROUPINGS } Grouping;

static const Rule *rule_at(const Shrinker *shrinker, Step step) {
  return &shrinker->model->rules.items[rule_of(step)];
}

static int group_of(const Shrinker *shrinker, Step step, Grouping grouping) {
  const StepFields *const fields = &shrinker->stepper->fields[rule_of(step)];
  if (grouping == SAME_ADDRESS) return fields->address.mask ? field_of(step, fields->address) : -1;
  const int cache = fields->cache.mask ? field_of(step, fields->cache) : -1;
  return grouping == SAME_CACHE ? cache : (cache + 1) << 8 | field_of(step, fields->thread);
}

/* 0 if one cannot stand for the other. */
static int likeness(const Shrinker *shrinker, Step wanted, Step step) {
  const Rule *const original = rule_at(shrinker, wanted), *const rule = rule_at(shrinker, step);
  EACH (grouping, GROUPINGS)
    if (group_of(shrinker, wanted, (Grouping)grouping) !=
        group_of(shrinker, step, (Grouping)grouping))
      return 0;
  if (!same_event(rule, original)) return !rule->voluntary && same_actor(rule, original);
  return 2 + ((uint32_t)wanted == (uint32_t)step);
}

static bool find_substitute(Shrinker *shrinker, Step wanted, Step *substitute) {
  Stepper *const stepper = shrinker->stepper;
  const Rule *const rule = rule_at(shrinker, wanted);
  const int actor = rule->parameter_count && rule->parameters[0]->domain->kind == DOMAIN_CACHE
                        ? field_of(wanted, stepper->fields[rule_of(wanted)].cache)
                        : stepper->actors - 1;
  const Enabled enabled =
      rule->voluntary ? voluntary_steps(stepper, actor) : involuntary_steps(stepper);
  int best = 0;
  EACH (i, enabled.count) {
    const int score = likeness(shrinker, wanted, enabled.items[i]);
    if (score <= best) continue;
    best = score;
    *substitute = enabled.items[i];
  }
  return best > 0;
}

static bool state_fails(Shrinker *shrinker) {
  Stepper *const stepper = shrinker->stepper;
  if (shrinker->property == MARKED_STATE)
    return !memcmp(stepper->state, shrinker->marked_state,
                   (size_t)stepper->layout->words * sizeof *stepper->state);
  if (shrinker->property == shrinker->model->deadlock && !involuntary_steps(stepper).count &&
      has_outstanding_work(stepper))
    return true;
  return state_flags(stepper) >> shrinker->property & 1;
}

/* A replay that gets as long as the run is of no use. */
static bool goes_on(const Shrinker *shrinker) {
  return !shrinker->fails && shrinker->replay.count + 1 < shrinker->run->count;
}

static StepResult replay_step(Shrinker *shrinker, Step step) {
  const StepResult result = try_step(shrinker->stepper, step);
  shrinker->work++;
  if (result == STEP_TAKEN) shrinker->fails = state_fails(shrinker);
  if (result == STEP_FAILED)
    shrinker->fails = failed_check(shrinker->stepper)->property == shrinker->property;
  if (result == STEP_TAKEN || shrinker->fails)
    shrinker->replay.steps[shrinker->replay.count++] = step;
  return result;
}

static void finish_work(Shrinker *shrinker) {
  for (bool moves = true; moves && goes_on(shrinker);) {
    const Enabled enabled = involuntary_steps(shrinker->stepper);
    moves = false;
    for (int i = 0; i < enabled.count && !moves && !shrinker->fails; i++)
      moves = replay_step(shrinker, enabled.items[i]) == STEP_TAKEN;
  }
}

/* If `serial`, each voluntary step waits until all earlier work is done. */
static bool try_replay(Shrinker *shrinker, bool serial) {
  Run *const run = shrinker->run;
  const int count = run->count;
  restart(shrinker->stepper);
  shrinker->replay.count = 0;
  shrinker->fails = false;
  for (int i = 0; i < count && goes_on(shrinker); i++) {
    Step step = run->steps[i];
    if (shrinker->dropped[i] || (serial && !rule_at(shrinker, step)->voluntary)) continue;
    if (replay_step(shrinker, step) == STEP_DISABLED && find_substitute(shrinker, step, &step))
      replay_step(shrinker, step);
    if (serial) finish_work(shrinker);
  }
  if (!shrinker->is_livelock)
    finish_work(shrinker);
  else
    shrinker->fails =
        explore_drain(shrinker->stepper, SUSPECT_STATES, &shrinker->work) != DRAIN_POSSIBLE;
  if (!shrinker->fails) return false;
  run->count = shrinker->replay.count;
  memcpy(run->steps, shrinker->replay.steps, (size_t)run->count * sizeof *run->steps);
  return true;
}

static bool may_work(const Shrinker *shrinker) {
  return shrinker->work < MOST_WORK && !stop_cause();
}

static bool try_without_dropped(Shrinker *shrinker) {
  const int count = shrinker->run->count;
  const bool shrank =
      may_work(shrinker) &&
      (try_replay(shrinker, false) || (!shrinker->is_livelock && try_replay(shrinker, true)));
  memset(shrinker->dropped, 0, (size_t)count * sizeof *shrinker->dropped);
  return shrank;
}

static void drop_groups(Shrinker *shrinker, Grouping grouping) {
  const Run *const run = shrinker->run;
  for (int done = -1;;) {
    int group = INT32_MAX;
    EACH (i, run->count) {
      const int own = group_of(shrinker, run->steps[i], grouping);
      if (own > done && own < group) group = own;
    }
    if (group == INT32_MAX) return;
    EACH (i, run->count)
      shrinker->dropped[i] = rule_at(shrinker, run->steps[i])->voluntary &&
                             group_of(shrinker, run->steps[i], grouping) == group;
    try_without_dropped(shrinker);
    done = group;
  }
}

/* Tries each stretch of so many voluntary steps, or of any steps, from the last to the first. */
static void drop_stretches(Shrinker *shrinker, int length, bool only_voluntary) {
  const Run *const run = shrinker->run;
  for (int at = run->count; at > 0 && may_work(shrinker);) {
    int dropped = 0;
    while (at > 0 && dropped < length) {
      at--;
      shrinker->dropped[at] = !only_voluntary || rule_at(shrinker, run->steps[at])->voluntary;
      dropped += shrinker->dropped[at];
    }
    if (dropped) try_without_dropped(shrinker);
    if (at > run->count) at = run->count;
  }
}

/* Drops all between two visits to one state. */
static void cut_loops(Shrinker *shrinker) {
  Stepper *const stepper = shrinker->stepper;
  Run *const run = shrinker->run;
  const size_t bytes = (size_t)stepper->layout->words * sizeof *stepper->state;
  int *const state_at = heap_zeroed((size_t)run->count + 1, 2 * sizeof *state_at);
  int *const last_visit = state_at + run->count + 1, kept = 0;
  Interner states = {0};
  restart(stepper);
  EACH (i, run->count) {
    state_at[i] = intern_bytes(&states, stepper->state, bytes);
    last_visit[state_at[i]] = i;
    try_step(stepper, run->steps[i]);
  }
  for (int i = 0; i < run->count; i++) {
    i = last_visit[state_at[i]];
    run->steps[kept++] = run->steps[i];
  }
  run->count = kept;
  interner_free(&states);
  free(state_at);
}

void shrink_run(Stepper *stepper, int property, Run *run) {
  const ArenaMark mark = arena_mark();
  Shrinker shrinker = {
      .stepper = stepper,
      .model = stepper->layout->model,
      .property = property,
      .is_livelock = property >= 0 && property == stepper->layout->model->livelock,
      .marked_state = arena_copy(stepper->state, (size_t)stepper->layout->words * sizeof(uint64_t)),
      .run = run,
      .dropped = NEW_ARRAY(bool, run->count + 1),
      .replay.steps = NEW_ARRAY(Step, run->count + 1)};
  for (int before = INT32_MAX; run->count < before && may_work(&shrinker);) {
    before = run->count;
    cut_loops(&shrinker);
    EACH (grouping, GROUPINGS) drop_groups(&shrinker, (Grouping)grouping);
    for (int length = run->count / 4; length > 3; length /= 2)
      drop_stretches(&shrinker, length, true);
    for (int length = 3; length > 0; length--) drop_stretches(&shrinker, length, true);
    for (int length = shrinker.is_livelock ? (run->count + 1) / 2 : 1; length > 0; length /= 2)
      drop_stretches(&shrinker, length, false);
  }
  cut_loops(&shrinker);
  arena_release(mark);
}

/* A drawn program is too large to search whole. So no thread gets far ahead of the order of the
   table's rows, in which the program was made to show a fault. That leaves the protocol's own
   choices, which are searched, and the disturbances, which are mostly left to random runs. */
#include "verify/litmus/random.h"

#include "base/process.h"
#include "litmus/random/draw.h"

#include <inttypes.h>
#include <string.h>

enum {
  MOST_DRAWS = 20,
  MOST_REFERENCE_STATES = 4000,
  VALUES = MOST_DRAWN_VALUES + 2,
  NODES = 256,
  MOST_UNDISTURBED_STATES = 120, /* With more, no search with a disturbance is tried. */
  SHRINKING_FACTOR = 4, /* So many times the steps decide whether a smaller program fails. */
  MOST_STATES = 300000, /* Of a search for a shorter trace. */
};

typedef struct {
  LitmusBounds bounds;
  uint64_t budget; /* In states or steps. */
} Pass;

/* Those whose disturbances renew are random runs. A budget is for each instruction. */
static const Pass passes[] = {{{.lead = 1, .disturbances = 0}, 120},
                              {{.lead = 1, .disturbances = 1}, 300},
                              {{.lead = 1, .disturbances = 1, .renews = true}, 35},
                              {{.lead = 1, .disturbances = 3, .renews = true}, 15},
                              {{.lead = 3, .disturbances = 1, .renews = true}, 30}};

typedef struct {
  LitmusRunner *runner;
  LitmusSubject subject;
  const char *name;
  uint64_t number, states;
} Attempt;

/* Gives a count in INSTANCES or GROUPS this value, unless it is fixed or was given. */
static int settle(const Protocol *protocol, Seats *seats, const Node *count, int wanted) {
  const Parameter *const parameter = named_parameter(count);
  const size_t parameters = (size_t)protocol->parameters.count;
  int *const values = arena_copy(seats->parameters, parameters * sizeof *values);
  if (parameter && !seats->pinned[parameter->index]) {
    bool *const pinned = arena_copy(seats->pinned, parameters * sizeof *pinned);
    values[parameter->index] = wanted < parameter->least  ? parameter->least
                               : wanted > parameter->most ? parameter->most
                                                          : wanted;
    pinned[parameter->index] = true;
    seats->parameters = values;
    seats->pinned = pinned;
  }
  return fixed_value(protocol, &(Size){.parameters = values}, count);
}

static int or_else(int given, int drawn) { return given ? given : drawn; }

/* Systems take turns at being wide in addresses and in threads. */
static Venue draw_venue(LitmusSubject *subject, uint64_t system) {
  const Protocol *const protocol = subject->protocol;
  Seats *const seats = &subject->seats;
  Dice dice = dice_for(~system);
  Venue venue = {.protocol = protocol};
  const bool is_long = system % 3 == 1;
  const int threads = is_long ? between(&dice, 1, 2) : one_in(&dice, 4) ? 3 : 2;
  int kinds = 0, gpus = 1;
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    kinds += controller->is_cache;
    if (controller->division == BY_GROUP) gpus = settle(protocol, seats, controller->copies, 2);
  }
  const int caches = kinds > 1 || is_long ? 2 : one_in(&dice, 4) ? 4 : 3;
  EACH (i, protocol->controllers.count) {
    const Controller *const kind = protocol->controllers.items[i];
    if (!kind->is_cache) continue;
    if (!kind->instances) seats->caches = or_else(seats->caches, caches);
    if (!kind->threads) seats->threads = or_else(seats->threads, threads);
    const int count =
        kind->instances ? settle(protocol, seats, kind->instances, caches) : seats->caches;
    const int each = !kind->threads            ? seats->threads
                     : has_fixed_threads(kind) ? 1
                                               : settle(protocol, seats, kind->threads, threads);
    for (int k = 0; k < count && venue.caches.count < MAX_CACHES; k++) {
      const int gpu = venue.caches.count % gpus;
      PUSH(venue.caches, (SketchCache){.kind = kind, .threads = each, .gpu = gpu});
    }
  }
  const int words = or_else(seats->words, 1), locations = is_long ? 6 : 4;
  seats->addresses = or_else(seats->addresses, locations / words > 2 ? locations / words : 2);
  const int most = seats->addresses > 8 ? seats->addresses : 8;
  venue.locations = seats->addresses * words < most ? seats->addresses * words : most;
  return venue;
}

/* NULL if the protocol cannot run it, or the model does not judge it within a few states. */
static const Trial *trial_of(const Attempt *attempt, const Sketch *sketch) {
  /* The models link a location, but a protocol may link its whole line. */
  if (attempt->subject.seats.words > 1 && strays_from_link(sketch)) return NULL;
  const char *const text = sketch_text(sketch, attempt->name), *error = NULL;
  Diagnostics diagnostics = {0};
  const LitmusTest *const test =
      litmus_read(source_decode(attempt->name, text, strlen(text), &error), &diagnostics);
  if (!test) internal_error("%s", text_string(&diagnostics.text));
  LitmusSubject *const subject = arena_copy(&attempt->subject, sizeof *subject);
  subject->seats.kinds.count = subject->seats.kinds.capacity = 0;
  EACH (i, sketch->threads)
    if (steps_of(sketch, i)) PUSH(subject->seats.kinds, sketch->caches[sketch->cache_of[i]].kind);
  Trial *const trial = NEW(Trial);
  *trial = prepare_trial(subject, test);
  if (!trial->placement || !trial->judged || !trial->reference.outcomes.count) return NULL;
  LitmusShape *const shape = &trial->placement->shape;
  if (shape->values > VALUES || most_nodes(trial->placement->program) > NODES) return NULL;
  *shape = (LitmusShape){.size = shape->size, .values = VALUES, .nodes = NODES, .is_paced = true};
  return trial;
}

static LitmusResult run_pass(Attempt *attempt, const Trial *trial, Pass pass) {
  LitmusRunner *const runner = attempt->runner;
  LitmusRunner bounded = *runner;
  bounded.bounds = pass.bounds;
  if (pass.bounds.renews)
    bounded.sampling = (Sampling){.seed = attempt->number + attempt->states, .steps = pass.budget};
  bounded.state_limit = pass.bounds.renews ? 0 : pass.budget;
  bounded.effort = 0;
  /* No system runs long enough to repay a compile. */
  if (bounded.settings.tier == TIER_AUTOMATIC) bounded.settings.tier = TIER_JIT;
  bounded.flags_races = bounded.witnesses = false;
  const LitmusResult result = run_trial(&bounded, trial);
  runner->shapes = bounded.shapes;
  runner->has_new_shape = bounded.has_new_shape;
  attempt->states += result.states;
  return result;
}

/* The first pass that is violated or stopped, or else one in which a run ends, if any does. */
static LitmusResult sample(Attempt *attempt, const Trial *trial, uint64_t factor) {
  LitmusResult kept = {0};
  uint64_t length = 0, states = 0;
  EACH (i, trial->test->thread_count) length += (uint64_t)trial->test->threads[i].code.count;
  EACH (i, COUNT_OF(passes)) {
    Pass pass = passes[i];
    pass.budget *= length * factor;
    if (!pass.bounds.renews && states > MOST_UNDISTURBED_STATES * factor) continue;
    const LitmusResult result = run_pass(attempt, trial, pass);
    states = result.states;
    if (result.verdict == VERDICT_VIOLATED || stop_cause()) return result;
    if (kept.verdict != VERDICT_HOLDS) kept = result;
  }
  return kept;
}

static bool is_endless(const LitmusResult *result) {
  return result->over_budget && !result->outcomes.count;
}

/* Takes the smaller program if it fails in the same way. */
static bool try_smaller(Attempt *attempt, Sketch *sketch, Sketch smaller, LitmusResult *failure) {
  const Trial *const trial = smaller.steps.count ? trial_of(attempt, &smaller) : NULL;
  if (!trial) return false;
  const LitmusResult result = sample(attempt, trial, is_endless(failure) ? 1 : SHRINKING_FACTOR);
  if (result.verdict != VERDICT_VIOLATED && !(is_endless(failure) && is_endless(&result)))
    return false;
  *sketch = smaller;
  *failure = result;
  return true;
}

/* Without a stretch of steps, and without all those of a thread, if that is not -1. */
static Sketch without(const Sketch *sketch, int first, int count, int thread) {
  Sketch smaller = *sketch;
  smaller.steps.count = smaller.steps.capacity = 0;
  EACH (i, sketch->steps.count)
    if ((i < first || i >= first + count) && sketch->steps.items[i].thread != thread)
      PUSH(smaller.steps, sketch->steps.items[i]);
  return smaller;
}

/* Whether any went. A relay's steps depend on each other, and may go only together. */
static bool drop_steps(Attempt *attempt, Sketch *sketch, LitmusResult *failure) {
  const int before = sketch->steps.count;
  EACH (thread, sketch->threads)
    if (steps_of(sketch, thread))
      try_smaller(attempt, sketch, without(sketch, 0, 0, thread), failure);
  for (int count = before / 2; count; count /= 2)
    for (int first = sketch->steps.count - count; first >= 0; first -= count > 4 ? count / 2 : 1)
      if (try_smaller(attempt, sketch, without(sketch, first, count, -1), failure))
        first -= count - 1;
  EACH (i, sketch->steps.count) {
    if (sketch->steps.items[i].otherwise != QUITS) continue;
    const Sketch simpler = without(sketch, 0, 0, -1);
    simpler.steps.items[i].otherwise = GOES_ON;
    try_smaller(attempt, sketch, simpler, failure);
  }
  return sketch->steps.count < before;
}

static void shrink(Attempt *attempt, Sketch sketch, LitmusResult *failure) {
  while (drop_steps(attempt, &sketch, failure)) continue;
  /* Then without the idle caches, threads and locations. */
  const Seats drawn = attempt->subject.seats;
  attempt->subject.seats = attempt->runner->subject.seats;
  if (!try_smaller(attempt, &sketch, sketch, failure)) attempt->subject.seats = drawn;
  Sketch bare = sketch;
  bare.locations = 0;
  EACH (i, sketch.steps.count)
    if (sketch.steps.items[i].action != DO_FENCE)
      bare.locations |= 1U << sketch.steps.items[i].location;
  bare.finals &= bare.locations;
  try_smaller(attempt, &sketch, bare, failure);
}

/* A search gives a shorter trace than a run does. Only one with no bound shows that none ends. */
static void search_again(Attempt *attempt, LitmusResult *failure) {
  enum { MOST_TRIED = 3 };
  for (int i = is_endless(failure) ? 2 * MOST_TRIED : 0; i <= 2 * MOST_TRIED; i++) {
    const LitmusBounds bounds = {.disturbances = i < 2 * MOST_TRIED ? i / 2 : ANY_DISTURBANCES,
                                 .lead = i % 2};
    const LitmusResult result = run_pass(attempt, failure->trial, (Pass){bounds, MOST_STATES});
    if (result.verdict != VERDICT_VIOLATED && !is_endless(failure)) continue;
    *failure = result;
    return;
  }
}

LitmusResult run_random_program(LitmusRunner *runner, uint64_t number) {
  Attempt attempt = {.runner = runner,
                     .subject = runner->subject,
                     .name = format("random:%" PRIu64, number),
                     .number = number};
  LitmusSubject *const subject = &attempt.subject;
  if (subject->judges_by_kind && subject->protocol->second_model && number % 2) {
    subject->model = named_model(subject->protocol->second_model);
    subject->judges_by_kind = false;
  }
  subject->reference_limit = MOST_REFERENCE_STATES;
  if (runner->grows_channels) subject->capacity = MOST_GROWN_CAPACITY;
  Venue venue = draw_venue(subject, number / PROGRAMS_A_SYSTEM);
  venue.model = subject->model;
  venue.judges_by_kind = subject->judges_by_kind;
  Dice dice = dice_for(number);
  EACH (draw, subject->model && venue.caches.count ? MOST_DRAWS : 0) {
    const Sketch sketch = draw_program(&venue, &dice);
    const Trial *const trial = trial_of(&attempt, &sketch);
    if (!trial) continue;
    LitmusResult result = sample(&attempt, trial, 1);
    if (is_endless(&result)) result = sample(&attempt, trial, SHRINKING_FACTOR);
    if (result.verdict == VERDICT_VIOLATED || is_endless(&result)) {
      shrink(&attempt, sketch, &result);
      search_again(&attempt, &result);
    }
    result.states = attempt.states;
    result.is_generated = true;
    return result;
  }
  return (LitmusResult){.verdict = VERDICT_SKIPPED,
                        .reason = "no program was drawn that the protocol runs and a model judges"};
}

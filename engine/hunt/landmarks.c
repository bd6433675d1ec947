#include "engine/hunt/landmarks.h"

#include "engine/hunt/features.h"

#include <stdlib.h>
#include <string.h>

enum {
  SLOT_BITS = 17,
  MOST_LANDMARKS = 1 << 14,
  MOST_WORDS = 1 << 21,
  MOST_LINKS = 1 << 19,
  CANDIDATES = 100,
  SIGHTINGS_A_START = 8
};

/* The ways to all landmarks form a tree. Link 0 is the initial state. */
typedef struct {
  Step step;
  int parent;
} Link;

typedef struct {
  int link, depth, state;
  int slot, starts;
} Landmark;

/* Views are so many that they would crowd out the other features, so each kind has its own. */
typedef struct {
  Landmark items[MOST_LANDMARKS];
  int count;
} Pool;

typedef struct {
  uint16_t sightings[1 << SLOT_BITS]; /* For each slot, to which features hash. */
  Pool views, others;
  uint64_t states[MOST_WORDS];
  Link links[MOST_LINKS + DEEPEST_LANDMARK];
} Tables;

struct Landmarks {
  Stepper *stepper;
  Lens *lens;
  Tables *tables;
  int words, used_words, link_count;
  int linked, last_link; /* The part of the present run that is in the tree. */
};

Landmarks *new_landmarks(Stepper *stepper) {
  return NEW_WITH(Landmarks, .stepper = stepper, .lens = new_lens(stepper),
                  .words = stepper->layout->words);
}

static void forget_all(Landmarks *landmarks) {
  Tables *const tables = landmarks->tables;
  memset(tables->sightings, 0, sizeof tables->sightings);
  tables->views.count = tables->others.count = landmarks->used_words = 0;
  landmarks->link_count = 1;
}

void open_landmarks(Landmarks *landmarks) {
  landmarks->tables = heap_resize(NULL, 1, sizeof(Tables));
  forget_all(landmarks);
}

void close_landmarks(Landmarks *landmarks) { free(landmarks->tables); }

static bool is_full(const Landmarks *landmarks) {
  return landmarks->tables->views.count + landmarks->tables->others.count == MOST_LANDMARKS ||
         landmarks->used_words + landmarks->words > MOST_WORDS ||
         landmarks->link_count >= MOST_LINKS;
}

void note_restart(Landmarks *landmarks) {
  if (is_full(landmarks)) forget_all(landmarks);
  landmarks->linked = landmarks->last_link = 0;
}

static Landmark *least_worn(Tables *tables, Pool *pool, Random *random) {
  Landmark *best = NULL;
  int least = INT32_MAX;
  EACH (i, CANDIDATES) {
    Landmark *const candidate = &pool->items[pick(random, pool->count)];
    const int wear = tables->sightings[candidate->slot] + SIGHTINGS_A_START * candidate->starts;
    if (best && wear >= least) continue;
    best = candidate;
    least = wear;
  }
  best->starts += best->starts < UINT16_MAX;
  return best;
}

bool resume_at_landmark(Landmarks *landmarks, Random *random, Run *run) {
  Tables *const tables = landmarks->tables;
  Pool *const pool = tables->views.count && pick(random, 8) < 3 ? &tables->views : &tables->others;
  if (!pool->count) return false;
  const Landmark *const landmark = least_worn(tables, pool, random);
  memcpy(landmarks->stepper->state, tables->states + landmark->state,
         (size_t)landmarks->words * sizeof(uint64_t));
  run->count = landmarks->linked = landmark->depth;
  landmarks->last_link = landmark->link;
  for (int i = landmark->depth, link = landmark->link; i > 0; link = tables->links[link].parent)
    run->steps[--i] = tables->links[link].step;
  return true;
}

static void add_landmark(Landmarks *landmarks, Pool *pool, int slot, const Run *run) {
  Tables *const tables = landmarks->tables;
  for (; landmarks->linked < run->count; landmarks->linked++) {
    tables->links[landmarks->link_count] =
        (Link){run->steps[landmarks->linked], landmarks->last_link};
    landmarks->last_link = landmarks->link_count++;
  }
  pool->items[pool->count++] = (Landmark){.link = landmarks->last_link,
                                          .depth = run->count,
                                          .state = landmarks->used_words,
                                          .slot = slot};
  memcpy(tables->states + landmarks->used_words, landmarks->stepper->state,
         (size_t)landmarks->words * sizeof(uint64_t));
  landmarks->used_words += landmarks->words;
}

void observe(Landmarks *landmarks, const Run *run) {
  Tables *const tables = landmarks->tables;
  const Features features = features_of(landmarks->lens, run->steps[run->count - 1]);
  Pool *pool = NULL;
  int new_slot = 0;
  EACH (i, features.count) {
    const int slot = (int)(features.hashes[i] >> (64 - SLOT_BITS));
    if (!tables->sightings[slot]) {
      pool = i < features.views ? &tables->views : &tables->others;
      new_slot = slot;
    }
    if (tables->sightings[slot] < UINT16_MAX) tables->sightings[slot]++;
  }
  if (pool && !is_full(landmarks) && run->count <= DEEPEST_LANDMARK)
    add_landmark(landmarks, pool, new_slot, run);
}

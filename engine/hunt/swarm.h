/* Chooses the steps of random runs. Even odds would seldom fill a cache or gather ten sharers,
   since some other step undoes the work first. So, as in swarm testing, each phase of a run has its
   own lopsided odds: for events, caches, threads and addresses, and for starting new work. */
#pragma once

#include "engine/hunt/random.h"
#include "gen/dsl/size.h"
#include "gen/native/bytecode/stepper.h"

typedef struct {
  Stepper *stepper;
  Random random;
  int *event_of;           /* For each rule: the first with the same event. */
  uint32_t *event_weights; /* For each of those. */
  uint32_t *rule_weights;
  uint64_t *sums; /* Room for a number for each enabled step. */
  /* Each has a weight for voluntary steps, and one for involuntary ones. */
  uint32_t caches[2][MAX_CACHES + 1], addresses[2][MAX_ADDRESSES], threads[2][MAX_THREADS];
  int eagerness; /* The weight of new work, against that of each involuntary step. */
} Swarm;

/* Whether the rules are of one kind and controller; and whether they also share their event. */
bool same_actor(const Rule *left, const Rule *right);
bool same_event(const Rule *left, const Rule *right);

Swarm new_swarm(Stepper *stepper);
/* New odds for all things, or for some of them. */
void draw_odds(Swarm *swarm, bool all);
/* False if no step is enabled. It may overwrite the list. */
bool choose_step(Swarm *swarm, Enabled involuntary, Step *step);
/* Makes a step's rule less likely, since it came to nothing. */
void discourage(Swarm *swarm, Step step);

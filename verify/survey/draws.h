/* The sizes of random runs and programs: each dimension at its limit, then sizes at which branches
   of the protocol run that the standard size leaves out, and sizes drawn by chance. */
#pragma once

#include "verify/survey/probe.h"

/* What is known of one branch. */
typedef struct {
  Point first;      /* The first of the plainest sizes where it ran; NULL if it never has. */
  bool is_standard; /* It runs at the standard size. */
  int tries;        /* The draws that were aimed at it. */
} Track;

typedef struct {
  const Dimensions *dimensions;
  const Description *description;
  Strings properties;
  Track *tracks;        /* By a branch's id. */
  LIST(Point) searched; /* Whole, so that runs could add nothing. */
  uint64_t seed;
  int runs, programs, aims; /* Drawn so far. */
} Draws;

Draws new_draws(const Dimensions *dimensions, Strings properties, uint64_t seed);
void note_sounding(Draws *draws, const Probe *probe, const Sounding *sounding);
/* The next probe of each kind. With `pinned`, which may be NULL, only the seed and lens vary. */
Probe draw_runs(Draws *draws, Point pinned);
Probe draw_programs(Draws *draws, Point pinned);
/* Runs or programs just past one of the description's thresholds, of which there must be some. */
Probe draw_aimed(Draws *draws, bool with_programs);
/* The batches of programs that go once through all that is to be varied for them. */
int program_batches(const Draws *draws);
typedef LIST(Probe) Probes;
/* Runs with the words, ways and parameters of those batches, which chance alone might not draw. */
Probes varied_runs(const Draws *draws);
/* What to try for a large point that has no model, or NULL. */
Point nearest_smaller(const Dimensions *dimensions, Point point);
/* Random runs at a point, with as many steps as its size allows. */
Probe runs_at(const Dimensions *dimensions, Point point, Lens lens, Strings properties,
              uint64_t seed);

/* Random programs that a faulty protocol is likely to get wrong. */
#pragma once

#include "base/dice.h"
#include "litmus/models/reference.h"
#include "litmus/random/sketch.h"

enum { MOST_DRAWN_VALUES = 14 };

/* The system on which programs are to run. */
typedef struct {
  const Protocol *protocol;
  const ReferenceModel *model;
  bool judges_by_kind;      /* As in LitmusSubject. */
  LIST(SketchCache) caches; /* In the order in which a program takes them. */
  int locations;
} Venue;

/* The program may still be racy, or need what the protocol does not offer. */
Sketch draw_program(const Venue *venue, Dice *dice);

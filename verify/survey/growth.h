/* The searches of the default check. They follow from the protocol: each dimension grows alone,
   from small sizes, for as long as the next search is likely to come to its end. */
#pragma once

#include "verify/survey/queue.h"

/* Sizes in a row. */
typedef struct {
  Point point; /* The one that is searched now; NULL once the chain has ended. */
  int dimension;
  int companion;         /* A dimension that grows with it, or -1. */
  int sizes, idle_sizes; /* So far; and the last ones that added no state. */
  uint64_t states;       /* At the last size, and its work; or 0. */
  double work, spent;
} Chain;

typedef struct {
  Point point;
  const Sounding *sounding; /* NULL until it is known. */
} SearchedPoint;

typedef struct {
  ProbeQueue *queue;
  Strings properties;
  uint64_t budget; /* The states of one search. */
  LIST(Chain) chains;
  LIST(SearchedPoint) points;
} Growth;

/* Adds the first searches to the queue. */
void start_growth(Growth *growth);
/* Adds those that follow from one of them. */
void grow(Growth *growth, const Probe *probe, const Sounding *sounding);

/* Where the threads of a litmus test run, and the shape of the model that runs them. */
#pragma once

#include "gen/dsl/size.h"
#include "litmus/run/program.h"

/* Tests of one shape differ only in input tables, so they share an explorer. */
typedef struct {
  Size size;
  int values, nodes, barriers;
} LitmusShape;

typedef struct {
  const Program *program;
  LitmusShape shape;
  int caches[MAX_TEST_THREADS], threads[MAX_TEST_THREADS]; /* For each thread of the test. */
} Placement;

/* `parameters` are the protocol's. If the test does not fit, returns NULL and says why. */
Placement *place_threads(const Protocol *protocol, const int *parameters, const Program *program,
                         const char **problem);
/* Equal for equal shapes of one protocol. */
const char *shape_key(const Protocol *protocol, const LitmusShape *shape);

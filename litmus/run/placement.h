/* Where the threads of a litmus test run, and the shape of the model that runs them. */
#pragma once

#include "gen/dsl/size.h"
#include "litmus/run/program.h"

/* The system that the user asks for. What is left open follows the test. */
typedef struct {
  const int *parameters;          /* The protocol's; NULL for the defaults. */
  const bool *pinned;             /* For each of them: whether it was given. May be NULL. */
  int caches, threads, addresses; /* Each 0 if open. The first two are for a plain CACHE. */
  int words; /* So many locations share a line, in the order of the test. 0 is 1. */
  LIST(const Controller *) kinds; /* For the first threads of the test: the kind of cache. */
} Seats;

/* Tests of one shape differ only in input tables, so they share an explorer. */
typedef struct {
  Size size;
  int values, nodes, barriers;
  bool is_paced; /* See LitmusBounds. */
} LitmusShape;

typedef struct {
  const Program *program;
  LitmusShape shape;
  int caches[MAX_TEST_THREADS], threads[MAX_TEST_THREADS]; /* For each thread of the test. */
} Placement;

/* If the test does not fit, returns NULL and says why. What it does not need stays idle. */
Placement *place_threads(const Protocol *protocol, const Seats *seats, const Program *program,
                         const char **problem);
/* Gives a small test the tables that all small tests fit, so that they can share an explorer. That
   changes no step. False if it is not small. */
bool take_common_tables(LitmusShape *shape);
/* Equal for equal shapes of one protocol. */
const char *shape_key(const Protocol *protocol, const LitmusShape *shape);
/* The kind of cache with this name, or NULL. */
const Controller *kind_of_cache(const Protocol *protocol, const char *name);

/* Threads that run a litmus program, which the model takes as input tables. Besides the program,
   there are disturbances: a load that only warms a cache, or an eviction or other voluntary event.
 */
#pragma once

#include "gen/lower/client.h"
#include "litmus/run/placement.h"

enum { MOST_DISTURBANCES = 14, ANY_DISTURBANCES };

/* What a search leaves out. */
typedef struct {
  int disturbances; /* The most in one execution, or ANY_DISTURBANCES. */
  bool atomic;      /* No operation or disturbance starts while work is outstanding. */
  bool warm_any;    /* Caches also warm lines that none of their threads will access. */
  /* The rest is only for a shape that is paced. */
  int lead;    /* A thread waits while another is this many rows behind. 0: never. */
  bool renews; /* Disturbances are counted anew at each operation. */
} LitmusBounds;

/* Tables by cache and thread; all but the last few also by node. */
typedef enum {
  INPUT_DEED,
  INPUT_ADDRESS,
  INPUT_STAGE,
  INPUT_ROW,
  INPUT_BARRIER, /* Its position plus one, or 0. */
  INPUT_NEXT,    /* Also by value, like the next. */
  INPUT_WRITTEN,
  INPUT_FUTURE,  /* Also by address. */
  INPUT_MEMBER,  /* By cache, thread and barrier. */
  INPUT_INITIAL, /* By address. */
  INPUT_BUDGET,
  INPUT_ATOMIC,
  INPUT_LEAD, /* Only in a shape that is paced, like the next. */
  INPUT_RENEWS,
  INPUT_COUNT,
} LitmusInput;

typedef struct {
  Client client;
  LitmusShape shape;
  const System *system;
  Model *model;
  const char **value_names;
  const Bound *any_cache, *any_thread;
  Var *inputs[INPUT_COUNT];
  Var *node;    /* Where each thread stands. */
  Var *warming; /* Its operation is no part of the program. */
  Var *active;  /* A lane that has yet to issue its part of its wavefront's row. */
  Var *spent;   /* The disturbances so far, if they are limited. */
  Var *closing; /* All code has run and all work has drained, so final memory is being read. */
  Var *held;    /* Within a step: the value that an operation has read. */
  const Check *garbage, *beyond;
} LitmusClient;

/* The model, which is marked where every thread has ended. NULL if there are errors. */
LitmusClient *lower_litmus(const Protocol *protocol, const LitmusShape *shape,
                           Diagnostics *diagnostics);
/* Fills the input tables, and names addresses and values as the test does. */
void load_program(LitmusClient *litmus, const Placement *placement, LitmusBounds bounds);
const Expr *node_of_thread(const LitmusClient *litmus, const Placement *placement, int thread);
/* The outcome of a marked state, given the node at which each thread of the test stands. */
void outcome_at(const Program *program, const int *nodes, Datum *outcome);
/* Adds the invariant that no test ends in an outcome that `refuses` picks. False if there are too
   many outcomes to ask about. */
typedef bool OutcomeFilter(const Datum *outcome, const void *context);
bool forbid_outcomes(LitmusClient *litmus, const Placement *placement, const char *property,
                     const char *message, OutcomeFilter *refuses, const void *context);
/* Such as "at most 2 disturbances"; NULL if nothing is left out. */
const char *bounds_text(LitmusBounds bounds);

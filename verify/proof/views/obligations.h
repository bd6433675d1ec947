/* What makes a set of views a proof, as docs/proofs.md lists it, and the circuits that are true
   where that is broken. Each obligation is for all sizes up to the bound. */
#pragma once

#include "verify/proof/views/encoding.h"

typedef enum {
  START_IS_SAFE,   /* The initial states have the facts and the domains. */
  START_HAS_VIEW,  /* And cache 0's view is in the set. */
  STATE_IS_SAFE,   /* One of the model's invariants holds. */
  STEP_IS_SAFE,    /* It does not fail, and keeps the facts and the domains. */
  STEP_KEEPS_VIEW, /* Cache 0's view stays in the set. */
  STEP_DESCENDS,   /* If it is allowed. */
  SOME_STEP_IS_ENABLED,
  SOME_STEP_IS_ALLOWED,
} ObligationKind;

typedef struct {
  ObligationKind kind;
  Move move;                  /* For a step. */
  const Invariant *invariant; /* For STATE_IS_SAFE, with the value of its parameter. */
  int argument;
  int named_caches; /* It names this many, the first ones, and treats the others alike. */
} Obligation;

typedef LIST(Obligation) Obligations;

static inline bool is_of_start(const Obligation *obligation) {
  return obligation->kind == START_IS_SAFE || obligation->kind == START_HAS_VIEW;
}

/* One for each way to name the caches, up to a renaming. */
Obligations list_obligations(const ViewModel *views);

/* An obligation is broken where `condition` is true, every cache's view of `before` is in the set,
   and cache 0's view of `after` is not. */
typedef struct {
  Encoder encoder;
  Wire condition;
  Wire *before;   /* For the start, it has only the caches' kinds, and its views do not matter. */
  Wire *after;    /* NULL if its view does not matter. */
  Wire overflows; /* As in the step's Effect. */
} Counterexamples;

Counterexamples encode_obligation(Circuit *circuit, const ViewModel *views,
                                  const Measures *measures, const Obligation *obligation);

/* What a state of the ordinary model must have in common with its *image*: a state of the model
   for any number of caches, at the same number of them. The two are lowered apart, and differ in
   ghosts, crowds, the lengths of channels, and how they number their awaits and save their locals.
   So they are compared by the protocol's own names, and by the steps that they offer. */
#pragma once

#include "gen/model/interpreter.h"

/* A move, with a label that is the same for the same step in both models. */
typedef struct {
  Move move;
  uint64_t label;
} Offer;

typedef LIST(Offer) Offers;

/* A state of either model, with what is enabled in it. */
typedef struct {
  const int *state;
  Offers offers;
  bool has_work;
} Position;

typedef struct {
  Interpreter *interpreter;
  uint64_t *rule_labels; /* By a rule's position. */
} Side;

/* An element that both models have. Unless `is_exact`, only whether it is zero must agree. */
typedef struct {
  const Var *var;
  int real, image;
  bool is_exact;
} SharedElement;

typedef struct {
  Side real, image;
  LIST(SharedElement) shared;
} Pairing;

/* Both models have the same number of caches. */
Pairing pair_models(const Model *ordinary, const Model *unbounded);
Position position_of(const Side *side, const int *state);
/* Whether the image's step may stand for the real one. */
bool stands_for(const Offer *image, const Offer *real);
/* Each says how the two differ, or gives NULL. */
const char *state_difference(const Pairing *pairing, const int *real, const int *image);
const char *offer_difference(const Position *real, const Position *image);

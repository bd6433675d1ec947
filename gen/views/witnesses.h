/* How many caches must be kept, when the others are dropped from a state, for an expression or a
   step to come out as it did. Those that a pointer names or a free bound stands for are kept
   already. */
#pragma once

#include "gen/model/model.h"

/* Far above any bound. A sum stays there. */
enum { TOO_MANY = 1 << 20 };

typedef struct {
  int count;
  /* Inside a quantifier or loop over all caches: witnesses that serve every one of its rounds. */
  int shared;
  Uncovered dearest; /* The construct that needs most of them, and why, if that is TOO_MANY. */
} Witnesses;

/* For a condition to stay true if it is, and false if it is. */
typedef struct {
  Witnesses if_true, if_false;
} Keeping;

Witnesses both_witnesses(Witnesses left, Witnesses right);
Witnesses more_witnesses(Witnesses left, Witnesses right);
Keeping keep_condition(const Expr *condition);
/* Apart from one cache at which a loop fails. */
Witnesses keep_step(const Model *model, const Stmt *body);

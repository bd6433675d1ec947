/* A small prover, for conditions that only look as if they could hold. */
#pragma once

#include "gen/model/model.h"

/* True only if `condition` is false in every state, for all values of the rule's parameters. It
   gives up after a fixed amount of work, so false says nothing. */
bool is_never_true(const Expr *condition, const Rule *rule);

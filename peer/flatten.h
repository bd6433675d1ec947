/* Rewrites a model's code without what a peer's language lacks: input tables, and loops and
   quantifiers over a domain of one member. */
#pragma once

#include "gen/model/model.h"

typedef struct {
  bool unrolls_all;      /* Else only a count that no symmetry forbids. */
  const Expr **bindings; /* For each bound: the constant that replaces it, or NULL. */
} Flattener;

Flattener new_flattener(const Model *model, bool unrolls_all);
const Expr *flat_expr(const Flattener *flattener, const Expr *expr);
const Stmt *flat_stmt(const Flattener *flattener, const Stmt *stmt);
/* One instance of a rule, whose parameters no longer occur in its guard or body. */
const Expr *instance_guard(const Flattener *flattener, const Rule *rule, const int *arguments);
const Stmt *instance_body(const Flattener *flattener, const Rule *rule, const int *arguments);
/* An invariant's condition, for every value of its parameter. */
const Expr *invariant_holds(const Invariant *invariant);

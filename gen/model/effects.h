/* What a statement does, as expressions over the state before it. For

     if (a) x = 0;  y = x + 1;

   y afterwards is (a ? 0 : x) + 1. Each question is answered backwards from the statement's end,
   and follows only the variables that it needs. */
#pragma once

#include "gen/model/model.h"

/* Start with only `model` set. */
typedef struct {
  Model *model;
  int work;
  bool too_large;    /* Then the answer means nothing. */
  bool names_caches; /* The answer numbers the members of this domain, which ends its symmetry. */
  bool names_addresses, names_threads;
} Effects;

/* The value of `expr` after `stmt`, given that `stmt` does not fail. */
const Expr *expr_after(Effects *effects, const Stmt *stmt, const Expr *expr);
/* Whether every element of `var` ends as it began, given that `stmt` does not fail. */
const Expr *leaves_unchanged(Effects *effects, const Stmt *stmt, const Var *var);
const Expr *ends_in_failure(Effects *effects, const Stmt *stmt);

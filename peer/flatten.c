#include "peer/flatten.h"

#include "base/stop.h"
#include "gen/model/build.h"

Flattener new_flattener(const Model *model, bool unrolls_all) {
  return (Flattener){.unrolls_all = unrolls_all,
                     .bindings = NEW_ARRAY(const Expr *, model->bound_count)};
}

/* A table's element, as a chain of choices over the indices from `dimension` on. */
static const Expr *look_up(const Var *table, const Expr *const *indices, int dimension,
                           int element) {
  if (dimension == table->rank) return ex_member(table->domain, table->table[element]);
  const int size = table->dimensions[dimension]->size;
  const Expr *chain = NULL;
  for (int value = size - 1; value >= 0; value--) {
    const Expr *const chosen = ex_is(indices[dimension], value);
    if (expr_is_constant(chosen, false)) continue;
    const Expr *const found = look_up(table, indices, dimension + 1, element * size + value);
    chain = chain ? ex_choice(chosen, found, chain) : found;
  }
  return chain ? chain : ex_member(table->domain, 0);
}

static bool unrolls(const Flattener *flattener, const Bound *bound) {
  return flattener->unrolls_all || bound->domain->size == 1;
}

static const Expr *unrolled(const Flattener *flattener, const Expr *expr) {
  const Expr **const binding = &flattener->bindings[expr->bound->id], *const outer = *binding;
  const Expr *all = NULL;
  stop_if_asked();
  EACH (value, expr->bound->domain->size) {
    *binding = ex_member(expr->bound->domain, value);
    const Expr *term = flat_expr(flattener, expr->operands[0]);
    if (expr->kind == EXPR_COUNT) term = ex_choice(term, ex_number(1), ex_number(0));
    all = !all ? term
               : ex_binary(expr->kind == EXPR_COUNT    ? EXPR_ADD
                           : expr->kind == EXPR_EXISTS ? EXPR_OR
                                                       : EXPR_AND,
                           all, term);
  }
  *binding = outer;
  return all;
}

const Expr *flat_expr(const Flattener *flattener, const Expr *expr) {
  if (expr->kind == EXPR_BOUND) {
    if (expr->domain->size == 1) return ex_member(expr->domain, 0);
    return flattener->bindings[expr->bound->id] ? flattener->bindings[expr->bound->id] : expr;
  }
  if (expr->bound && (unrolls(flattener, expr->bound) ||
                      (expr->kind == EXPR_COUNT && !expr->bound->domain->symmetric)))
    return unrolled(flattener, expr);
  const Expr *operands[MAX_RANK] = {0};
  EACH (i, expr->operand_count) operands[i] = flat_expr(flattener, expr->operands[i]);
  return expr->kind == EXPR_VAR && expr->var->storage == STORAGE_INPUT
             ? look_up(expr->var, operands, 0, 0)
             : ex_rebuild(expr, operands);
}

static const Stmt *flat_loop(const Flattener *flattener, const Stmt *loop) {
  if (!unrolls(flattener, loop->bound))
    return st_for(loop->bound, flat_stmt(flattener, loop->children[0]));
  const Expr **const binding = &flattener->bindings[loop->bound->id], *const outer = *binding;
  Stmts rounds = {0};
  stop_if_asked();
  EACH (value, loop->bound->domain->size) {
    *binding = ex_member(loop->bound->domain, value);
    const Stmt *const round = flat_stmt(flattener, loop->children[0]);
    PUSH(rounds, round);
  }
  *binding = outer;
  return st_block(&rounds);
}

const Stmt *flat_stmt(const Flattener *flattener, const Stmt *stmt) {
  switch (stmt->kind) {
  case STMT_ASSIGN:
    return st_assign(flat_expr(flattener, stmt->target), flat_expr(flattener, stmt->value));
  case STMT_IF:
    return st_if(flat_expr(flattener, stmt->value), flat_stmt(flattener, stmt->children[0]),
                 flat_stmt(flattener, stmt->children[1]));
  case STMT_FOR: return flat_loop(flattener, stmt);
  case STMT_FAIL: return stmt;
  default: {
    Stmts parts = {0};
    EACH (i, stmt->child_count) PUSH(parts, flat_stmt(flattener, stmt->children[i]));
    return st_block(&parts);
  }
  }
}

/* With no arguments, frees the parameters again. */
static void bind_parameters(const Flattener *flattener, const Rule *rule, const int *arguments) {
  EACH (i, rule->parameter_count)
    flattener->bindings[rule->parameters[i]->id] =
        arguments ? ex_member(rule->parameters[i]->domain, arguments[i]) : NULL;
}

const Expr *instance_guard(const Flattener *flattener, const Rule *rule, const int *arguments) {
  stop_if_asked();
  bind_parameters(flattener, rule, arguments);
  const Expr *const guard = flat_expr(flattener, rule->guard);
  bind_parameters(flattener, rule, NULL);
  return guard;
}

const Stmt *instance_body(const Flattener *flattener, const Rule *rule, const int *arguments) {
  bind_parameters(flattener, rule, arguments);
  const Stmt *const body = flat_stmt(flattener, rule->body);
  bind_parameters(flattener, rule, NULL);
  return body;
}

const Expr *invariant_holds(const Invariant *invariant) {
  return invariant->parameter ? ex_forall(invariant->parameter, invariant->condition)
                              : invariant->condition;
}

#include "engine/symbolic/views/conditions.h"

#include "gen/model/build.h"

typedef struct {
  Execution *execution;
  Condition condition;
  bool names_first; /* Cache 0 has been chosen as some conjunct's witness. */
} Splitter;

void exclude_states(const Space *space, Condition *condition, BDD states, int cache) {
  if (except(variables_of(states), both(space->homes, space->blocks[cache])) != ALWAYS)
    store(&condition->rest, without(condition->rest, states));
  else if (!cache)
    PUSH(condition->excluded, bdd_addref(states));
}

static bool is_junction(const Expr *expr, bool of_all) {
  return expr->kind == (of_all ? EXPR_AND : EXPR_OR);
}

static bool is_quantifier(const Expr *expr, bool of_all) {
  return expr->kind == (of_all ? EXPR_FORALL : EXPR_EXISTS);
}

static BDD having_value(Execution *execution, const Expr *expr, bool value) {
  return value ? truth_of(execution, expr) : negation(truth_of(execution, expr));
}

/* Where it has the value, and cache 0 is the witness if it takes one. */
static BDD with_first_witness(Execution *execution, const Expr *expr, bool value) {
  const Expr *const *const parts = expr->operands;
  if (expr->kind == EXPR_NOT) return with_first_witness(execution, parts[0], !value);
  if (is_junction(expr, !value)) {
    const BDD left = with_first_witness(execution, parts[0], value);
    return either(left, with_first_witness(execution, parts[1], value));
  }
  if (!is_quantifier(expr, !value)) return having_value(execution, expr, value);
  int *const member = &execution->bounds[expr->bound->id];
  const int outer = *member;
  BDD some = NEVER;
  *member = 0;
  if (expr->bound->domain->kind == DOMAIN_CACHE)
    some = having_value(execution, parts[0], value);
  else
    for (; *member < expr->bound->domain->size; ++*member)
      some = either(some, with_first_witness(execution, parts[0], value));
  *member = outer;
  return some;
}

static void require(Splitter *splitter, const Expr *expr, bool value) {
  Execution *const execution = splitter->execution;
  const Expr *const *const parts = expr->operands;
  if (expr->kind == EXPR_NOT) {
    require(splitter, parts[0], !value);
  } else if (is_junction(expr, value)) {
    EACH (side, 2) require(splitter, parts[side], value);
  } else if (is_quantifier(expr, value)) {
    int *const member = &execution->bounds[expr->bound->id];
    const int outer = *member;
    for (*member = 0; *member < expr->bound->domain->size; ++*member)
      if (expr->bound->domain->kind == DOMAIN_CACHE)
        exclude_states(execution->space, &splitter->condition,
                       having_value(execution, parts[0], !value), *member);
      else
        require(splitter, parts[0], value);
    *member = outer;
  } else {
    const BDD holds = splitter->names_first ? having_value(execution, expr, value)
                                            : with_first_witness(execution, expr, value);
    splitter->names_first |= except(variables_of(holds), execution->space->homes) != ALWAYS;
    store(&splitter->condition.rest, both(splitter->condition.rest, holds));
  }
}

Condition condition_of(Execution *execution, const Expr *expr) {
  Splitter splitter = {.execution = execution, .condition.rest = ALWAYS};
  const int mark = holding();
  require(&splitter, expr, true);
  release(mark);
  return splitter.condition;
}

BDD views_within(BDD views, const Condition *condition) {
  const int mark = holding();
  EACH (i, condition->excluded.count)
    views = release_but(mark, without(views, condition->excluded.items[i]));
  return views;
}

void drop_condition(Condition *condition) {
  store(&condition->rest, NEVER);
  EACH (i, condition->excluded.count) store(&condition->excluded.items[i], NEVER);
}

#include "verify/crosscheck/peer_queries.h"

#include "gen/model/build.h"
#include "gen/reduce/reduce.h"

/* A copy whose rules and variables can be changed, with no invariant and no livelock. */
static Model *unchecked_copy(const Model *original) {
  Model *const model = copy_model(original);
  model->invariants.items = NULL;
  model->invariants.count = model->invariants.capacity = 0;
  model->livelock = -1;
  return model;
}

static bool fails_otherwise(const Stmt *stmt, int property) {
  EACH (i, stmt->child_count)
    if (fails_otherwise(stmt->children[i], property)) return true;
  return stmt->kind == STMT_FAIL && stmt->check->property != property;
}

/* Sets `ended` in place of another property's failure, and skips all that follows. */
static const Stmt *ending_quietly(const Stmt *stmt, int property, const Expr *ended) {
  if (!fails_otherwise(stmt, property)) return stmt;
  switch (stmt->kind) {
  case STMT_FAIL: return st_set(ended, true);
  case STMT_IF:
    return st_if(stmt->value, ending_quietly(stmt->children[0], property, ended),
                 ending_quietly(stmt->children[1], property, ended));
  case STMT_FOR:
    return st_for(stmt->bound,
                  st_when(ex_not(ended), ending_quietly(stmt->children[0], property, ended)));
  default: {
    Stmts parts = {0};
    bool may_have_ended = false;
    EACH (i, stmt->child_count) {
      const Stmt *const part = ending_quietly(stmt->children[i], property, ended);
      PUSH(parts, may_have_ended ? st_when(ex_not(ended), part) : part);
      may_have_ended |= part != stmt->children[i];
    }
    return st_block(&parts);
  }
  }
}

const Model *only_property(const Model *original, int property) {
  Model *const model = unchecked_copy(original);
  bool can_end = false;
  EACH (i, model->rules.count) can_end |= fails_otherwise(model->rules.items[i].body, property);
  const Expr *const ended =
      can_end ? VAR_AT(add_var(model, (Var){.name = "path ended", .domain = &bool_domain}), NULL)
              : ex_bool(false);
  EACH_REF (Rule *, rule, model->rules) {
    rule->guard = ex_and(ex_not(ended), rule->guard);
    rule->body = ending_quietly(rule->body, property, ended);
  }
  EACH (i, original->invariants.count) {
    Invariant invariant = original->invariants.items[i];
    invariant.condition = ex_or(ended, invariant.condition);
    if (invariant.check->property == property) PUSH(model->invariants, invariant);
  }
  model->outstanding = ex_and(ex_not(ended), model->outstanding);
  if (original->deadlock != property) model->deadlock = -1;
  if (original->livelock == property) model->livelock = property;
  return model;
}

const Model *trap_check(const Trace *trace) {
  Model *const model = unchecked_copy(reduce(trace->model, (Reductions){0}));
  const int livelock = trace->model->livelock;
  const int steps = trace->cycle_start < 0 ? trace->steps.count : trace->cycle_start;
  const Expr *const taken = VAR_AT(
      add_var(model, (Var){.name = "steps taken", .domain = number_domain(steps + 1)}), NULL);
  const Expr *const inside = ex_is(taken, steps);
  EACH_REF (Rule *, rule, model->rules) {
    const Expr *allowed = rule->voluntary ? ex_bool(false) : inside;
    EACH (k, steps) {
      const Move *const move = &trace->steps.items[k].move;
      if (move->rule->id != rule->id) continue;
      const Expr *chosen = ex_is(taken, k);
      EACH (p, rule->parameter_count)
        chosen = ex_and(chosen, ex_is(ex_bound(rule->parameters[p]), move->arguments[p]));
      allowed = ex_or(allowed, chosen);
    }
    rule->voluntary = false;
    rule->guard = ex_and(allowed, rule->guard);
    rule->body = SEQUENCE(st_when(ex_not(inside), st_increment(taken)), rule->body);
  }
  const Check *const drains = NEW_WITH(Check, .property = livelock, .message = "the work drains");
  PUSH(model->invariants, (Invariant){.condition = ex_or(ex_not(inside), model->outstanding),
                                      .parameter = NULL,
                                      .check = drains});
  model->outstanding = ex_not(inside);
  model->deadlock = livelock;
  return model;
}

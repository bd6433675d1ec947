#include "engine/symbolic/execute.h"

#include "base/audit.h"

#include <string.h>

Execution *new_execution(const Space *space, BDD care) {
  const Model *const model = space->model;
  Execution *const execution = NEW_WITH(Execution, .space = space, .care = care,
                                        .bounds = NEW_ARRAY(int, model->bound_count),
                                        .written = NEW_ARRAY(int *, model->var_limit));
  EACH (i, model->vars.count)
    execution->written[model->vars.items[i]->id] = NEW_ARRAY(int, var_size(model->vars.items[i]));
  return execution;
}

static int cache_in(const Var *var, const int *indices) {
  return cache_dimension(var) < 0 ? 0 : indices[cache_dimension(var)];
}

static int *write_number(const Execution *execution, const Var *var, const int *indices) {
  return &execution->written[var->id][element_for(var, indices, cache_in(var, indices))];
}

void rewind_execution(Execution *execution) {
  EACH (i, execution->writes.count)
    *write_number(execution, execution->writes.items[i].var, execution->writes.items[i].indices) =
        0;
  execution->writes.count = 0;
  EACH (i, COUNT_OF(execution->failures)) execution->failures[i] = NEVER;
  execution->ends_early = NEVER;
}

Number element_before(const Space *space, const Var *var, const int *indices) {
  if (var->storage != STORAGE_STATE) return constant_number(0);
  ASSERT(cache_in(var, indices) < space->block_count);
  const Element *const element = element_at(space, var, indices);
  Number number = {.width = element->width + 1};
  EACH (i, element->width)
    number.bits[i] =
        bdd_ithvar(variable_for(space, element->first_bit + i, cache_in(var, indices)));
  return number;
}

Number element_now(const Execution *execution, const Var *var, const int *indices) {
  const int nth = *write_number(execution, var, indices);
  return nth ? execution->writes.items[nth - 1].value
             : element_before(execution->space, var, indices);
}

void write_element(Execution *execution, const Var *var, const int *indices, Number value) {
  int *const nth = write_number(execution, var, indices);
  if (!*nth) {
    Write write = {.var = var};
    memcpy(write.indices, indices, sizeof write.indices);
    PUSH(execution->writes, write);
    *nth = execution->writes.count;
  }
  execution->writes.items[*nth - 1].value = value;
}

static void find_indices(const Execution *execution, const Expr *reference, int *indices) {
  EACH (i, reference->operand_count) {
    const Expr *const index = reference->operands[i];
    indices[i] = index->kind == EXPR_BOUND ? execution->bounds[index->bound->id] : index->value;
  }
}

static Number number_of(Execution *execution, const Expr *expr);

BDD truth_of(Execution *execution, const Expr *condition) {
  return number_of(execution, condition).bits[0];
}

BDD simplified(const Execution *execution, BDD diagram) {
  return hold(bdd_simplify(diagram, execution->care));
}

static Number quantified(Execution *execution, const Expr *expr) {
  int *const member = &execution->bounds[expr->bound->id];
  const int outer = *member;
  Number result = constant_number(expr->kind == EXPR_FORALL);
  for (*member = expr->bound->domain->size - 1; *member >= 0; --*member) {
    const Number one = number_of(execution, expr->operands[0]);
    result = expr->kind == EXPR_COUNT    ? sum_of(&one, &result)
             : expr->kind == EXPR_FORALL ? flag_number(both(one.bits[0], result.bits[0]))
                                         : flag_number(either(one.bits[0], result.bits[0]));
    if (expr->bound->domain->kind == DOMAIN_CACHE)
      EACH (i, result.width) result.bits[i] = simplified(execution, result.bits[i]);
  }
  *member = outer;
  return result;
}

static Number binary(Execution *execution, const Expr *expr) {
  const Number left = number_of(execution, expr->operands[0]);
  if (expr->kind == EXPR_AND && left.bits[0] == NEVER) return left;
  if (expr->kind == EXPR_OR && left.bits[0] == ALWAYS) return left;
  const Number right = number_of(execution, expr->operands[1]);
  switch (expr->kind) {
  case EXPR_AND: return flag_number(both(left.bits[0], right.bits[0]));
  case EXPR_OR: return flag_number(either(left.bits[0], right.bits[0]));
  case EXPR_EQUAL: return flag_number(numbers_equal(&left, &right));
  case EXPR_NOT_EQUAL: return flag_number(negation(numbers_equal(&left, &right)));
  case EXPR_LESS: return flag_number(number_less(&left, &right));
  case EXPR_LESS_EQUAL: return flag_number(negation(number_less(&right, &left)));
  case EXPR_ADD: return sum_of(&left, &right);
  case EXPR_SUBTRACT: return difference_of(&left, &right);
  case EXPR_MULTIPLY: return product_of(&left, &right);
  case EXPR_REMAINDER: return remainder_by(&left, expr->operands[1]->value);
  default: UNREACHABLE();
  }
}

static Number number_of(Execution *execution, const Expr *expr) {
  switch (expr->kind) {
  case EXPR_CONSTANT: return constant_number(expr->value);
  case EXPR_BOUND: return constant_number(execution->bounds[expr->bound->id]);
  case EXPR_VAR: {
    int indices[MAX_RANK] = {0};
    find_indices(execution, expr, indices);
    return element_now(execution, expr->var, indices);
  }
  case EXPR_NOT: return flag_number(negation(truth_of(execution, expr->operands[0])));
  case EXPR_CHOICE: {
    const BDD test = truth_of(execution, expr->operands[0]);
    const Number then = number_of(execution, expr->operands[1]);
    const Number otherwise = number_of(execution, expr->operands[2]);
    return chosen_number(test, &then, &otherwise);
  }
  case EXPR_EXISTS:
  case EXPR_FORALL:
  case EXPR_COUNT: return quantified(execution, expr);
  default: return binary(execution, expr);
  }
}

static void assign(Execution *execution, const Stmt *stmt, BDD path) {
  int indices[MAX_RANK] = {0};
  find_indices(execution, stmt->target, indices);
  const Number value = number_of(execution, stmt->value);
  const Number old = element_now(execution, stmt->target->var, indices);
  write_element(execution, stmt->target->var, indices, chosen_number(path, &value, &old));
}

void execute(Execution *execution, const Stmt *stmt, BDD path) {
  if (path == NEVER) return;
  switch (stmt->kind) {
  case STMT_ASSIGN: assign(execution, stmt, path); return;
  case STMT_IF: {
    const BDD test = truth_of(execution, stmt->value);
    execute(execution, stmt->children[0], both(path, test));
    execute(execution, stmt->children[1], without(path, test));
    return;
  }
  case STMT_FOR: {
    int *const member = &execution->bounds[stmt->bound->id];
    const int outer = *member;
    for (*member = 0; *member < stmt->bound->domain->size; ++*member)
      execute(execution, stmt->children[0], path);
    *member = outer;
    return;
  }
  case STMT_FAIL: {
    BDD *const failure = &execution->failures[stmt->check->property];
    *failure = simplified(execution, either(*failure, without(path, execution->ends_early)));
    execution->ends_early = simplified(execution, either(execution->ends_early, path));
    return;
  }
  default: EACH (i, stmt->child_count) execute(execution, stmt->children[i], path);
  }
}

BDD guard_of(Execution *execution, const Move *move) {
  const Rule *const rule = move->rule;
  rewind_execution(execution);
  EACH (i, rule->parameter_count) execution->bounds[rule->parameters[i]->id] = move->arguments[i];
  return truth_of(execution, rule->guard);
}

/* The body runs everywhere, which keeps the guard out of every element's function. */
BDD execute_move(Execution *execution, const Move *move) {
  const BDD guard = guard_of(execution, move);
  if (guard != NEVER) execute(execution, move->rule->body, ALWAYS);
  EACH (i, COUNT_OF(execution->failures))
    execution->failures[i] = both(execution->failures[i], guard);
  return guard;
}

bool next_instance(const Model *model, Move *move) {
  for (int i = move->rule ? move->rule->parameter_count - 1 : -1; i >= 0; i--) {
    if (++move->arguments[i] < move->rule->parameters[i]->domain->size) return true;
    move->arguments[i] = 0;
  }
  move->rule = move->rule ? move->rule + 1 : model->rules.items;
  return move->rule && move->rule < model->rules.items + model->rules.count;
}

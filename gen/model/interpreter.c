#include "gen/model/interpreter.h"

#include <string.h>

Interpreter *new_interpreter(const Model *model) {
  Interpreter *const interpreter =
      NEW_WITH(Interpreter, .model = model, .offsets = NEW_ARRAY(int, model->var_limit),
               .bounds = NEW_ARRAY(int, model->bound_count));
  EACH_ITEM (const Var *, var, model->vars) {
    if (var->storage == STORAGE_INPUT) continue;
    int *const used =
        var->storage == STORAGE_STATE ? &interpreter->state_size : &interpreter->temporary_size;
    interpreter->offsets[var->id] = *used;
    *used += var_size(var);
  }
  interpreter->temporaries = NEW_ARRAY(int, interpreter->temporary_size);
  return interpreter;
}

int *interpreter_copy(const Interpreter *interpreter, const int *state) {
  return arena_copy(state, (size_t)interpreter->state_size * sizeof *state);
}

void element_indices(const Var *var, int element, int *indices) {
  for (int i = var->rank - 1; i >= 0; i--) {
    indices[i] = element % var->dimensions[i]->size;
    element /= var->dimensions[i]->size;
  }
}

int interpreter_position(Interpreter *interpreter, const int *state, const Expr *reference) {
  const Var *const var = reference->var;
  int element = 0;
  EACH (i, var->rank)
    element = element * var->dimensions[i]->size +
              interpreter_evaluate(interpreter, state, reference->operands[i]);
  return interpreter->offsets[var->id] + element;
}

static int quantify(Interpreter *interpreter, const int *state, const Expr *expr) {
  const int size = expr->bound->domain->size;
  int count = 0;
  EACH (value, size) {
    interpreter->bounds[expr->bound->id] = value;
    count += interpreter_evaluate(interpreter, state, expr->operands[0]);
  }
  return expr->kind == EXPR_COUNT ? count : expr->kind == EXPR_EXISTS ? count > 0 : count == size;
}

int interpreter_evaluate(Interpreter *interpreter, const int *state, const Expr *expr) {
#define OPERAND(index) interpreter_evaluate(interpreter, state, expr->operands[index])
  switch (expr->kind) {
  case EXPR_CONSTANT: return expr->value;
  case EXPR_BOUND: return interpreter->bounds[expr->bound->id];
  case EXPR_VAR: {
    const int position = interpreter_position(interpreter, state, expr);
    if (expr->var->storage == STORAGE_INPUT) return expr->var->table[position];
    return (expr->var->storage == STORAGE_STATE ? state : interpreter->temporaries)[position];
  }
  case EXPR_NOT: return !OPERAND(0);
  case EXPR_AND: return OPERAND(0) && OPERAND(1);
  case EXPR_OR: return OPERAND(0) || OPERAND(1);
  case EXPR_EQUAL: return OPERAND(0) == OPERAND(1);
  case EXPR_NOT_EQUAL: return OPERAND(0) != OPERAND(1);
  case EXPR_LESS: return OPERAND(0) < OPERAND(1);
  case EXPR_LESS_EQUAL: return OPERAND(0) <= OPERAND(1);
  case EXPR_ADD: return OPERAND(0) + OPERAND(1);
  case EXPR_SUBTRACT: return OPERAND(0) - OPERAND(1);
  case EXPR_MULTIPLY: return OPERAND(0) * OPERAND(1);
  case EXPR_REMAINDER: return OPERAND(0) % expr->operands[1]->value;
  case EXPR_CHOICE: return OPERAND(0) ? OPERAND(1) : OPERAND(2);
  default: return quantify(interpreter, state, expr);
  }
#undef OPERAND
}

static const Stmt *execute(Interpreter *interpreter, int *state, const Stmt *stmt) {
  const Stmt *failure = NULL;
  switch (stmt->kind) {
  case STMT_ASSIGN: {
    const int value = interpreter_evaluate(interpreter, state, stmt->value);
    const Var *const var = stmt->target->var;
    if (value < 0 || value >= var->domain->size)
      internal_error("%s cannot hold %d", printable(var->name), value);
    if (interpreter->on_assign) interpreter->on_assign(interpreter, stmt, state);
    (var->storage == STORAGE_STATE
         ? state
         : interpreter->temporaries)[interpreter_position(interpreter, state, stmt->target)] =
        value;
    return NULL;
  }
  case STMT_IF:
    return execute(interpreter, state,
                   stmt->children[!interpreter_evaluate(interpreter, state, stmt->value)]);
  case STMT_FOR:
    for (int value = 0; !failure && value < stmt->bound->domain->size; value++) {
      interpreter->bounds[stmt->bound->id] = value;
      failure = execute(interpreter, state, stmt->children[0]);
    }
    return failure;
  case STMT_FAIL: return stmt;
  case STMT_NOTE:
    if (interpreter->on_note) interpreter->on_note(interpreter, stmt, state);
    return NULL;
  default:
    for (int i = 0; !failure && i < stmt->child_count; i++)
      failure = execute(interpreter, state, stmt->children[i]);
    return failure;
  }
}

int *interpreter_initial(Interpreter *interpreter) {
  int *const state = NEW_ARRAY(int, interpreter->state_size);
  execute(interpreter, state, interpreter->model->initial);
  return state;
}

bool interpreter_enabled(Interpreter *interpreter, const int *state, const Rule *rule,
                         const int *arguments) {
  EACH (i, rule->parameter_count) interpreter->bounds[rule->parameters[i]->id] = arguments[i];
  return interpreter_evaluate(interpreter, state, rule->guard);
}

const Stmt *interpreter_step(Interpreter *interpreter, int *state, const Rule *rule) {
  return execute(interpreter, state, rule->body);
}

static bool next_arguments(Move *move) {
  for (int i = move->rule->parameter_count - 1; i >= 0; i--) {
    if (++move->arguments[i] < move->rule->parameters[i]->domain->size) return true;
    move->arguments[i] = 0;
  }
  return false;
}

bool next_move(Interpreter *interpreter, const int *state, Move *move) {
  const Rule *const first = interpreter->model->rules.items;
  do {
    if (!move->rule)
      move->rule = first;
    else if (!next_arguments(move))
      move->rule++;
    if (move->rule - first == interpreter->model->rules.count) return false;
  } while (!interpreter_enabled(interpreter, state, move->rule, move->arguments));
  return true;
}

bool interpreter_can_progress(Interpreter *interpreter, const int *state) {
  for (Move move = {0}; next_move(interpreter, state, &move);)
    if (!move.rule->voluntary) return true;
  return false;
}

const Invariant *interpreter_broken_invariant(Interpreter *interpreter, const int *state,
                                              int property) {
  EACH_REF (const Invariant *, invariant, interpreter->model->invariants) {
    if (property >= 0 && invariant->check->property != property) continue;
    EACH (value, invariant->parameter ? invariant->parameter->domain->size : 1) {
      if (invariant->parameter) interpreter->bounds[invariant->parameter->id] = value;
      if (!interpreter_evaluate(interpreter, state, invariant->condition)) return invariant;
    }
  }
  return NULL;
}

int intern_state(Interner *states, const Interpreter *interpreter, const int *state) {
  return intern_bytes(states, state, (size_t)interpreter->state_size * sizeof *state);
}

void load_state(const Interner *states, const Interpreter *interpreter, int number, int *state) {
  memcpy(state, interned_bytes(states, number), (size_t)interpreter->state_size * sizeof *state);
}

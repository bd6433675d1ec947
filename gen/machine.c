#include "gen/machine.h"

#include <string.h>

Machine *new_machine(const Model *model) {
  Machine *const machine =
      NEW_WITH(Machine, .model = model, .offsets = NEW_ARRAY(int, model->var_limit),
               .bounds = NEW_ARRAY(int, model->bound_count));
  int temporaries = 0;
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    if (var->storage == STORAGE_INPUT) continue;
    int *const used = var->storage == STORAGE_STATE ? &machine->state_size : &temporaries;
    machine->offsets[var->id] = *used;
    *used += var_size(var);
  }
  machine->temporaries = NEW_ARRAY(int, temporaries);
  return machine;
}

int *machine_copy(const Machine *machine, const int *state) {
  return arena_copy(state, (size_t)machine->state_size * sizeof *state);
}

void element_indices(const Var *var, int element, int *indices) {
  for (int i = var->rank - 1; i >= 0; i--) {
    indices[i] = element % var->dimensions[i]->size;
    element /= var->dimensions[i]->size;
  }
}

static int position_of(Machine *machine, const int *state, const Expr *reference) {
  const Var *const var = reference->var;
  int element = 0;
  EACH (i, var->rank)
    element = element * var->dimensions[i]->size +
              machine_evaluate(machine, state, reference->operands[i]);
  return machine->offsets[var->id] + element;
}

static int quantify(Machine *machine, const int *state, const Expr *expr) {
  const int size = expr->bound->domain->size;
  int count = 0;
  EACH (value, size) {
    machine->bounds[expr->bound->id] = value;
    count += machine_evaluate(machine, state, expr->operands[0]);
  }
  return expr->kind == EXPR_COUNT ? count : expr->kind == EXPR_EXISTS ? count > 0 : count == size;
}

int machine_evaluate(Machine *machine, const int *state, const Expr *expr) {
#define OPERAND(index) machine_evaluate(machine, state, expr->operands[index])
  switch (expr->kind) {
  case EXPR_CONSTANT: return expr->value;
  case EXPR_BOUND: return machine->bounds[expr->bound->id];
  case EXPR_VAR: {
    const int position = position_of(machine, state, expr);
    if (expr->var->storage == STORAGE_INPUT) return expr->var->table[position];
    return (expr->var->storage == STORAGE_STATE ? state : machine->temporaries)[position];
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
  default: return quantify(machine, state, expr);
  }
#undef OPERAND
}

static const Stmt *execute(Machine *machine, int *state, const Stmt *stmt) {
  const Stmt *failure = NULL;
  switch (stmt->kind) {
  case STMT_ASSIGN: {
    const int value = machine_evaluate(machine, state, stmt->value);
    const Var *const var = stmt->target->var;
    if (value < 0 || value >= var->domain->size)
      fatal("internal error: %s cannot hold %d", printable(var->name), value);
    (var->storage == STORAGE_STATE
         ? state
         : machine->temporaries)[position_of(machine, state, stmt->target)] = value;
    return NULL;
  }
  case STMT_IF:
    return execute(machine, state, stmt->children[!machine_evaluate(machine, state, stmt->value)]);
  case STMT_FOR:
    for (int value = 0; !failure && value < stmt->bound->domain->size; value++) {
      machine->bounds[stmt->bound->id] = value;
      failure = execute(machine, state, stmt->children[0]);
    }
    return failure;
  case STMT_FAIL: return stmt;
  case STMT_NOTE:
    if (machine->on_note) machine->on_note(machine, stmt, state);
    return NULL;
  default:
    for (int i = 0; !failure && i < stmt->child_count; i++)
      failure = execute(machine, state, stmt->children[i]);
    return failure;
  }
}

int *machine_initial(Machine *machine) {
  int *const state = NEW_ARRAY(int, machine->state_size);
  execute(machine, state, machine->model->initial);
  return state;
}

bool machine_enabled(Machine *machine, const int *state, const Rule *rule, const int *arguments) {
  EACH (i, rule->parameter_count) machine->bounds[rule->parameters[i]->id] = arguments[i];
  return machine_evaluate(machine, state, rule->guard);
}

const Stmt *machine_step(Machine *machine, int *state, const Rule *rule) {
  return execute(machine, state, rule->body);
}

static bool next_arguments(Move *move) {
  for (int i = move->rule->parameter_count - 1; i >= 0; i--) {
    if (++move->arguments[i] < move->rule->parameters[i]->domain->size) return true;
    move->arguments[i] = 0;
  }
  return false;
}

bool next_move(Machine *machine, const int *state, Move *move) {
  const Rule *const first = machine->model->rules.items;
  do {
    if (!move->rule)
      move->rule = first;
    else if (!next_arguments(move))
      move->rule++;
    if (move->rule - first == machine->model->rules.count) return false;
  } while (!machine_enabled(machine, state, move->rule, move->arguments));
  return true;
}

bool machine_can_progress(Machine *machine, const int *state) {
  for (Move move = {0}; next_move(machine, state, &move);)
    if (!move.rule->voluntary) return true;
  return false;
}

const Invariant *machine_broken_invariant(Machine *machine, const int *state, int property) {
  EACH (i, machine->model->invariants.count) {
    const Invariant *const invariant = &machine->model->invariants.items[i];
    if (property >= 0 && invariant->check->property != property) continue;
    EACH (value, invariant->parameter ? invariant->parameter->domain->size : 1) {
      if (invariant->parameter) machine->bounds[invariant->parameter->id] = value;
      if (!machine_evaluate(machine, state, invariant->condition)) return invariant;
    }
  }
  return NULL;
}

/* The images of the addresses and then of the caches, as far as they are chosen; -1 beyond. */
typedef struct {
  const Machine *machine;
  const int *left, *right;
  int *images;
} Matching;

static bool matches_so_far(const Matching *matching) {
  const Model *const model = matching->machine->model;
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    const int offset = matching->machine->offsets[var->id];
    EACH (element, var->storage == STORAGE_STATE ? var_size(var) : 0) {
      int indices[MAX_RANK], image = 0;
      element_indices(var, element, indices);
      for (int k = 0; k < var->rank && image >= 0; k++) {
        const Domain *const domain = var->dimensions[k];
        const int index =
            domain->symmetric
                ? matching
                      ->images[(domain == model->caches ? model->addresses->size : 0) + indices[k]]
                : indices[k];
        image = index < 0 ? -1 : image * domain->size + index;
      }
      if (image >= 0 && matching->left[offset + element] != matching->right[offset + image])
        return false;
    }
  }
  return true;
}

static bool extend(const Matching *matching, int next) {
  const Model *const model = matching->machine->model;
  const int addresses = model->addresses->size, first = next < addresses ? 0 : addresses;
  if (!matches_so_far(matching)) return false;
  if (next == addresses + model->caches->size) return true;
  const Domain *const domain = next < addresses ? model->addresses : model->caches;
  if (!domain->symmetric) return extend(matching, first + domain->size);
  EACH (image, domain->size) {
    bool taken = false;
    for (int i = first; i < next; i++) taken |= matching->images[i] == image;
    matching->images[next] = image;
    if (!taken && extend(matching, next + 1)) return true;
  }
  matching->images[next] = -1;
  return false;
}

bool machine_equivalent(const Machine *machine, const int *left, const int *right) {
  const Model *const model = machine->model;
  /* No permutation changes a variable's sum, which settles most cases at once. */
  EACH (i, model->vars.count) {
    const Var *const var = model->vars.items[i];
    int64_t difference = 0;
    EACH (k, var->storage == STORAGE_STATE ? var_size(var) : 0)
      difference += left[machine->offsets[var->id] + k] - right[machine->offsets[var->id] + k];
    if (difference) return false;
  }
  const int count = model->addresses->size + model->caches->size;
  int *const images = NEW_ARRAY(int, count);
  EACH (i, count) images[i] = -1;
  return extend(&(Matching){machine, left, right, images}, 0);
}

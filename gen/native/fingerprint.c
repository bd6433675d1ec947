/* Names a model by its rules and the places of its variables. Checkpoints carry this, so it must
   not depend on names, on ids, or on how the C back end prints. */
#include "gen/native/layout.h"

#define XXH_INLINE_ALL
#include <xxhash.h>

typedef struct {
  const Layout *layout;
  LIST(int32_t) numbers;
  int *bounds, *temporaries; /* Their numbers in order of appearance, or 0. */
  int seen;
} Print;

static void add(Print *print, int number) { PUSH(print->numbers, number); }

static void add_identity(Print *print, int *number, int size) {
  if (!*number) *number = ++print->seen;
  add(print, *number);
  add(print, size);
}

static void add_bound(Print *print, const Bound *bound) {
  if (bound)
    add_identity(print, &print->bounds[bound->id], bound->domain->size);
  else
    add(print, 0);
}

static void add_var(Print *print, const Var *var) {
  const VarLayout *const position = &print->layout->vars[var->id];
  add(print, (int)var->storage);
  if (var->storage == STORAGE_TEMPORARY)
    add_identity(print, &print->temporaries[var->id], var_size(var));
  add(print, position->word * 64 + position->shift);
  add(print, position->width);
  EACH (i, var->rank) {
    add(print, var->dimensions[i]->size);
    add(print, position->word_strides[i] * 64 + position->bit_strides[i]);
  }
}

static void add_expr(Print *print, const Expr *expr) {
  add(print, expr ? (int)expr->kind : -1);
  if (!expr) return;
  add(print, expr->value);
  add_bound(print, expr->bound);
  if (expr->var) add_var(print, expr->var);
  EACH (i, expr->operand_count) add_expr(print, expr->operands[i]);
}

static void add_stmt(Print *print, const Stmt *stmt) {
  add(print, (int)stmt->kind);
  add(print, stmt->check  ? stmt->check->property
             : stmt->note ? stmt->note->number
                          : stmt->child_count);
  add_bound(print, stmt->bound);
  add_expr(print, stmt->target);
  add_expr(print, stmt->value);
  EACH (i, stmt->child_count) add_stmt(print, stmt->children[i]);
}

uint64_t layout_fingerprint(const Layout *layout) {
  const Model *const model = layout->model;
  Print print = {.layout = layout,
                 .bounds = NEW_ARRAY(int, model->bound_count),
                 .temporaries = NEW_ARRAY(int, model->var_limit)};
  const int heading[] = {model->caches->size,    model->caches->symmetric,
                         model->addresses->size, model->addresses->symmetric,
                         model->deadlock,        model->livelock,
                         model->rules.count,     layout->words};
  EACH (i, COUNT_OF(heading)) add(&print, heading[i]);
  EACH (word, layout->words) add(&print, layout->used_bits[word]);
  add_stmt(&print, model->initial);
  add_expr(&print, model->outstanding);
  add_expr(&print, model->marked);
  EACH (i, model->rules.count) {
    const Rule *const rule = &model->rules.items[i];
    add(&print, rule->parameter_count * 2 + rule->voluntary);
    EACH (k, rule->parameter_count) add_bound(&print, rule->parameters[k]);
    add_expr(&print, rule->guard);
    add_stmt(&print, rule->body);
  }
  EACH (i, model->invariants.count) {
    add(&print, model->invariants.items[i].check->property);
    add_bound(&print, model->invariants.items[i].parameter);
    add_expr(&print, model->invariants.items[i].condition);
  }
  if (model->threads) add(&print, model->threads->size);
  return XXH3_64bits(print.numbers.items,
                     (size_t)print.numbers.count * sizeof *print.numbers.items);
}

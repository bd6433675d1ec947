/* Shorter C for the same steps.

   An expression of one small element becomes a look-up in a constant, which has no branches:

       x == 1 || x == 3 || x == 4        (0x1a >> x & 1)

   And a long run of statements that depends on nothing but the state, such as a monitor's change
   to every value in the system, becomes a function that all its steps share. */
#include "gen/model/build.h"
#include "gen/native/emit_c.h"

#include <inttypes.h>

enum { LEAST_TABLED_WEIGHT = 7, MOST_TABLED_WEIGHT = 400, LEAST_SHARED_BYTES = 500 };

/* Whether its leaves are constants, unrolled bounds and at most one element, which it notes. */
static bool has_one_element(const CEmitter *emitter, const Expr *expr, const Expr **element) {
  if (expr->kind == EXPR_BOUND) return emitter->fixed[expr->bound->id] >= 0;
  if (expr->kind == EXPR_VAR) {
    if (!*element) *element = expr;
    return expr_equal(*element, expr);
  }
  if (expr->bound) return false;
  EACH (i, expr->operand_count)
    if (!has_one_element(emitter, expr->operands[i], element)) return false;
  return true;
}

/* Such an expression, folded to a constant. NULL if its arithmetic could overflow. */
static const Expr *with_element(const CEmitter *emitter, const Expr *expr, int value) {
  if (expr->kind == EXPR_BOUND)
    return ex_member(expr->bound->domain, emitter->fixed[expr->bound->id]);
  if (expr->kind == EXPR_VAR) return ex_member(expr->var->domain, value);
  const Expr *operands[MAX_RANK] = {0};
  EACH (i, expr->operand_count) {
    operands[i] = with_element(emitter, expr->operands[i], value);
    if (!operands[i]) return NULL;
  }
  return ex_rebuild(expr, operands);
}

static int value_with(const CEmitter *emitter, const Expr *expr, int element) {
  const Expr *const folded = with_element(emitter, expr, element);
  return folded && folded->kind == EXPR_CONSTANT ? folded->value : -1;
}

int known_value(const CEmitter *emitter, const Expr *expr) {
  const Expr *element = NULL;
  return expr->weight <= MOST_TABLED_WEIGHT && has_one_element(emitter, expr, &element) && !element
             ? value_with(emitter, expr, 0)
             : -1;
}

bool emit_c_table(CEmitter *emitter, const Expr *expr) {
  const Expr *element = NULL;
  if (expr->weight > MOST_TABLED_WEIGHT || expr->least < 0 ||
      !has_one_element(emitter, expr, &element) || !element ||
      expr->weight < LEAST_TABLED_WEIGHT + element->weight)
    return false;
  int width = 1;
  while (expr->most >> width) width++;
  if (element->var->domain->size > 64 / width) return false;
  uint64_t table = 0;
  EACH (i, element->var->domain->size) {
    const int value = value_with(emitter, expr, i);
    if (value < 0) return false;
    table |= (uint64_t)value << i * width;
  }
  text_printf(&emitter->text, "(int)(0x%" PRIx64 "ull >> ", table);
  emit_c_expr(emitter, element);
  if (width > 1) text_printf(&emitter->text, " * %d", width);
  text_printf(&emitter->text, " & %uu)", (1U << width) - 1);
  return true;
}

/* A bound counts as the state's while it is fixed, so those of inner loops are fixed meanwhile. */
static bool expr_is_closed(CEmitter *emitter, const Expr *expr) {
  if (expr->kind == EXPR_BOUND) return emitter->fixed[expr->bound->id] >= 0;
  if (expr->kind == EXPR_VAR && expr->var->storage != STORAGE_STATE) return false;
  const int before = expr->bound ? emitter->fixed[expr->bound->id] : 0;
  if (expr->bound) emitter->fixed[expr->bound->id] = 0;
  bool closed = true;
  EACH (i, expr->operand_count) closed = closed && expr_is_closed(emitter, expr->operands[i]);
  if (expr->bound) emitter->fixed[expr->bound->id] = before;
  return closed;
}

static bool stmt_is_closed(CEmitter *emitter, const Stmt *stmt) {
  if (stmt->kind == STMT_FAIL || stmt->kind == STMT_NOTE) return false;
  const int before = stmt->bound ? emitter->fixed[stmt->bound->id] : 0;
  if (stmt->bound) emitter->fixed[stmt->bound->id] = 0;
  bool closed = (!stmt->target || expr_is_closed(emitter, stmt->target)) &&
                (!stmt->value || expr_is_closed(emitter, stmt->value));
  EACH (i, stmt->child_count) closed = closed && stmt_is_closed(emitter, stmt->children[i]);
  if (stmt->bound) emitter->fixed[stmt->bound->id] = before;
  return closed;
}

int emit_c_shared(CEmitter *emitter, const Stmt *const *stmts, int count) {
  int length = 0;
  while (length < count && stmts[length]->kind == STMT_FOR &&
         stmt_is_closed(emitter, stmts[length]))
    length++;
  if (!length) return 0;
  Text step = emitter->text;
  emitter->text = (Text){0};
  EACH (i, length) emit_c_stmt(emitter, stmts[i]);
  const char *const body = text_string(&emitter->text);
  if (emitter->text.length < LEAST_SHARED_BYTES) {
    text_add(&step, body);
  } else {
    if (index_of(&emitter->shared, body) < 0) PUSH(emitter->shared, body);
    text_printf(&step, "shared%d(t);\n", index_of(&emitter->shared, body));
  }
  emitter->text = step;
  return length;
}

const char *shared_functions(const CEmitter *emitter) {
  Text text = {0};
  EACH (i, emitter->shared.count)
    text_printf(&text, "\nstatic __attribute__((noinline)) void shared%d(uint64_t *t) {\n%s}\n", i,
                emitter->shared.items[i]);
  return text_string(&text);
}

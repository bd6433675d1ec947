/* Expressions and statements, on the words of the layout. */
#include "gen/native/emit_c.h"

#include "base/stop.h"

#include <inttypes.h>

/* Past these, a loop saves more in compiling than it costs in searching. */
enum { UNROLLED_UP_TO = 4, MOST_UNROLLED_PARTS = 300 };

static int fixed_index(const CEmitter *emitter, const Expr *index) {
  return index->kind == EXPR_CONSTANT ? index->value : emitter->fixed[index->bound->id];
}

/* `base` plus the indices times their strides. Sets `known` to the sum, or to -1. */
static const char *linear(const CEmitter *emitter, const Expr *reference, int base,
                          const int *strides, int *known) {
  Text terms = {0};
  EACH (i, reference->operand_count) {
    const Expr *const index = reference->operands[i];
    if (fixed_index(emitter, index) >= 0)
      base += fixed_index(emitter, index) * strides[i];
    else if (strides[i])
      text_printf(&terms, " + b%d * %d", index->bound->id, strides[i]);
  }
  *known = terms.length ? -1 : base;
  return terms.length ? format("(%d%s)", base, terms.bytes) : format("%d", base);
}

typedef struct {
  const char *word, *shift;
  int known_shift;
  uint64_t mask;
} Field;

static Field field_of(const CEmitter *emitter, const Expr *reference) {
  const VarLayout *const position = &emitter->layout->vars[reference->var->id];
  Field field = {.mask = (UINT64_C(1) << position->width) - 1};
  const char *const word =
      linear(emitter, reference, position->word, position->word_strides, &field.known_shift);
  field.word = emitter->in_step ? format("t[%s * ROW]", word) : format("s[%s]", word);
  field.shift =
      linear(emitter, reference, position->shift, position->bit_strides, &field.known_shift);
  return field;
}

static bool is_state(const Expr *expr) {
  return expr->kind == EXPR_VAR && expr->var->storage == STORAGE_STATE;
}

static void variable(CEmitter *emitter, const Expr *reference) {
  const Var *const var = reference->var;
  Text *const text = &emitter->text;
  if (is_state(reference)) {
    const Field field = field_of(emitter, reference);
    text_printf(text, "(int)(%s >> %s & %" PRIu64 ")", field.word, field.shift, field.mask);
    return;
  }
  if (var->storage == STORAGE_INPUT)
    text_printf(text, "inputs[%d", emitter->layout->vars[var->id].word);
  else
    text_printf(text, "v%d[0", var->id);
  int stride = var_size(var);
  EACH (i, var->rank) {
    stride /= var->dimensions[i]->size;
    text_printf(text, " + %d * ", stride);
    emit_c_expr(emitter, reference->operands[i]);
  }
  text_add(text, "]");
}

static void quantifier_loop(CEmitter *emitter, const Expr *expr, const char *sign) {
  const int id = expr->bound->id;
  emitter->fixed[id] = -1;
  text_printf(&emitter->text, "({ int q%d = %d; for (int b%d = 0; b%d < %d; b%d++) q%d %s= ", id,
              expr->kind == EXPR_FORALL, id, id, expr->bound->domain->size, id, id, sign);
  emit_c_expr(emitter, expr->operands[0]);
  text_printf(&emitter->text, "; q%d; })", id);
}

static void quantifier(CEmitter *emitter, const Expr *expr) {
  const char *const sign = expr->kind == EXPR_COUNT ? "+" : expr->kind == EXPR_EXISTS ? "|" : "&";
  const int outer = emitter->fixed[expr->bound->id];
  stop_if_asked();
  if (expr->unrolled > MOST_UNROLLED_PARTS && expr->bound->domain->size > 1) {
    quantifier_loop(emitter, expr, sign);
  } else {
    EACH (value, expr->bound->domain->size) {
      emitter->fixed[expr->bound->id] = value;
      text_printf(&emitter->text, " %s ", value ? sign : "(");
      emit_c_expr(emitter, expr->operands[0]);
    }
    text_add(&emitter->text, ")");
  }
  emitter->fixed[expr->bound->id] = outer;
}

/* In this form the C compiler joins tests of neighbouring fields into one. */
static bool masked_comparison(CEmitter *emitter, const Expr *expr, const char *sign) {
  if ((expr->kind != EXPR_EQUAL && expr->kind != EXPR_NOT_EQUAL) || !is_state(expr->operands[0]) ||
      expr->operands[1]->kind != EXPR_CONSTANT)
    return false;
  const Field field = field_of(emitter, expr->operands[0]);
  if (field.known_shift < 0) return false;
  text_printf(&emitter->text, "((%s & 0x%" PRIx64 "u) %s 0x%" PRIx64 "u)", field.word,
              field.mask << field.known_shift, sign,
              (uint64_t)expr->operands[1]->value << field.known_shift);
  return true;
}

void emit_c_expr(CEmitter *emitter, const Expr *expr) {
  static const char *const signs[] = {
      [EXPR_AND] = "&&",     [EXPR_OR] = "||",         [EXPR_EQUAL] = "==", [EXPR_NOT_EQUAL] = "!=",
      [EXPR_LESS] = "<",     [EXPR_LESS_EQUAL] = "<=", [EXPR_ADD] = "+",    [EXPR_SUBTRACT] = "-",
      [EXPR_MULTIPLY] = "*", [EXPR_REMAINDER] = "%",   [EXPR_CHOICE] = "?"};
  Text *const text = &emitter->text;
  if (expr->kind == EXPR_CONSTANT) {
    text_printf(text, "%d", expr->value);
  } else if (expr->kind == EXPR_BOUND) {
    if (fixed_index(emitter, expr) >= 0)
      text_printf(text, "%d", fixed_index(emitter, expr));
    else
      text_printf(text, "b%d", expr->bound->id);
  } else if (expr->kind == EXPR_VAR) {
    variable(emitter, expr);
  } else if (expr->bound) {
    quantifier(emitter, expr);
  } else if (!emit_c_table(emitter, expr) && !masked_comparison(emitter, expr, signs[expr->kind])) {
    text_add(text, expr->kind == EXPR_NOT ? "(!" : "(");
    EACH (i, expr->operand_count) {
      if (i) text_printf(text, " %s ", i == 1 ? signs[expr->kind] : ":");
      emit_c_expr(emitter, expr->operands[i]);
    }
    text_add(text, ")");
  }
}

static void assignment(CEmitter *emitter, const Stmt *stmt) {
  Text *const text = &emitter->text;
  if (is_state(stmt->target)) {
    const Field field = field_of(emitter, stmt->target);
    text_printf(text, "put(&%s, %s, %" PRIu64 ", ", field.word, field.shift, field.mask);
  } else {
    variable(emitter, stmt->target);
    text_add(text, " = (");
  }
  emit_c_expr(emitter, stmt->value);
  text_add(text, ");\n");
}

static void loop(CEmitter *emitter, const Stmt *stmt) {
  stop_if_asked();
  const int id = stmt->bound->id, size = stmt->bound->domain->size;
  if (size > UNROLLED_UP_TO) {
    text_printf(&emitter->text, "for (int b%d = 0; b%d < %d; b%d++) {\n", id, id, size, id);
    emit_c_stmt(emitter, stmt->children[0]);
    text_add(&emitter->text, "}\n");
    return;
  }
  EACH (value, size) {
    emitter->fixed[id] = value;
    emit_c_stmt(emitter, stmt->children[0]);
  }
  emitter->fixed[id] = -1;
}

static void conditional(CEmitter *emitter, const Stmt *stmt) {
  Text *const text = &emitter->text;
  const int known = known_value(emitter, stmt->value);
  if (known >= 0) {
    emit_c_stmt(emitter, stmt->children[known ? 0 : 1]);
    return;
  }
  text_add(text, "if (");
  emit_c_expr(emitter, stmt->value);
  text_add(text, ") {\n");
  emit_c_stmt(emitter, stmt->children[0]);
  if (!stmt_is_empty(stmt->children[1])) text_add(text, "} else {\n");
  emit_c_stmt(emitter, stmt->children[1]);
  text_add(text, "}\n");
}

static void block(CEmitter *emitter, const Stmt *stmt) {
  for (int done = 0; done < stmt->child_count;) {
    const int shared = emit_c_shared(emitter, stmt->children + done, stmt->child_count - done);
    if (!shared) emit_c_stmt(emitter, stmt->children[done]);
    done += shared ? shared : 1;
  }
}

void emit_c_stmt(CEmitter *emitter, const Stmt *stmt) {
  Text *const text = &emitter->text;
  switch (stmt->kind) {
  case STMT_ASSIGN: assignment(emitter, stmt); break;
  case STMT_IF: conditional(emitter, stmt); break;
  case STMT_FOR: loop(emitter, stmt); break;
  case STMT_FAIL:
    text_printf(text, "flags |= 1u << %d;\ngoto end%d;\n", stmt->check->property, emitter->label);
    emitter->label_used = true;
    break;
  case STMT_NOTE: text_printf(text, "output->counts[%d]++;\n", stmt->note->number); break;
  default: block(emitter, stmt);
  }
}

typedef struct {
  Text *text;
  LIST(const Var *) declared;
} Temporaries;

static void declare_temporary(const Expr *reference, bool is_write, void *context) {
  (void)is_write;
  Temporaries *const temporaries = context;
  const Var *const var = reference->var;
  if (var->storage != STORAGE_TEMPORARY) return;
  EACH (i, temporaries->declared.count)
    if (temporaries->declared.items[i] == var) return;
  PUSH(temporaries->declared, var);
  text_printf(temporaries->text, "int v%d[%d] = {0};\n", var->id, var_size(var));
}

void emit_c_temporaries(CEmitter *emitter, const Stmt *stmt) {
  visit_stmt_vars(stmt, declare_temporary, &(Temporaries){.text = &emitter->text});
}

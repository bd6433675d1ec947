/* Simplifies the body of one rule. */
#include "base/stop.h"
#include "gen/model/build.h"
#include "gen/reduce/reduce.h"

/* Elements of variables, each with what is known of it. Lists share their tails. */
typedef struct Fact {
  const Expr *element;
  int value;
  const struct Fact *next;
} Fact;

static const Fact *find_fact(const Fact *facts, const Expr *element) {
  while (facts && !expr_equal(facts->element, element)) facts = facts->next;
  return facts;
}

static bool may_overlap(const Expr *left, const Expr *right) {
  if (left->var != right->var) return false;
  EACH (i, left->operand_count) {
    const Expr *const a = left->operands[i], *const b = right->operands[i];
    if (a->kind == EXPR_CONSTANT && b->kind == EXPR_CONSTANT && a->value != b->value) return false;
  }
  return true;
}

static const Fact *forget(const Fact *facts, const Expr *element) {
  if (!facts) return NULL;
  const Fact *const rest = forget(facts->next, element);
  if (may_overlap(facts->element, element)) return rest;
  return rest == facts->next
             ? facts
             : NEW_WITH(Fact, .element = facts->element, .value = facts->value, .next = rest);
}

static const Fact *common(const Fact *left, const Fact *right) {
  if (left == right) return left;
  stop_if_asked();
  const Fact *both = NULL;
  for (; left; left = left->next) {
    const Fact *const other = find_fact(right, left->element);
    if (other && other->value == left->value)
      both = NEW_WITH(Fact, .element = left->element, .value = left->value, .next = both);
  }
  return both;
}

static const Fact *learn(const Fact *facts, const Expr *element, int value) {
  return element->kind == EXPR_VAR && element->var->storage != STORAGE_INPUT
             ? NEW_WITH(Fact, .element = element, .value = value, .next = facts)
             : facts;
}

static const Fact *assume(const Fact *facts, const Expr *test, bool holds) {
  const Expr *const left = test->operands[0], *const right = test->operands[1];
  if (test->kind == EXPR_NOT) return assume(facts, left, !holds);
  if (test->kind == (holds ? EXPR_AND : EXPR_OR))
    return assume(assume(facts, left, holds), right, holds);
  if (test->kind == (holds ? EXPR_EQUAL : EXPR_NOT_EQUAL) && right->kind == EXPR_CONSTANT)
    return learn(facts, left, right->value);
  return learn(facts, test, holds);
}

static const Expr *fold(const Fact *facts, const Expr *expr) {
  const Fact *const fact = expr->kind == EXPR_VAR ? find_fact(facts, expr) : NULL;
  if (fact) return ex_member(expr->domain, fact->value);
  const Expr *operands[MAX_RANK] = {0};
  EACH (i, expr->operand_count) operands[i] = fold(facts, expr->operands[i]);
  return ex_rebuild(expr, operands);
}

static void forget_written(const Expr *reference, bool is_write, void *context) {
  const Fact **const facts = context;
  if (is_write) *facts = forget(*facts, reference);
}

static bool fails(const Stmt *stmt) {
  return stmt->kind == STMT_FAIL || (stmt->kind == STMT_BLOCK && stmt->child_count &&
                                     fails(stmt->children[stmt->child_count - 1]));
}

static const Stmt *propagate(const Fact **facts, const Stmt *stmt) {
  const Expr *const value = stmt->value ? fold(*facts, stmt->value) : NULL;
  if (value && stmt->kind == STMT_ASSIGN) {
    const Fact *const known = find_fact(*facts, stmt->target);
    if (known && expr_is_constant(value, known->value)) return st_empty();
    *facts = forget(*facts, stmt->target);
    if (value->kind == EXPR_CONSTANT) *facts = learn(*facts, stmt->target, value->value);
    return st_assign(stmt->target, value);
  }
  if (value && stmt->kind == STMT_IF) {
    if (value->kind == EXPR_CONSTANT) return propagate(facts, stmt->children[!value->value]);
    const Fact *if_so = assume(*facts, value, true), *if_not = assume(*facts, value, false);
    const Stmt *const then = propagate(&if_so, stmt->children[0]);
    const Stmt *const otherwise = propagate(&if_not, stmt->children[1]);
    *facts = fails(then) ? if_not : fails(otherwise) ? if_so : common(if_so, if_not);
    return st_if(value, then, otherwise);
  }
  if (stmt->kind == STMT_FOR) {
    visit_stmt_vars(stmt, forget_written, facts);
    const Fact *inside = *facts;
    return st_for(stmt->bound, propagate(&inside, stmt->children[0]));
  }
  if (stmt->kind != STMT_BLOCK) return stmt;
  Stmts children = {0};
  EACH (i, stmt->child_count) {
    if (i % 16 == 15) stop_if_asked();
    PUSH(children, propagate(facts, stmt->children[i]));
  }
  return st_block(&children);
}

/* What the rest of a rule does, for a walk from its end. */
typedef struct {
  const Fact *overwritten; /* Before any read. */
  VarList *read;           /* Temporaries, on any path; so it only grows. */
} Future;

static bool is_read(const Future *future, const Var *temporary) {
  for (int i = future->read->count - 1; i >= 0; i--)
    if (future->read->items[i] == temporary) return true;
  return false;
}

static void note_read(const Expr *reference, bool is_write, void *context) {
  Future *const future = context;
  if (is_write) return;
  if (reference->var->storage == STORAGE_TEMPORARY && !is_read(future, reference->var))
    PUSH(*future->read, reference->var);
  future->overwritten = forget(future->overwritten, reference);
}

static const Stmt *drop_dead_stores(Future *future, const Stmt *stmt) {
  const Stmt *result = stmt;
  if (stmt->kind == STMT_ASSIGN) {
    const Var *const var = stmt->target->var;
    if (find_fact(future->overwritten, stmt->target) ||
        (var->storage == STORAGE_TEMPORARY && !is_read(future, var)))
      return st_empty();
    future->overwritten = learn(future->overwritten, stmt->target, 0);
  } else if (stmt->kind == STMT_IF) {
    Future if_so = *future, if_not = *future;
    const Stmt *const then = drop_dead_stores(&if_so, stmt->children[0]);
    const Stmt *const otherwise = drop_dead_stores(&if_not, stmt->children[1]);
    future->overwritten = common(if_so.overwritten, if_not.overwritten);
    result = st_if(stmt->value, then, otherwise);
  } else if (stmt->kind == STMT_FOR) {
    visit_stmt_vars(stmt, note_read, future);
    Future inside = *future;
    inside.overwritten = NULL;
    result = st_for(stmt->bound, drop_dead_stores(&inside, stmt->children[0]));
  } else if (stmt->kind == STMT_BLOCK) {
    const Stmts children = {.items = NEW_ARRAY(const Stmt *, stmt->child_count),
                            .count = stmt->child_count};
    for (int i = stmt->child_count - 1; i >= 0; i--) {
      if (i % 16 == 15) stop_if_asked();
      children.items[i] = drop_dead_stores(future, stmt->children[i]);
    }
    result = st_block(&children);
  }
  if (stmt->value && !stmt_is_empty(result)) visit_expr_vars(stmt->value, note_read, future);
  return result;
}

void simplify_rule(Rule *rule) {
  stop_if_asked();
  const Fact *const guarded = assume(NULL, rule->guard, true);
  /* Removing a store can show that a later one changes nothing. */
  EACH (round, 2) {
    const Fact *facts = guarded;
    Future future = {.read = &(VarList){0}};
    rule->body = drop_dead_stores(&future, propagate(&facts, rule->body));
  }
}

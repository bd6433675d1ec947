#include "gen/model/effects.h"

#include "gen/model/build.h"

enum { MAX_WORK = 1000000, MAX_WEIGHT = 20000 };

static const Expr *element_after(Effects *effects, const Stmt *stmt, const Expr *element);

static bool may_go_on(Effects *effects) {
  effects->too_large |= ++effects->work > MAX_WORK;
  return !effects->too_large;
}

static const Expr *if_small(Effects *effects, const Expr *built, const Expr *fallback) {
  effects->too_large |= !built || built->weight > MAX_WEIGHT;
  return effects->too_large ? fallback : built;
}

/* With quantifiers over bounds of its own, since it may come to stand inside a copy of itself. */
static const Expr *copied(Effects *effects, const Expr *expr) {
  if (!may_go_on(effects)) return expr;
  const Expr *operands[MAX_RANK] = {0};
  EACH (i, expr->operand_count) operands[i] = copied(effects, expr->operands[i]);
  if (!expr->bound || !operands[0]) return ex_rebuild(expr, operands);
  const Bound *const bound = new_bound(effects->model, expr->bound->name, expr->bound->domain);
  return ex_quantify(expr->kind, bound, ex_substitute(operands[0], expr->bound, ex_bound(bound)));
}

const Expr *expr_after(Effects *effects, const Stmt *stmt, const Expr *expr) {
  if (!may_go_on(effects)) return expr;
  if (expr->kind == EXPR_VAR && expr->var->storage != STORAGE_INPUT)
    return element_after(effects, stmt, expr);
  const Expr *operands[MAX_RANK] = {0};
  EACH (i, expr->operand_count) operands[i] = expr_after(effects, stmt, expr->operands[i]);
  return if_small(effects, ex_rebuild(expr, operands), expr);
}

static bool is_offset_from(const Expr *expr, const Expr *base) {
  return (expr->kind == EXPR_ADD || expr->kind == EXPR_SUBTRACT) &&
         expr_equal(expr->operands[0], base);
}

static const Expr *either(Effects *effects, const Expr *test, const Expr *then,
                          const Expr *otherwise) {
  if (expr_equal(then, otherwise)) return then;
  /* A count that wraps around is an offset too. */
  if (then->kind == EXPR_REMAINDER && is_offset_from(then->operands[0], otherwise) &&
      otherwise->least >= 0 && otherwise->most < then->operands[1]->value)
    return ex_binary(EXPR_REMAINDER, either(effects, test, then->operands[0], otherwise),
                     then->operands[1]);
  test = copied(effects, test);
  /* As x + (a ? 1 : 0), with x only once, a run of such ifs does not double at each. */
  const Expr *const chosen =
      is_offset_from(then, otherwise)
          ? ex_binary(then->kind, otherwise, ex_choice(test, then->operands[1], ex_number(0)))
          : ex_choice(test, then, otherwise);
  return if_small(effects, chosen, then);
}

enum { NOT_WRITTEN = 1 << MAX_RANK, ANY_POSITION = 2 * NOT_WRITTEN - 1 };

static unsigned positions_of(const Expr *element, const Bound *bound) {
  unsigned positions = 0;
  EACH (i, element->operand_count)
    if (element->operands[i]->bound == bound) positions |= 1U << i;
  return positions;
}

/* The dimensions in which each write of `var` has the index `bound`. */
static unsigned own_positions(Effects *effects, const Stmt *stmt, const Var *var,
                              const Bound *bound) {
  if (stmt->kind == STMT_ASSIGN && stmt->target->var == var)
    return positions_of(stmt->target, bound);
  unsigned positions = ANY_POSITION;
  for (int i = 0; i < stmt->child_count && may_go_on(effects); i++)
    positions &= own_positions(effects, stmt->children[i], var, bound);
  return positions;
}

/* Whether no other round of the loop writes what `expr` reads. */
static bool is_own(Effects *effects, const Stmt *loop, const Expr *expr) {
  if (expr->kind == EXPR_VAR && !(own_positions(effects, loop, expr->var, loop->bound) &
                                  (positions_of(expr, loop->bound) | NOT_WRITTEN)))
    return false;
  EACH (i, expr->operand_count)
    if (!is_own(effects, loop, expr->operands[i])) return false;
  return true;
}

/* `later`, or else `failure` in some round, with the rounds written out. */
static const Expr *unrolled(Effects *effects, const Stmt *loop, const Expr *later,
                            const Expr *failure) {
  const Domain *const domain = loop->bound->domain;
  effects->names_caches |= domain->kind == DOMAIN_CACHE;
  effects->names_addresses |= domain->kind == DOMAIN_ADDRESS;
  effects->names_threads |= domain == effects->model->threads;
  for (int round = domain->size - 1; round >= 0 && may_go_on(effects); round--) {
    later = expr_after(effects, loop->children[0], later);
    if (failure) later = ex_or(copied(effects, failure), later);
    later = ex_substitute(later, loop->bound, ex_member(domain, round));
  }
  return later;
}

/* Where each round keeps to its own elements, the one round that matters stands for the loop. */
static const Expr *after_loop(Effects *effects, const Stmt *loop, const Expr *element) {
  const unsigned positions = own_positions(effects, loop, element->var, loop->bound);
  if (positions & NOT_WRITTEN) return element;
  if (positions) {
    const int position = __builtin_ctz(positions);
    Expr own = *element;
    own.operands[position] = ex_bound(loop->bound);
    const Expr *const result =
        element_after(effects, loop->children[0], ex_var(element->var, own.operands));
    if (is_own(effects, loop, result))
      return ex_substitute(result, loop->bound, element->operands[position]);
  }
  return unrolled(effects, loop, element, NULL);
}

static const Expr *after_assignment(Effects *effects, const Stmt *stmt, const Expr *element) {
  if (stmt->target->var != element->var) return element;
  const Expr *hit = ex_bool(true);
  EACH (i, element->operand_count)
    hit = ex_and(hit, ex_equal(element->operands[i], stmt->target->operands[i]));
  return either(effects, hit, copied(effects, stmt->value), element);
}

static const Expr *element_after(Effects *effects, const Stmt *stmt, const Expr *element) {
  switch (stmt->kind) {
  case STMT_ASSIGN: return after_assignment(effects, stmt, element);
  case STMT_FOR: return after_loop(effects, stmt, element);
  case STMT_IF: {
    const Expr *const then = expr_after(effects, stmt->children[0], element);
    return either(effects, stmt->value, then, expr_after(effects, stmt->children[1], element));
  }
  default:
    for (int i = stmt->child_count - 1; i >= 0; i--)
      element = expr_after(effects, stmt->children[i], element);
    return element;
  }
}

static const Expr *equals(const Expr *after, const Expr *before) {
  const Expr *const *const parts = after->operands;
  if (after->kind == EXPR_CHOICE)
    return ex_choice(parts[0], equals(parts[1], before), equals(parts[2], before));
  return is_offset_from(after, before) ? equals(parts[1], ex_number(0)) : ex_equal(after, before);
}

const Expr *leaves_unchanged(Effects *effects, const Stmt *stmt, const Var *var) {
  const Bound *bounds[MAX_RANK];
  const Expr *const element = any_element(effects->model, var, bounds);
  const Expr *same = equals(expr_after(effects, stmt, element), element);
  for (int i = var->rank - 1; i >= 0; i--) same = ex_forall(bounds[i], same);
  return same;
}

const Expr *ends_in_failure(Effects *effects, const Stmt *stmt) {
  const Expr *fails = ex_bool(stmt->kind == STMT_FAIL);
  if (stmt->kind == STMT_IF) {
    fails = ends_in_failure(effects, stmt->children[0]);
    return either(effects, stmt->value, fails, ends_in_failure(effects, stmt->children[1]));
  }
  if (stmt->kind == STMT_FOR) {
    const Expr *const round = ends_in_failure(effects, stmt->children[0]);
    return is_own(effects, stmt, round) ? copied(effects, ex_exists(stmt->bound, round))
                                        : unrolled(effects, stmt, fails, round);
  }
  for (int i = stmt->child_count - 1; i >= 0; i--) {
    const Expr *const later = expr_after(effects, stmt->children[i], fails);
    fails = if_small(effects, ex_or(ends_in_failure(effects, stmt->children[i]), later), later);
  }
  return fails;
}

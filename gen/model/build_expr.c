#include "gen/model/build.h"

/* Far beyond any field, and small enough that no sum of two leaves 32 bits. */
enum { LARGEST_NUMBER = 1000000000 };
/* More caches than any system has, and few enough that their counts can be added. */
enum { MOST_UNBOUNDED = 1 << 24 };

static uint64_t mix(uint64_t hash, uint64_t part) {
  return (hash ^ part ^ hash >> 29) * UINT64_C(0x9e3779b97f4a7c15);
}

static const Expr *finish(Expr expr) {
  if (expr.domain && expr.kind != EXPR_CONSTANT) {
    expr.least = 0;
    expr.most = expr.domain->size - 1;
  }
  expr.hash = mix(mix(expr.kind + 1, (uint64_t)expr.value), expr.var     ? (uint64_t)expr.var->id
                                                            : expr.bound ? (uint64_t)expr.bound->id
                                                                         : 0);
  int64_t weight = 1, unrolled = 1;
  EACH (i, expr.operand_count) {
    expr.hash = mix(expr.hash, expr.operands[i]->hash);
    weight += expr.operands[i]->weight;
    unrolled += expr.operands[i]->unrolled;
  }
  if (expr.bound && expr.operand_count)
    unrolled *= expr.bound->domain->size > 2 ? expr.bound->domain->size : 2;
  expr.weight = (int)(weight < LARGEST_NUMBER ? weight : LARGEST_NUMBER);
  expr.unrolled = (int)(unrolled < LARGEST_NUMBER ? unrolled : LARGEST_NUMBER);
  return arena_copy(&expr, sizeof expr);
}

const Expr *ex_member(const Domain *domain, int value) {
  return finish((Expr){
      .kind = EXPR_CONSTANT, .domain = domain, .value = value, .least = value, .most = value});
}

const Expr *ex_bool(bool value) { return ex_member(&bool_domain, value); }

const Expr *ex_number(int value) { return ex_member(NULL, value); }

const Expr *ex_bound(const Bound *bound) {
  if (bound->domain->kind == DOMAIN_NUMBER && bound->domain->size == 1)
    return ex_member(bound->domain, 0);
  return finish((Expr){.kind = EXPR_BOUND, .domain = bound->domain, .bound = bound});
}

const Expr *ex_var(const Var *var, const Expr *const *indices) {
  Expr expr = {.kind = EXPR_VAR, .domain = var->domain, .var = var, .operand_count = var->rank};
  EACH (i, var->rank) expr.operands[i] = indices[i];
  return finish(expr);
}

static const Expr *condition(ExprKind kind, const Expr *left, const Expr *right) {
  return finish((Expr){.kind = kind,
                       .domain = &bool_domain,
                       .operand_count = right ? 2 : 1,
                       .operands = {left, right}});
}

const Expr *ex_not(const Expr *operand) {
  const Expr *const *const parts = operand->operands;
  switch (operand->kind) {
  case EXPR_CONSTANT: return ex_bool(!operand->value);
  case EXPR_NOT: return parts[0];
  case EXPR_EQUAL: return condition(EXPR_NOT_EQUAL, parts[0], parts[1]);
  case EXPR_NOT_EQUAL: return condition(EXPR_EQUAL, parts[0], parts[1]);
  case EXPR_LESS: return condition(EXPR_LESS_EQUAL, parts[1], parts[0]);
  case EXPR_LESS_EQUAL: return condition(EXPR_LESS, parts[1], parts[0]);
  default: return condition(EXPR_NOT, operand, NULL);
  }
}

static const Expr *connective(ExprKind kind, const Expr *left, const Expr *right) {
  const bool decisive = kind == EXPR_OR;
  if (left->kind == EXPR_CONSTANT) return left->value == decisive ? left : right;
  if (right->kind == EXPR_CONSTANT) return right->value == decisive ? right : left;
  return expr_equal(left, right) ? left : condition(kind, left, right);
}

const Expr *ex_and(const Expr *left, const Expr *right) {
  return connective(EXPR_AND, left, right);
}

const Expr *ex_or(const Expr *left, const Expr *right) { return connective(EXPR_OR, left, right); }

const Expr *ex_equal(const Expr *left, const Expr *right) {
  if (left->most < right->least || right->most < left->least) return ex_bool(false);
  if (expr_equal(left, right) || (left->least == right->most && left->most == right->least))
    return ex_bool(true);
  if (left->kind == EXPR_CONSTANT) return ex_equal(right, left);
  if (right->kind == EXPR_CONSTANT && expr_is_bool(left)) return right->value ? left : ex_not(left);
  return condition(EXPR_EQUAL, left, right);
}

const Expr *ex_differ(const Expr *left, const Expr *right) { return ex_not(ex_equal(left, right)); }

const Expr *ex_is(const Expr *operand, int value) {
  return ex_equal(operand, ex_member(operand->domain, value));
}

const Expr *ex_is_not(const Expr *operand, int value) { return ex_not(ex_is(operand, value)); }

const Expr *ex_less(const Expr *left, const Expr *right) {
  if (left->most < right->least) return ex_bool(true);
  if (left->least >= right->most || expr_equal(left, right)) return ex_bool(false);
  return condition(EXPR_LESS, left, right);
}

const Expr *ex_at_most(const Expr *left, const Expr *right) { return ex_not(ex_less(right, left)); }

static int64_t apply(ExprKind kind, int64_t left, int64_t right) {
  return kind == EXPR_ADD ? left + right : kind == EXPR_SUBTRACT ? left - right : left * right;
}

static const Expr *arithmetic(ExprKind kind, const Expr *left, const Expr *right) {
  int64_t least = INT64_MAX, most = INT64_MIN;
  EACH (corner, 4) {
    const int64_t result =
        apply(kind, corner & 1 ? left->least : left->most, corner & 2 ? right->least : right->most);
    if (result < least) least = result;
    if (result > most) most = result;
  }
  if (least < -LARGEST_NUMBER || most > LARGEST_NUMBER) return NULL;
  if (least == most) return ex_number((int)least);
  if (expr_is_constant(right, kind == EXPR_MULTIPLY)) return left;
  return finish((Expr){.kind = kind,
                       .least = (int)least,
                       .most = (int)most,
                       .operand_count = 2,
                       .operands = {left, right}});
}

static const Expr *remainder_of(const Expr *left, const Expr *right) {
  if (left->kind == EXPR_CONSTANT) return ex_number(left->value % right->value);
  if (left->most < right->value) return left;
  return finish((Expr){.kind = EXPR_REMAINDER,
                       .most = right->value - 1,
                       .operand_count = 2,
                       .operands = {left, right}});
}

const Expr *ex_binary(ExprKind kind, const Expr *left, const Expr *right) {
  switch (kind) {
  case EXPR_AND:
  case EXPR_OR: return connective(kind, left, right);
  case EXPR_EQUAL: return ex_equal(left, right);
  case EXPR_NOT_EQUAL: return ex_differ(left, right);
  case EXPR_LESS: return ex_less(left, right);
  case EXPR_LESS_EQUAL: return ex_at_most(left, right);
  case EXPR_REMAINDER: return remainder_of(left, right);
  default: return arithmetic(kind, left, right);
  }
}

const Expr *ex_choice(const Expr *test, const Expr *then, const Expr *otherwise) {
  if (test->kind == EXPR_CONSTANT) return test->value ? then : otherwise;
  if (expr_equal(then, otherwise)) return then;
  if (expr_is_bool(then) && then->kind == EXPR_CONSTANT)
    return then->value ? ex_or(test, otherwise) : ex_and(ex_not(test), otherwise);
  if (expr_is_bool(then) && otherwise->kind == EXPR_CONSTANT)
    return ex_choice(ex_not(test), otherwise, then);
  const bool named =
      then->domain && then->domain == otherwise->domain && then->domain->kind != DOMAIN_NUMBER;
  return finish((Expr){.kind = EXPR_CHOICE,
                       .domain = named ? then->domain : NULL,
                       .least = then->least < otherwise->least ? then->least : otherwise->least,
                       .most = then->most > otherwise->most ? then->most : otherwise->most,
                       .operand_count = 3,
                       .operands = {test, then, otherwise}});
}

/* The other bound in a conjunct `bound == other`, which pins the quantified one; or NULL. */
static const Expr *pinned_to(const Expr *body, const Bound *bound) {
  if (body->kind != EXPR_AND && body->kind != EXPR_EQUAL) return NULL;
  EACH (side, 2) {
    const Expr *const near = body->operands[side], *const far = body->operands[!side];
    if (body->kind == EXPR_AND) {
      const Expr *const found = pinned_to(near, bound);
      if (found) return found;
    } else if (near->kind == EXPR_BOUND && near->bound == bound && far->kind == EXPR_BOUND &&
               far->domain == bound->domain) {
      return far;
    }
  }
  return NULL;
}

const Expr *ex_quantify(ExprKind kind, const Bound *bound, const Expr *body) {
  const bool counts = kind == EXPR_COUNT;
  const Expr *const pinned = kind == EXPR_FORALL ? NULL : pinned_to(body, bound);
  if (pinned) body = ex_substitute(body, bound, pinned);
  const bool unbounded = bound->domain->unbounded;
  if (!expr_mentions(body, bound) && (pinned || !counts || !unbounded))
    return counts ? ex_choice(body, ex_number(pinned ? 1 : bound->domain->size), ex_number(0))
                  : body;
  return finish((Expr){.kind = kind,
                       .domain = counts ? NULL : &bool_domain,
                       .most = unbounded ? MOST_UNBOUNDED : bound->domain->size,
                       .bound = bound,
                       .operand_count = 1,
                       .operands = {body}});
}

const Expr *ex_exists(const Bound *bound, const Expr *body) {
  return ex_quantify(EXPR_EXISTS, bound, body);
}

const Expr *ex_forall(const Bound *bound, const Expr *body) {
  return ex_quantify(EXPR_FORALL, bound, body);
}

const Expr *ex_all(const Expr *const *operands) {
  const Expr *all = ex_bool(true);
  for (; *operands; operands++) all = ex_and(all, *operands);
  return all;
}

const Expr *ex_among(const Expr *operand, const bool *members) {
  int count = 0;
  EACH (i, operand->domain->size) count += members[i];
  const bool by_exclusion = count * 2 > operand->domain->size;
  const Expr *among = ex_bool(by_exclusion);
  EACH (i, operand->domain->size)
    if (members[i] != by_exclusion)
      among = by_exclusion ? ex_and(among, ex_is_not(operand, i)) : ex_or(among, ex_is(operand, i));
  return among;
}

const Expr *ex_rebuild(const Expr *expr, const Expr *const *operands) {
  bool changed = false;
  EACH (i, expr->operand_count) changed |= operands[i] != expr->operands[i];
  if (!changed) return expr;
  switch (expr->kind) {
  case EXPR_VAR: return ex_var(expr->var, operands);
  case EXPR_NOT: return ex_not(operands[0]);
  case EXPR_CHOICE: return ex_choice(operands[0], operands[1], operands[2]);
  case EXPR_EXISTS:
  case EXPR_FORALL:
  case EXPR_COUNT: return ex_quantify(expr->kind, expr->bound, operands[0]);
  default: return ex_binary(expr->kind, operands[0], operands[1]);
  }
}

const Expr *ex_substitute(const Expr *expr, const Bound *bound, const Expr *replacement) {
  if (expr->bound == bound) return expr->kind == EXPR_BOUND ? replacement : expr;
  Expr copy = *expr;
  EACH (i, expr->operand_count)
    copy.operands[i] = ex_substitute(expr->operands[i], bound, replacement);
  return ex_rebuild(expr, copy.operands);
}

void add_conjuncts(Exprs *conjuncts, const Expr *expr) {
  if (expr->kind == EXPR_AND)
    EACH (side, 2) add_conjuncts(conjuncts, expr->operands[side]);
  else if (!expr_is_constant(expr, true))
    PUSH(*conjuncts, expr);
}

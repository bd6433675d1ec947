/* A tableau. It splits on the values of one unknown after another, until the condition folds to
   false on every branch. A true SOME gives a witness, and a true EVERY is applied to each witness
   and parameter, so the work does not grow with the number of caches or addresses:

     SOME(a, dirty[a]) && EVERY(a, !dirty[a])   becomes   dirty[w] && !dirty[w]

   Elements with different indices count as unrelated. That only leaves more branches open. */
#include "gen/model/refute.h"

#include "gen/model/build.h"

enum { MAX_WORK = 200000, MAX_SPLITS_IN_A_ROW = 300, MOST_VALUES_TRIED = 20 };

/* Lists that branches share. */
typedef struct Link {
  const Expr *expr;
  const Expr *value; /* For an assumption. */
  const struct Link *older;
} Link;

typedef struct {
  const Expr *condition;
  const Link *assumptions, *universals, *members;
  int splits;
} Branch;

static const Link *linked(const Link *older, const Expr *expr, const Expr *value) {
  return NEW_WITH(Link, .expr = expr, .value = value, .older = older);
}

static bool is_quantifier(const Expr *expr) { return expr->bound && expr->kind != EXPR_BOUND; }

static const Expr *assumed(const Expr *expr, const Link *assumption) {
  if (expr_equal(expr, assumption->expr)) return assumption->value;
  if (is_quantifier(expr)) return expr;
  const Expr *operands[MAX_RANK] = {0};
  EACH (i, expr->operand_count) operands[i] = assumed(expr->operands[i], assumption);
  return ex_rebuild(expr, operands);
}

static const Expr *under_all(const Expr *expr, const Link *assumptions, int *work) {
  if (!assumptions) return expr;
  *work += expr->weight;
  return assumed(under_all(expr, assumptions->older, work), assumptions);
}

static void assume(Branch *branch, const Expr *expr, int value) {
  branch->assumptions = linked(branch->assumptions, expr, ex_member(expr->domain, value));
  branch->condition = assumed(branch->condition, branch->assumptions);
}

/* Adds that the body of a quantifier has the truth value `holds` for a member. */
static void apply(Branch *branch, const Expr *quantifier, bool holds, const Expr *member,
                  int *work) {
  if (member->domain != quantifier->bound->domain) return;
  const Expr *const body = ex_substitute(quantifier->operands[0], quantifier->bound, member);
  branch->condition =
      ex_and(under_all(holds ? body : ex_not(body), branch->assumptions, work), branch->condition);
}

/* A rule names the positions of a queue by their numbers, which a witness would not match. */
static void assume_some_number(Branch *branch, const Expr *quantifier, bool holds, int *work) {
  const Domain *const domain = quantifier->bound->domain;
  const bool every = quantifier->kind == EXPR_FORALL;
  const Expr *all = ex_bool(every);
  EACH (value, domain->size)
    all = ex_binary(
        every ? EXPR_AND : EXPR_OR, all,
        ex_substitute(quantifier->operands[0], quantifier->bound, ex_member(domain, value)));
  branch->condition =
      ex_and(under_all(holds ? all : ex_not(all), branch->assumptions, work), branch->condition);
}

static void assume_quantifier(Branch *branch, const Expr *quantifier, bool holds, int *work) {
  if (holds == (quantifier->kind == EXPR_FORALL)) {
    branch->universals = linked(branch->universals, quantifier, NULL);
    for (const Link *member = branch->members; member; member = member->older)
      apply(branch, quantifier, holds, member->expr, work);
    return;
  }
  if (quantifier->bound->domain->kind == DOMAIN_NUMBER)
    assume_some_number(branch, quantifier, holds, work);
  const Expr *const witness = ex_bound(NEW_WITH(Bound, .id = -branch->splits, .name = "witness",
                                                .domain = quantifier->bound->domain));
  branch->members = linked(branch->members, witness, NULL);
  for (const Link *all = branch->universals; all; all = all->older)
    apply(branch, all->expr, all->expr->kind == EXPR_FORALL, witness, work);
  apply(branch, quantifier, holds, witness, work);
}

/* A comparison is split on as a whole, so its other spellings go with it. */
static void assume_comparison(Branch *branch, const Expr *comparison, bool holds) {
  const Expr *const left = comparison->operands[0], *const right = comparison->operands[1];
  assume(branch, ex_not(comparison), !holds);
  if (comparison->kind != EXPR_EQUAL && comparison->kind != EXPR_NOT_EQUAL) return;
  const bool equal = holds == (comparison->kind == EXPR_EQUAL);
  if (right->kind != EXPR_CONSTANT) {
    assume(branch, ex_equal(right, left), equal);
    assume(branch, ex_differ(right, left), !equal);
  } else if (equal && left->kind == EXPR_VAR) {
    assume(branch, left, right->value);
  }
}

static const Expr *first_unknown(const Expr *expr) {
  if (expr->kind == EXPR_CONSTANT || expr->kind == EXPR_COUNT) return NULL;
  if (expr->kind == EXPR_VAR) return expr->domain->size <= MOST_VALUES_TRIED ? expr : NULL;
  if (!is_quantifier(expr))
    EACH (i, expr->operand_count) {
      const Expr *const found = first_unknown(expr->operands[i]);
      if (found) return found;
    }
  return expr_is_bool(expr) && expr->kind != EXPR_BOUND ? expr : NULL;
}

/* An unknown that is a whole conjunct: most of its branches close at once. */
static const Expr *forced_unknown(const Expr *expr) {
  if (expr->kind == EXPR_AND) {
    const Expr *const found = forced_unknown(expr->operands[0]);
    return found ? found : forced_unknown(expr->operands[1]);
  }
  const Expr *const atom = expr->kind == EXPR_NOT ? expr->operands[0] : expr;
  const bool compound =
      atom->kind == EXPR_AND || atom->kind == EXPR_OR || atom->kind == EXPR_CHOICE;
  return compound ? NULL : first_unknown(atom);
}

static bool closes(const Branch *branch, int *work) {
  const Expr *const condition = branch->condition;
  if (condition->kind == EXPR_CONSTANT) return !condition->value;
  const Expr *unknown = forced_unknown(condition);
  if (!unknown) unknown = first_unknown(condition);
  if (!unknown || branch->splits == MAX_SPLITS_IN_A_ROW) return false;
  EACH (value, unknown->domain->size) {
    *work += condition->weight;
    if (*work > MAX_WORK) return false;
    Branch next = *branch;
    next.splits++;
    assume(&next, unknown, value);
    if (expr_is_constant(next.condition, false)) continue;
    if (is_quantifier(unknown))
      assume_quantifier(&next, unknown, value, work);
    else if (unknown->kind != EXPR_VAR)
      assume_comparison(&next, unknown, value);
    if (!closes(&next, work)) return false;
  }
  return true;
}

bool is_never_true(const Expr *condition, const Rule *rule) {
  const ArenaMark mark = arena_mark();
  Branch root = {.condition = condition};
  EACH (i, rule->parameter_count)
    root.members = linked(root.members, ex_bound(rule->parameters[i]), NULL);
  int work = 0;
  const bool closed = closes(&root, &work);
  arena_release(mark);
  return closed;
}

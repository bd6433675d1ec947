/* The results of expressions: comparing, choosing and combining them. */
#include "gen/lower/lowering.h"

#include <string.h>

bool is_set(TypeKind type) {
  return type == TYPE_CACHE || type == TYPE_CACHE_SET || type == TYPE_ADDRESS;
}

Value zero_value(TypeKind type) {
  if (is_set(type)) return (Value){.type = type, .holds = ex_bool(false)};
  return (Value){.type = type,
                 .scalar =
                     type == TYPE_BOOL || type == TYPE_WORD_SET ? ex_bool(false) : ex_number(0)};
}

const Expr *has_member(Value set, const Expr *member) {
  if (set.exactly) return ex_equal(member, set.exactly);
  return set.member ? ex_substitute(set.holds, set.member, member) : set.holds;
}

const Expr *has_home(Value set, int home) {
  return set.homes && set.homes[home] ? set.homes[home] : ex_bool(false);
}

Value with_home(Value set, int home, const Expr *when) {
  if (expr_is_constant(when, false)) return set;
  const Expr **const homes = NEW_ARRAY(const Expr *, MAX_CONTROLLERS);
  if (set.homes) memcpy(homes, set.homes, MAX_CONTROLLERS * sizeof *homes);
  homes[home] = when;
  set.homes = homes;
  return set;
}

Value home_value(const Controller *home) {
  return with_home(zero_value(TYPE_CACHE), home->index, ex_bool(true));
}

/* The number of places in `homes` that are worth a look. */
static int homes_in(Value left, Value right) {
  return left.homes || right.homes ? MAX_CONTROLLERS : 0;
}

/* The same, where the homes of two values come together. */
static int homes_met(Lowering *lowering, Value left, Value right) {
  if (homes_in(left, right)) corrected(lowering, 2, "a home in a set or a choice");
  return homes_in(left, right);
}

bool is_constant_value(Value value) {
  if (value.type == TYPE_EVENT) return true;
  EACH (home, homes_in(value, value))
    if (has_home(value, home)->kind != EXPR_CONSTANT) return false;
  return !value.exactly && (value.scalar ? value.scalar : value.holds)->kind == EXPR_CONSTANT;
}

bool same_constant(Value left, Value right) {
  EACH (home, homes_in(left, right))
    if (!expr_equal(has_home(left, home), has_home(right, home))) return false;
  return left.event == right.event && expr_equal(left.scalar, right.scalar) &&
         expr_equal(left.holds, right.holds);
}

const Bound *any_member(Lowering *lowering, TypeKind type) {
  Model *const model = lowering->system.model;
  const Domain *const domain = type == TYPE_ADDRESS ? model->addresses : model->caches;
  return new_bound(model, domain->name, domain);
}

/* A state as a number that its name has in every controller. */
static const Expr *by_name(const Lowering *lowering, const Expr *state) {
  if (!state->domain) return state;
  const Expr *number = NULL;
  EACH (i, state->domain->size) {
    const Expr *const own =
        ex_number(find_symbol(lowering->system.protocol, state->domain->names[i])->index);
    number = number ? ex_choice(ex_is(state, i), own, number) : own;
  }
  return number;
}

/* Each controller numbers its states by itself, and an invariant may bring two together. */
static void align_states(Lowering *lowering, Value *left, Value *right) {
  if (left->type != TYPE_STATE || left->scalar->domain == right->scalar->domain) return;
  corrected(lowering, 2, "states of two controllers");
  left->scalar = by_name(lowering, left->scalar);
  right->scalar = by_name(lowering, right->scalar);
}

const Expr *values_equal(Lowering *lowering, Place place, Value left, Value right) {
  if (left.type == TYPE_EVENT) return ex_bool(left.event == right.event);
  align_states(lowering, &left, &right);
  if (!is_set(left.type)) return in_all_words(lowering, ex_equal(left.scalar, right.scalar));
  if (left.exactly && right.type != TYPE_CACHE_SET) return has_member(right, left.exactly);
  if (right.exactly && left.type != TYPE_CACHE_SET) return has_member(left, right.exactly);
  const Bound *const member =
      left.type == TYPE_ADDRESS ? any_member(lowering, left.type) : cache_at(lowering, place);
  const Expr *same = ex_forall(
      member, ex_equal(has_member(left, ex_bound(member)), has_member(right, ex_bound(member))));
  EACH (home, homes_in(left, right))
    same = ex_and(same, ex_equal(has_home(left, home), has_home(right, home)));
  return same;
}

Value chosen_value(Lowering *lowering, const Expr *test, Value then, Value otherwise) {
  if (test->kind == EXPR_CONSTANT) return test->value ? then : otherwise;
  align_states(lowering, &then, &otherwise);
  if (!is_set(then.type))
    return (Value){.type = then.type, .scalar = ex_choice(test, then.scalar, otherwise.scalar)};
  const Bound *const member = any_member(lowering, then.type);
  Value result = {.type = then.type == otherwise.type ? then.type : TYPE_CACHE_SET,
                  .member = member,
                  .holds = ex_choice(test, has_member(then, ex_bound(member)),
                                     has_member(otherwise, ex_bound(member)))};
  EACH (home, homes_met(lowering, then, otherwise))
    result =
        with_home(result, home, ex_choice(test, has_home(then, home), has_home(otherwise, home)));
  return result;
}

Value set_complement(Lowering *lowering, Value set) {
  const Bound *const member = any_member(lowering, TYPE_CACHE_SET);
  return (Value){.type = TYPE_CACHE_SET,
                 .member = member,
                 .holds = ex_not(has_member(set, ex_bound(member))),
                 .complemented = arena_copy(&set, sizeof set)};
}

/* `~set` has no homes of its own, but `other & ~set` keeps those that `set` lacks. */
static const Expr *admits_home(Value set, int home) {
  return set.complemented ? ex_not(has_home(*set.complemented, home)) : has_home(set, home);
}

Value set_combination(Lowering *lowering, ExprKind kind, Value left, Value right) {
  const Bound *const member = any_member(lowering, TYPE_CACHE_SET);
  Value result = {.type = TYPE_CACHE_SET,
                  .member = member,
                  .holds = ex_binary(kind, has_member(left, ex_bound(member)),
                                     has_member(right, ex_bound(member)))};
  EACH (home, homes_met(lowering, left, right)) {
    const Expr *const in_either = ex_or(has_home(left, home), has_home(right, home));
    result = with_home(result, home,
                       kind == EXPR_OR
                           ? in_either
                           : ALL_OF(in_either, admits_home(left, home), admits_home(right, home)));
  }
  return result;
}

const Expr *set_size(Lowering *lowering, Place place, Value set) {
  const Bound *const member = cache_at(lowering, place);
  const Expr *size = ex_quantify(EXPR_COUNT, member, has_member(set, ex_bound(member)));
  EACH (home, homes_met(lowering, set, set))
    size = ex_binary(EXPR_ADD, size, ex_choice(has_home(set, home), ex_number(1), ex_number(0)));
  return size;
}

const Expr *set_has(Lowering *lowering, Value set, Value wanted) {
  const Bound *const member = any_member(lowering, TYPE_CACHE);
  const Expr *has = ex_exists(
      member, ex_and(has_member(wanted, ex_bound(member)), has_member(set, ex_bound(member))));
  EACH (home, homes_met(lowering, set, wanted))
    has = ex_or(has, ex_and(has_home(wanted, home), has_home(set, home)));
  return has;
}

/* Numbers that leave their range inside an expression. A model's expressions cannot fail, so the
   checks are collected on the side, and the statement that holds the expression makes them first:

     static COUNTER(2) less(int n) { return n - 1; }
     x = ready && less(y) == 0;     becomes     if (ready && (y - 1 < 0 || y - 1 > 2)) fail;
                                                x = ready && y - 1 == 0; */
#include "gen/lower/lowering.h"

int variable_least(Lowering *lowering, const Variable *variable) {
  const Protocol *const protocol = lowering->system.protocol;
  if (variable->least) return bounded_value(lowering, variable->least, -SMALL_MOST, 0);
  if (!variable->is_signed) return 0;
  if (protocol->is_for_old_proof)
    return protocol->completes_late && !variable->most ? -SMALL_MOST : 0;
  corrected(lowering, 3, "the range of a signed type");
  return -1 - variable_most(lowering, variable);
}

int variable_most(Lowering *lowering, const Variable *variable) {
  if (!variable->most)
    return lowering->system.protocol->is_for_old_proof ? SMALL_MOST : PLAIN_INT_MOST;
  const int negatives = variable->least ? -variable_least(lowering, variable) : 0;
  return bounded_value(lowering, variable->most, 0, MAX_NUMBER - negatives);
}

const Expr *is_outside(const Expr *number, int least, int most) {
  return ex_or(ex_less(number, ex_number(least)), ex_less(ex_number(most), number));
}

static void add_check_of(Lowering *lowering, RangeCheck check) {
  if (expr_is_constant(check.fails, false)) return;
  corrected(lowering, 2, "a range in a function with a result");
  PUSH(lowering->range_checks, check);
}

void check_range(Lowering *lowering, const Variable *variable, Place place, Value value) {
  if (variable->type != TYPE_NUMBER || variable->is_fleeting) return;
  const int least = variable_least(lowering, variable), most = variable_most(lowering, variable);
  add_check_of(lowering, (RangeCheck){.fails = is_outside(value.scalar, least, most),
                                      .number = value.scalar,
                                      .place = place,
                                      .name = variable->name,
                                      .least = least,
                                      .most = most});
}

const Expr *wrapped_into(const Expr *number, int least, int count) {
  const int below = least - number->least, rounds = below > 0 ? (below + count - 1) / count : 0;
  const Expr *const raised = ex_binary(EXPR_ADD, number, ex_number(rounds * count - least));
  if (!raised) return NULL;
  return ex_binary(EXPR_SUBTRACT, ex_binary(EXPR_REMAINDER, raised, ex_number(count)),
                   ex_number(-least));
}

static int magnitude(const Expr *number) {
  return -number->least > number->most ? -number->least : number->most;
}

static const Expr *factor_within(Lowering *lowering, Place place, const Expr *factor, int most) {
  if (magnitude(factor) <= most) return factor;
  add_check_of(lowering, (RangeCheck){.fails = is_outside(factor, -most, most),
                                      .number = factor,
                                      .place = place,
                                      .name = "a factor",
                                      .least = -most,
                                      .most = most});
  return wrapped_into(factor, -most, 2 * most + 1);
}

/* Two ints at their ends would overflow, so the wider of such factors must keep to less. */
const Expr *checked_product(Lowering *lowering, Place place, const Expr *left, const Expr *right) {
  enum { LARGEST_PRODUCT = 1 << 26 };
  const Expr *const product = ex_binary(EXPR_MULTIPLY, left, right);
  if (product || (left->least >= -SMALL_MOST && right->least >= -SMALL_MOST)) return product;
  const Expr *factors[] = {left, right};
  int most[] = {magnitude(left), magnitude(right)};
  while ((int64_t)most[0] * most[1] > LARGEST_PRODUCT)
    most[left->kind == EXPR_CONSTANT || (right->kind != EXPR_CONSTANT && most[1] > most[0])] /= 2;
  EACH (i, 2) factors[i] = factor_within(lowering, place, factors[i], most[i]);
  return factors[0] && factors[1] ? ex_binary(EXPR_MULTIPLY, factors[0], factors[1]) : NULL;
}

void check_unsigned(Lowering *lowering, Place place, const Expr *number) {
  add_check_of(lowering, (RangeCheck){.fails = ex_less(number, ex_number(0)), .place = place});
}

void limit_range_checks(Lowering *lowering, int first, const Expr *reached, const Bound *bound) {
  const int count = lowering->range_checks.count;
  lowering->range_checks.count = first;
  for (int i = first; i < count; i++) {
    RangeCheck check = lowering->range_checks.items[i];
    check.fails = ex_and(reached, check.fails);
    if (bound) check.fails = ex_exists(bound, check.fails);
    if (bound && check.number && expr_mentions(check.number, bound)) check.number = NULL;
    add_check_of(lowering, check);
  }
}

const char *range_check_text(const RangeCheck *check, bool with_number) {
  if (!check->name) return "compares a negative number as unsigned, which C would wrap around";
  return format("sets %s to %s out of its range of %d to %d", check->name,
                with_number ? "{2}, which is" : "a number", check->least, check->most);
}

const Stmt *take_range_checks(Lowering *lowering, const Site *site, int first) {
  Stmts checks = {0};
  for (int i = first; i < lowering->range_checks.count; i++) {
    const RangeCheck *const check = &lowering->range_checks.items[i];
    const char *const text =
        format("%s %s", actor_pattern(site->controller), range_check_text(check, check->number));
    PUSH(checks, st_when(check->fails,
                         protocol_failure(lowering, site, check->place, text, check->number)));
  }
  lowering->range_checks.count = first;
  return checks.count ? st_block(&checks) : st_empty();
}

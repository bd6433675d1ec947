/* Numbers that leave their range inside an expression. A model's expressions cannot fail, so the
   checks are collected on the side, and the statement that holds the expression makes them first:

     static COUNTER(2) less(int n) { return n - 1; }
     x = ready && less(y) == 0;     becomes     if (ready && (y - 1 < 0 || y - 1 > 2)) fail;
                                                x = ready && y - 1 == 0; */
#include "gen/lower/lowering.h"

int variable_least(Lowering *lowering, const Variable *variable) {
  return variable->least ? bounded_value(lowering, variable->least, -PLAIN_INT_MOST, 0)
                         : standard_least(lowering->system.protocol, variable);
}

int variable_most(Lowering *lowering, const Variable *variable) {
  if (!variable->most) return PLAIN_INT_MOST;
  return bounded_value(lowering, variable->most, 0,
                       MAX_NUMBER + variable_least(lowering, variable));
}

const Expr *is_outside(const Expr *number, int least, int most) {
  return ex_or(ex_binary(EXPR_LESS, number, ex_number(least)),
               ex_binary(EXPR_LESS, ex_number(most), number));
}

static void add_check_of(Lowering *lowering, RangeCheck check) {
  if (expr_is_constant(check.fails, false)) return;
  lowering->system.model->correction = "a range in a function with a result";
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

void check_unsigned(Lowering *lowering, Place place, const Expr *number) {
  add_check_of(lowering,
               (RangeCheck){.fails = ex_binary(EXPR_LESS, number, ex_number(0)), .place = place});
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

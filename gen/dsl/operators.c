#include "gen/dsl/operators.h"

#include "base/text.h"

static const struct {
  const char *sign;
  Precedence precedence;
} operators[] = {
    [OPERATOR_NONE] = {"", PRECEDENCE_CHOICE},
    [OPERATOR_OR] = {"||", PRECEDENCE_OR},
    [OPERATOR_AND] = {"&&", PRECEDENCE_AND},
    [OPERATOR_UNION] = {"|", PRECEDENCE_UNION},
    [OPERATOR_INTERSECTION] = {"&", PRECEDENCE_INTERSECTION},
    [OPERATOR_EQUAL] = {"==", PRECEDENCE_EQUALITY},
    [OPERATOR_NOT_EQUAL] = {"!=", PRECEDENCE_EQUALITY},
    [OPERATOR_LESS] = {"<", PRECEDENCE_ORDER},
    [OPERATOR_LESS_EQUAL] = {"<=", PRECEDENCE_ORDER},
    [OPERATOR_GREATER] = {">", PRECEDENCE_ORDER},
    [OPERATOR_GREATER_EQUAL] = {">=", PRECEDENCE_ORDER},
    [OPERATOR_ADD] = {"+", PRECEDENCE_SUM},
    [OPERATOR_SUBTRACT] = {"-", PRECEDENCE_SUM},
    [OPERATOR_MULTIPLY] = {"*", PRECEDENCE_PRODUCT},
    [OPERATOR_NOT] = {"!", PRECEDENCE_UNARY},
    [OPERATOR_NEGATE] = {"-", PRECEDENCE_UNARY},
    [OPERATOR_COMPLEMENT] = {"~", PRECEDENCE_UNARY},
};

Operator find_operator(const char *sign, bool unary) {
  EACH (op, COUNT_OF(operators))
    if ((operators[op].precedence == PRECEDENCE_UNARY) == unary && equal(operators[op].sign, sign))
      return (Operator)op;
  return OPERATOR_NONE;
}

const char *operator_sign(Operator op) { return operators[op].sign; }

Precedence operator_precedence(Operator op) { return operators[op].precedence; }

bool is_comparison(Operator op) {
  return operator_precedence(op) == PRECEDENCE_EQUALITY ||
         operator_precedence(op) == PRECEDENCE_ORDER;
}

int64_t apply_operator(Operator op, int64_t left, int64_t right) {
  switch (op) {
  case OPERATOR_OR: return left || right;
  case OPERATOR_AND: return left && right;
  case OPERATOR_EQUAL: return left == right;
  case OPERATOR_NOT_EQUAL: return left != right;
  case OPERATOR_LESS: return left < right;
  case OPERATOR_LESS_EQUAL: return left <= right;
  case OPERATOR_GREATER: return left > right;
  case OPERATOR_GREATER_EQUAL: return left >= right;
  case OPERATOR_ADD: return left + right;
  case OPERATOR_SUBTRACT: return left - right;
  case OPERATOR_MULTIPLY: return left * right;
  case OPERATOR_NOT: return !left;
  case OPERATOR_NEGATE: return -left;
  default: UNREACHABLE();
  }
}

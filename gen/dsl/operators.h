/* The operators of the DSL, with C's signs and precedence. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef enum {
  OPERATOR_NONE,
  OPERATOR_OR,
  OPERATOR_AND,
  OPERATOR_UNION,
  OPERATOR_INTERSECTION,
  OPERATOR_EQUAL,
  OPERATOR_NOT_EQUAL,
  OPERATOR_LESS,
  OPERATOR_LESS_EQUAL,
  OPERATOR_GREATER,
  OPERATOR_GREATER_EQUAL,
  OPERATOR_ADD,
  OPERATOR_SUBTRACT,
  OPERATOR_MULTIPLY,
  OPERATOR_NOT,
  OPERATOR_NEGATE,
  OPERATOR_COMPLEMENT,
} Operator;

/* From loose to tight. */
typedef enum {
  PRECEDENCE_CHOICE,
  PRECEDENCE_OR,
  PRECEDENCE_AND,
  PRECEDENCE_UNION,
  PRECEDENCE_INTERSECTION,
  PRECEDENCE_EQUALITY,
  PRECEDENCE_ORDER,
  PRECEDENCE_SUM,
  PRECEDENCE_PRODUCT,
  PRECEDENCE_UNARY,
  PRECEDENCE_ATOM,
} Precedence;

/* OPERATOR_NONE if there is none with this sign. */
Operator find_operator(const char *sign, bool unary);
const char *operator_sign(Operator op);
Precedence operator_precedence(Operator op);
bool is_comparison(Operator op);
/* On numbers and truth values. A unary operator ignores `right`. */
int64_t apply_operator(Operator op, int64_t left, int64_t right);

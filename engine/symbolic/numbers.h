/* A number that depends on the state: a diagram for each bit, in two's complement. */
#pragma once

#include "engine/symbolic/diagrams.h"

enum { WORD_BITS = 32 };

typedef struct {
  int width; /* The last bit is the sign, and stands for all higher ones. */
  BDD bits[WORD_BITS];
} Number;

static inline BDD bit_of(const Number *number, int bit) {
  return number->bits[bit < number->width ? bit : number->width - 1];
}

Number constant_number(int value);
/* 1 where the condition holds, and else 0. */
Number flag_number(BDD condition);
Number chosen_number(BDD test, const Number *then, const Number *otherwise);
Number sum_of(const Number *left, const Number *right);
Number difference_of(const Number *left, const Number *right);
Number product_of(const Number *left, const Number *right);
/* Of a number that is not negative, by a positive one. */
Number remainder_by(const Number *number, int divisor);
BDD numbers_equal(const Number *left, const Number *right);
BDD number_less(const Number *left, const Number *right);

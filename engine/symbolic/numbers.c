#include "engine/symbolic/numbers.h"

#include "base/memory.h"

static Number trimmed(Number number) {
  while (number.width > 1 && number.bits[number.width - 1] == number.bits[number.width - 2])
    number.width--;
  return number;
}

static int wider(const Number *left, const Number *right) {
  return left->width > right->width ? left->width : right->width;
}

Number constant_number(int value) {
  Number number = {.width = WORD_BITS};
  EACH (i, WORD_BITS) number.bits[i] = (unsigned)value >> i & 1 ? ALWAYS : NEVER;
  return trimmed(number);
}

Number flag_number(BDD condition) { return (Number){.width = 2, .bits = {condition, NEVER}}; }

Number chosen_number(BDD test, const Number *then, const Number *otherwise) {
  Number result = {.width = wider(then, otherwise)};
  EACH (i, result.width) result.bits[i] = chosen(test, bit_of(then, i), bit_of(otherwise, i));
  return trimmed(result);
}

static Number add(const Number *left, const Number *right, bool subtract) {
  Number result = {.width = wider(left, right) + (wider(left, right) < WORD_BITS)};
  BDD carry = subtract ? ALWAYS : NEVER;
  EACH (i, result.width) {
    const BDD one = bit_of(left, i);
    const BDD odd = subtract ? agreeing(one, bit_of(right, i)) : differing(one, bit_of(right, i));
    result.bits[i] = differing(odd, carry);
    carry = chosen(odd, carry, one);
  }
  return trimmed(result);
}

Number sum_of(const Number *left, const Number *right) { return add(left, right, false); }

Number difference_of(const Number *left, const Number *right) { return add(left, right, true); }

Number product_of(const Number *left, const Number *right) {
  const Number zero = constant_number(0);
  Number product = zero, shifted = *left;
  EACH (i, right->width) {
    const Number part = chosen_number(right->bits[i], &shifted, &zero);
    product = add(&product, &part, i == right->width - 1);
    shifted = sum_of(&shifted, &shifted);
  }
  return product;
}

Number remainder_by(const Number *number, int divisor) {
  const Number by = constant_number(divisor);
  Number rest = constant_number(0);
  for (int i = number->width - 2; i >= 0; i--) {
    const Number twice = sum_of(&rest, &rest), next = flag_number(number->bits[i]);
    const Number more = sum_of(&twice, &next), less = difference_of(&more, &by);
    rest = chosen_number(bit_of(&less, WORD_BITS), &more, &less);
  }
  return rest;
}

BDD numbers_equal(const Number *left, const Number *right) {
  BDD same = ALWAYS;
  for (int i = wider(left, right) - 1; i >= 0; i--)
    same = both(agreeing(bit_of(left, i), bit_of(right, i)), same);
  return same;
}

BDD number_less(const Number *left, const Number *right) {
  const Number difference = difference_of(left, right);
  return bit_of(&difference, WORD_BITS);
}

/* The flags that a comparison leaves for a later branch, as the bits of one hidden register. */
#include "litmus/read/reader.h"

enum { ZERO = 1, NEGATIVE = 2, OVERFLOW = 4, LESS = 8, CARRY = 16 };

static const Term *is_negative(Reader *reader, const Term *term) {
  return term_binary(reader, TERM_LESS, term, term_number(0));
}

/* A sum overflows if its sign is that of neither operand. */
static const Term *sum_overflows(Reader *reader, const Term *left, const Term *right,
                                 const Term *sum) {
  return is_negative(reader, term_binary(reader, TERM_AND, term_binary(reader, TERM_XOR, left, sum),
                                         term_binary(reader, TERM_XOR, right, sum)));
}

static const Term *with_bit(Reader *reader, const Term *flags, int bit, const Term *is_set) {
  return term_binary(reader, TERM_OR, flags,
                     term_binary(reader, TERM_MULTIPLY, is_set, term_number(bit)));
}

void emit_flags(Reader *reader, TermKind kind, int size, const Term *left, const Term *right) {
  left = term_convert(reader, left, signed_type(size));
  right = term_convert(reader, right, signed_type(size));
  const Term *const result = term_operation(reader, kind, signed_type(size), left, right);
  const Term *overflow = term_number(0), *carry = term_number(0);
  if (kind == TERM_ADD) {
    overflow = sum_overflows(reader, left, right, result);
    carry = term_operation(reader, TERM_LESS, unsigned_type(size), result, left);
  } else if (kind == TERM_SUBTRACT) {
    overflow = term_binary(reader, TERM_NOT_EQUAL, term_binary(reader, TERM_LESS, left, right),
                           is_negative(reader, result));
    carry = term_operation(reader, TERM_GREATER_EQUAL, unsigned_type(size), left, right);
  }
  const Term *const negative = is_negative(reader, result);
  const Term *flags = with_bit(reader, term_is_zero(reader, result), NEGATIVE, negative);
  flags = with_bit(reader, flags, OVERFLOW, overflow);
  flags = with_bit(reader, flags, LESS, term_binary(reader, TERM_XOR, negative, overflow));
  emit_assign(reader, hidden_register(reader, "flags"), with_bit(reader, flags, CARRY, carry));
}

const Term *flag_condition(Reader *reader, const char *name) {
  /* The first of each pair holds if one of the flags is set, and the second if none is. The
     carry is inverted first, so that it says "lower". */
  static const char pairs[] = "eq ne mi pl vs vc lt ge le gt lo hs cc cs ls hi";
  static const int flags_of[] = {ZERO,        NEGATIVE, OVERFLOW, LESS,
                                 LESS | ZERO, CARRY,    CARRY,    CARRY | ZERO};
  if (word_among(name, "al")) return term_number(1);
  const int position = word_position(name, pairs);
  if (position < 0) return NULL;
  const Term *const flags = term_binary(
      reader, TERM_XOR, term_variable(hidden_register(reader, "flags")), term_number(CARRY));
  const Term *const set = term_binary(reader, TERM_AND, flags, term_number(flags_of[position / 2]));
  return term_binary(reader, position % 2 ? TERM_EQUAL : TERM_NOT_EQUAL, set, term_number(0));
}

/* Expressions, with constants folded. */
#include "litmus/read/reader.h"

enum { MAX_TERM_SIZE = 10000 };

const Term *term_number(Datum value) {
  return NEW_WITH(Term, .kind = TERM_NUMBER, .size = 1, .value = value);
}
const Term *term_variable(int index) {
  return NEW_WITH(Term, .kind = TERM_VARIABLE, .size = 1, .value = index);
}
const Term *term_loaded(void) { return NEW_WITH(Term, .kind = TERM_LOADED, .size = 1); }

static const Term *compound(Reader *reader, Term term) {
  bool constant = true;
  term.size = 1;
  for (int i = 0; i < 3 && term.operands[i]; i++) {
    term.size += term.operands[i]->size;
    constant &= term.operands[i]->kind == TERM_NUMBER;
  }
  if (term.size > MAX_TERM_SIZE)
    reader_fail(reader, reader->at.token.place, NULL, "this expression has more than %d parts",
                MAX_TERM_SIZE);
  const Datum no_variables = 0;
  return constant ? term_number(term_value(&term, &no_variables, 0))
                  : arena_copy(&term, sizeof term);
}

const Term *term_binary(Reader *reader, TermKind kind, const Term *left, const Term *right) {
  return compound(reader, (Term){.kind = kind, .operands = {left, right}});
}

const Term *term_choice(Reader *reader, const Term *test, const Term *yes, const Term *no) {
  return compound(reader, (Term){.kind = TERM_CHOICE, .operands = {test, yes, no}});
}

const Term *term_is_zero(Reader *reader, const Term *term) {
  return term_binary(reader, TERM_EQUAL, term, term_number(0));
}

const Term *term_convert(Reader *reader, const Term *term, IntegerType type) {
  if (!type.size || type.size == 8) return term;
  const bool is_extension = term->kind == TERM_SIGN_EXTEND || term->kind == TERM_ZERO_EXTEND;
  if (is_extension && term->operands[1]->value >= type.size) term = term->operands[0];
  return term_binary(reader, type.is_signed ? TERM_SIGN_EXTEND : TERM_ZERO_EXTEND, term,
                     term_number(type.size));
}

void check_shift(Reader *reader, TermKind kind, const Term *count, int size, Place place) {
  if ((kind == TERM_SHIFT_LEFT || kind == TERM_SHIFT_RIGHT) && count->kind == TERM_NUMBER &&
      (count->value < 0 || count->value >= 8 * (Datum)size))
    reader_fail(reader, place, NULL, "this shift is out of range");
}

static const Term *flip_sign(Reader *reader, const Term *term) {
  return term_binary(reader, TERM_XOR, term, term_number(INT64_MIN));
}

/* With their sign bits flipped, unsigned numbers are in the order of signed ones. */
static const Term *unsigned_operation(Reader *reader, TermKind kind, const Term *left,
                                      const Term *right) {
  if (kind == TERM_DIVIDE) return term_binary(reader, TERM_DIVIDE_UNSIGNED, left, right);
  if (kind == TERM_REMAINDER) {
    const Term *const quotient = term_binary(reader, TERM_DIVIDE_UNSIGNED, left, right);
    return term_binary(reader, TERM_SUBTRACT, left,
                       term_binary(reader, TERM_MULTIPLY, quotient, right));
  }
  const bool picks = kind == TERM_MINIMUM || kind == TERM_MAXIMUM;
  if (!picks && kind < TERM_LESS) return term_binary(reader, kind, left, right);
  const Term *const result =
      term_binary(reader, kind, flip_sign(reader, left), flip_sign(reader, right));
  return picks ? flip_sign(reader, result) : result;
}

const Term *term_operation(Reader *reader, TermKind kind, IntegerType type, const Term *left,
                           const Term *right) {
  if (!type.size) return term_binary(reader, kind, left, right);
  const bool shifts = kind == TERM_SHIFT_LEFT || kind == TERM_SHIFT_RIGHT;
  left = term_convert(reader, left, type);
  right = shifts ? term_binary(reader, TERM_AND, right, term_number(8 * (Datum)type.size - 1))
                 : term_convert(reader, right, type);
  if (kind == TERM_SHIFT_RIGHT && type.is_signed) kind = TERM_SHIFT_RIGHT_SIGNED;
  const Term *const result = type.is_signed ? term_binary(reader, kind, left, right)
                                            : unsigned_operation(reader, kind, left, right);
  return term_convert(reader, result, type);
}

const Term *term_swap_if(Reader *reader, int size, const Term *expected, const Term *desired) {
  const Term *const matches =
      term_operation(reader, TERM_EQUAL, signed_type(size), term_loaded(), expected);
  return term_choice(reader, matches, desired, term_loaded());
}

bool named_operator(const char *name, TermKind *kind) {
  static const char *const names[] = {[TERM_ADD] = "add plus",   [TERM_SUBTRACT] = "sub minus",
                                      [TERM_MULTIPLY] = "mul",   [TERM_DIVIDE] = "div",
                                      [TERM_REMAINDER] = "rem",  [TERM_AND] = "and",
                                      [TERM_OR] = "or",          [TERM_XOR] = "xor",
                                      [TERM_SHIFT_LEFT] = "shl", [TERM_SHIFT_RIGHT] = "shr",
                                      [TERM_MINIMUM] = "min",    [TERM_MAXIMUM] = "max",
                                      [TERM_EQUAL] = "eq",       [TERM_NOT_EQUAL] = "neq ne",
                                      [TERM_LESS] = "lt",        [TERM_LESS_EQUAL] = "le",
                                      [TERM_GREATER] = "gt",     [TERM_GREATER_EQUAL] = "ge"};
  for (int i = TERM_ADD; i < COUNT_OF(names); i++) {
    *kind = (TermKind)i;
    if (word_among(name, names[i])) return true;
  }
  return false;
}

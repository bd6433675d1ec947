/* What a test asks about its final states. */
#include "litmus/read/reader.h"

#include <string.h>

typedef struct {
  Reader *reader;
  bool shown;
  Text text; /* The proposition, spelt as herd7 prints it. */
} Clause;

/* One side of a comparison. */
typedef struct {
  const Term *value; /* As it is named: X0 is not negative after a write to W0. */
  IntegerType type;  /* No size for a number. */
} Comparand;

static Observed final_register(Reader *reader, int *named_size) {
  const Place place = reader->at.token.place;
  const int index = scan_thread(reader);
  if (index >= reader->test->thread_count)
    reader_fail(reader, place, NULL, "unknown thread P%d", index);
  scan_expect(reader, ":");
  const Lexeme word = reader->at.token;
  const RegisterName named = scan_register_name(reader);
  if (named.size == 1 || named.size == 2)
    reader_fail(reader, word.place, format("write %s", named.name),
                "a condition cannot ask about a part of a register");
  *named_size = named.size;
  LitmusThread *const thread = &reader->test->threads[index];
  if (find_register(thread, named.name) < 0)
    add_caveat(reader, word.place, "unused-register",
               format("P%d never uses %s, which keeps its initial value", index, named.name));
  const int found = declare_register(reader, index, named.name);
  thread->observed |= UINT64_C(1) << found;
  return (Observed){.thread = index, .index = found};
}

static int final_location(Reader *reader) {
  Lexeme word = scan_word(reader, "a location or a register, such as x or 0:r1");
  if (scan_accept(reader, "[")) {
    word.text = format("%s[%lld]", word.text, (long long)scan_number(reader));
    scan_expect(reader, "]");
  }
  const int location = find_location(reader, word.text);
  if (location < 0)
    reader_fail(reader, word.place, "a register needs its thread, as in 0:r1",
                "unknown location '%.40s'", word.text);
  return location;
}

static Comparand final_value(Clause *clause) {
  Reader *const reader = clause->reader;
  LitmusTest *const test = reader->test;
  const Place place = reader->at.token.place;
  Observed wanted = {.thread = -1};
  int named_size = 0;
  if (scan_at_thread_prefix(reader)) {
    wanted = final_register(reader, &named_size);
  } else {
    const bool bracketed = scan_accept(reader, "[");
    wanted.index = final_location(reader);
    if (bracketed) scan_expect(reader, "]");
  }
  wanted.type = final_type(reader, wanted, place);
  text_add(&clause->text, observed_name(test, wanted));
  int at = 0;
  while (at < test->observed.count && (test->observed.items[at].thread != wanted.thread ||
                                       test->observed.items[at].index != wanted.index))
    at++;
  if (at == MAX_OBSERVED)
    reader_fail(reader, reader->at.token.place, NULL, "a test may observe at most %d values",
                MAX_OBSERVED);
  if (at == test->observed.count) PUSH(test->observed, wanted);
  test->observed.items[at].shown |= clause->shown;
  Comparand side = {term_variable(at), wanted.type};
  if (named_size == 4 && wanted.type.size != 4) {
    side.type = signed_type(4);
    side.value = term_convert(reader, side.value, side.type);
  } else if (named_size == 8 &&
             !test->threads[wanted.thread].registers.items[wanted.index].type.size) {
    side.value = term_convert(reader, side.value, unsigned_type(wanted.type.size));
  }
  return side;
}

/* As in herd7, a bare name on the right is an address, and on the left what the location holds. */
static Comparand comparand(Clause *clause, bool on_right) {
  Reader *const reader = clause->reader;
  if (scan_at_thread_prefix(reader)) return final_value(clause);
  Datum value = 0;
  if (scan_at_number(reader)) {
    value = scan_number(reader);
  } else if (scan_accept(reader, "&") || (on_right && !scan_is(reader, "["))) {
    const int location = final_location(reader);
    value = reader->test->locations.items[location].address;
  } else {
    return final_value(clause);
  }
  text_add(&clause->text, datum_text(reader->test, value));
  return (Comparand){.value = term_number(value)};
}

/* Whether an equality looks only at the bits that `side` has: in x=4294967295 and in x=-1 for an
   int x, and between two values of its size. */
static bool has_bits_of(Comparand side, Comparand other) {
  return side.type.size &&
         (other.value->kind == TERM_NUMBER ? datum_fits(other.value->value, side.type.size)
                                           : other.type.size == side.type.size);
}

static const Term *compared(Reader *reader, TermKind kind, Comparand left, Comparand right) {
  IntegerType type = signed_type(8);
  if (kind < TERM_LESS && (has_bits_of(left, right) || has_bits_of(right, left)))
    type.size = left.type.size ? left.type.size : right.type.size;
  else if ((left.type.size == 8 && !left.type.is_signed) ||
           (right.type.size == 8 && !right.type.is_signed))
    type.is_signed = false;
  return term_operation(reader, kind, type, left.value, right.value);
}

static const Term *comparison(Clause *clause) {
  static const TermKind kinds[] = {TERM_EQUAL, TERM_EQUAL,      TERM_NOT_EQUAL, TERM_NOT_EQUAL,
                                   TERM_LESS,  TERM_LESS_EQUAL, TERM_GREATER,   TERM_GREATER_EQUAL};
  Reader *const reader = clause->reader;
  const Comparand left = comparand(clause, false);
  const int position = word_position(reader->at.token.text, "= == != <> < <= > >=");
  if (position < 0) reader_expected(reader, "'=' or '!='");
  const char *const sign = scan(reader).text;
  text_add(&clause->text, kinds[position] == TERM_EQUAL ? "=" : sign);
  const Comparand right = comparand(clause, true);
  return compared(reader, kinds[position], left, right);
}

static const Term *disjunction(Clause *clause);

static const Term *negation(Clause *clause) {
  Reader *const reader = clause->reader;
  const Term *result = NULL;
  reader_descend(reader);
  if (word_among(reader->at.token.text, "not ~ !")) {
    scan(reader);
    text_add(&clause->text, "not ");
    result = term_is_zero(reader, negation(clause));
  } else if (scan_accept(reader, "(")) {
    text_add(&clause->text, "(");
    result = disjunction(clause);
    scan_expect(reader, ")");
    text_add(&clause->text, ")");
  } else if (scan_is(reader, "true") || scan_is(reader, "false")) {
    result = term_number(scan_is(reader, "true"));
    text_add(&clause->text, scan(reader).text);
  } else {
    result = comparison(clause);
  }
  reader_ascend(reader);
  return result;
}

/* As in herd7, it binds more tightly than conjunction, and groups to the right. */
static const Term *implication(Clause *clause) {
  Reader *const reader = clause->reader;
  const Term *const premise = negation(clause);
  if (!scan_accept(reader, "=>")) return premise;
  text_add(&clause->text, " => ");
  reader_descend(reader);
  const Term *const conclusion = implication(clause);
  reader_ascend(reader);
  return term_binary(reader, TERM_OR, term_is_zero(reader, premise), conclusion);
}

static const Term *conjunction(Clause *clause) {
  const Term *result = implication(clause);
  while (scan_accept(clause->reader, "/\\") || scan_accept(clause->reader, "&&")) {
    text_add(&clause->text, " /\\ ");
    result = term_binary(clause->reader, TERM_AND, result, implication(clause));
  }
  return result;
}

static bool accept_or(Reader *reader) {
  if (!scan_accept(reader, "|")) return scan_accept(reader, "\\/");
  scan_expect(reader, "|");
  return true;
}

static const Term *disjunction(Clause *clause) {
  const Term *result = conjunction(clause);
  while (accept_or(clause->reader)) {
    text_add(&clause->text, " \\/ ");
    result = term_binary(clause->reader, TERM_OR, result, conjunction(clause));
  }
  return result;
}

static void locations(Reader *reader) {
  Clause clause = {.reader = reader, .shown = true};
  scan_expect(reader, "[");
  while (!scan_accept(reader, "]"))
    if (!scan_accept(reader, ";") && !scan_accept(reader, ",") && !scan_accept(reader, "*"))
      final_value(&clause);
}

static const char *parenthesised(const char *text) {
  int depth = 0;
  for (const char *at = text; *at; at++) {
    depth += (*at == '(') - (*at == ')');
    if (!depth && (at[1] || at == text)) return format("(%s)", text);
  }
  return text;
}

static void condition(Reader *reader) {
  LitmusTest *const test = reader->test;
  if (scan_accept(reader, "~") || scan_accept(reader, "not")) {
    scan_expect(reader, "exists");
    test->quantifier = QUANTIFIER_NOT_EXISTS;
  } else if (scan_accept(reader, "exists") || scan_accept(reader, "final") ||
             scan_is(reader, "(")) {
    test->quantifier = QUANTIFIER_EXISTS;
  } else if (scan_accept(reader, "forall")) {
    test->quantifier = QUANTIFIER_FORALL;
  } else if (reader->at.token.kind == LEXEME_END && test->observed.count) {
    test->quantifier = QUANTIFIER_FORALL;
    test->condition = term_number(1);
    test->condition_text = "(true)";
    return;
  } else {
    reader_expected(reader, "a condition: exists, ~exists or forall");
  }
  Clause clause = {.reader = reader, .shown = true};
  test->condition = disjunction(&clause);
  test->condition_text = parenthesised(text_string(&clause.text));
}

/* "with tso: ~exists;" says what other tools' models expect. herd7 ignores it too. */
static void skip_expectations(Reader *reader) {
  do {
    scan_word(reader, "a model");
    while (scan_is_adjacent(reader) && !scan_is(reader, ":")) scan(reader);
    scan_expect(reader, ":");
    if (!scan_accept(reader, "~")) scan_accept(reader, "not");
    if (!scan_accept(reader, "forall")) scan_expect(reader, "exists");
  } while (scan_accept(reader, ";") && reader->at.token.kind == LEXEME_WORD);
}

/* Registers by thread and number, then locations by name. */
static bool prints_before(const LitmusTest *test, Observed a, Observed b) {
  if (a.thread != b.thread) return (unsigned)a.thread < (unsigned)b.thread;
  if (a.thread < 0)
    return strcmp(test->locations.items[a.index].name, test->locations.items[b.index].name) < 0;
  const Register *const registers = test->threads[a.thread].registers.items;
  const char *const left = registers[a.index].name, *const right = registers[b.index].name;
  if (x86_register_rank(left) >= 0 && x86_register_rank(right) >= 0)
    return x86_register_rank(left) < x86_register_rank(right);
  return strverscmp(left, right) < 0;
}

static void order_columns(LitmusTest *test) {
  const Observed *const observed = test->observed.items;
  EACH (i, test->observed.count) {
    if (!observed[i].shown) continue;
    PUSH(test->columns, i);
    int *const columns = test->columns.items;
    for (int at = test->columns.count - 1;
         at && prints_before(test, observed[i], observed[columns[at - 1]]); at--) {
      columns[at] = columns[at - 1];
      columns[at - 1] = i;
    }
  }
}

void read_final_clauses(Reader *reader) {
  for (;; scan_accept(reader, ";")) {
    if (scan_accept(reader, "locations"))
      locations(reader);
    else if (!reader->test->filter && scan_accept(reader, "filter"))
      reader->test->filter = disjunction(&(Clause){.reader = reader});
    else
      break;
  }
  condition(reader);
  scan_accept(reader, ";");
  if (scan_accept(reader, "with")) skip_expectations(reader);
  if (scan_accept(reader, "locations")) locations(reader);
  /* herd7 ignores what stands between << and >>, which is for its drawing tools. */
  if (reader->at.token.kind != LEXEME_END && !scan_is(reader, "<<"))
    reader_expected(reader, "the end of the file");
  order_columns(reader->test);
}

/* OpenCL C: each thread is a function, whose pointer parameters name the locations. */
#include "litmus/read/reader.h"

#include <string.h>

static const char type_words[] =
    "int uint long ulong short char bool unsigned signed const volatile global local private "
    "__global __local __private global_fgb global_fga atomic_int atomic_uint atomic_long "
    "atomic_flag";

static const Term *expression(Reader *reader);
static const Term *unary(Reader *reader);

static LitmusThread *current(const Reader *reader) {
  return &reader->test->threads[reader->thread];
}

/* A register for a value within one statement, named after the instruction that sets it. */
static int temporary(Reader *reader) {
  return declare_register(reader, reader->thread,
                          format("<%d>", current(reader)->code.count - reader->row));
}

static void land_here(Reader *reader, int branch) {
  current(reader)->code.items[branch].destination = current(reader)->code.count;
}

static void jump_back(Reader *reader, const Term *condition, int destination) {
  const int branch = emit_branch(reader, condition);
  current(reader)->code.items[branch].destination = destination;
}

static const Term *access(Reader *reader, Action action, SyncScope scope, const Term *address,
                          const Term *value) {
  const int target = temporary(reader);
  emit_access(reader, action, scope, target, address, value);
  return term_variable(target);
}

static const Term *next_argument(Reader *reader) {
  scan_expect(reader, ",");
  return expression(reader);
}

/* Reads the flags, orders and scope that end a call. Every order strengthens to the same. */
static SyncScope closing_arguments(Reader *reader, SyncScope scope) {
  static const char prefix[] = "memory_scope_";
  while (!scan_accept(reader, ")")) {
    if (scan_accept(reader, ",") || scan_accept(reader, "|") || scan_accept(reader, "0")) continue;
    const Lexeme word = scan_word(reader, "a memory order, a scope or ')'");
    if (starts_with(word.text, prefix) && named_scope(word.text + strlen(prefix)))
      scope = named_scope(word.text + strlen(prefix));
    else if (!word_among(word.text,
                         "memory_order_relaxed memory_order_consume memory_order_acquire "
                         "memory_order_release memory_order_acq_rel memory_order_seq_cst "
                         "CLK_GLOBAL_MEM_FENCE CLK_LOCAL_MEM_FENCE CLK_IMAGE_MEM_FENCE"))
      reader_unknown(reader, word, "order or scope",
                     "memory_order_relaxed memory_order_acquire memory_order_release "
                     "memory_order_acq_rel memory_order_seq_cst memory_scope_work_group "
                     "memory_scope_device memory_scope_all_svm_devices");
  }
  return scope;
}

static int local_variable(Reader *reader) {
  const Lexeme name = scan_word(reader, "a variable");
  const int index = find_register(current(reader), name.text);
  if (index < 0)
    reader_fail(reader, name.place, "declare it, as in 'int r0;'", "unknown register '%.40s'",
                name.text);
  return index;
}

/* The expected value is in a variable or a location, which on failure gets the value seen. */
static const Term *compare_exchange(Reader *reader, const Term *address) {
  scan_expect(reader, ",");
  const int variable = scan_accept(reader, "&") ? local_variable(reader) : NO_REGISTER;
  const Term *const holder = variable == NO_REGISTER ? expression(reader) : NULL;
  const Term *const desired = next_argument(reader);
  const SyncScope scope = closing_arguments(reader, SCOPE_GPU);
  const Term *const expected =
      holder ? access(reader, DO_LOAD, SCOPE_NONE, holder, NULL) : term_variable(variable);
  const Term *const seen =
      access(reader, DO_RMW, scope, address, term_swap_if(reader, expected, desired));
  const int swapped = temporary(reader);
  emit_assign(reader, swapped, term_binary(reader, TERM_EQUAL, seen, expected));
  const int branch = emit_branch(reader, term_variable(swapped));
  if (holder)
    emit_access(reader, DO_STORE, SCOPE_NONE, NO_REGISTER, holder, seen);
  else
    emit_assign(reader, variable, seen);
  land_here(reader, branch);
  return term_variable(swapped);
}

static const Term *call(Reader *reader, Lexeme word) {
  static const char suffix[] = "_explicit", fetch[] = "atomic_fetch_";
  const char *const name = ends_with(word.text, suffix)
                               ? substring(word.text, strlen(word.text) - strlen(suffix))
                               : word.text;
  if (word_among(name, "atomic_work_item_fence atomic_thread_fence mem_fence")) {
    emit_fence(reader, closing_arguments(reader, SCOPE_GPU), false);
    return term_number(0);
  }
  if (word_among(name, "barrier work_group_barrier")) {
    const SyncScope scope = closing_arguments(reader, SCOPE_CTA);
    if (scope != SCOPE_CTA) emit_fence(reader, scope, false);
    emit_barrier(reader, 0);
    if (scope != SCOPE_CTA) emit_fence(reader, scope, false);
    return term_number(0);
  }
  TermKind kind = TERM_ADD;
  const bool fetches = starts_with(name, fetch) && named_operator(name + strlen(fetch), &kind);
  static const char accesses[] = "atomic_load atomic_store atomic_exchange atomic_fetch_add "
                                 "atomic_compare_exchange_strong atomic_compare_exchange_weak";
  if (!fetches && !word_among(name, accesses))
    reader_unknown(reader, word, "instruction",
                   format("%s atomic_work_item_fence barrier", accesses));
  const Term *const address = expression(reader);
  if (word_among(name, "atomic_load"))
    return access(reader, DO_LOAD, closing_arguments(reader, SCOPE_GPU), address, NULL);
  if (strstr(name, "compare")) return compare_exchange(reader, address);
  const Term *value = next_argument(reader);
  const SyncScope scope = closing_arguments(reader, SCOPE_GPU);
  if (fetches) value = term_binary(reader, kind, term_loaded(), value);
  if (!word_among(name, "atomic_store")) return access(reader, DO_RMW, scope, address, value);
  emit_access(reader, DO_STORE, scope, NO_REGISTER, address, value);
  return term_number(0);
}

static const Term *subscript(Reader *reader, const Term *base) {
  const Term *const address = term_binary(reader, TERM_ADD, base, expression(reader));
  scan_expect(reader, "]");
  return address;
}

static const Term *named_value(Reader *reader) {
  const char *const name = reader->at.token.text;
  if (find_register(current(reader), name) < 0 && find_location(reader, name) >= 0)
    return location_term(reader, scan(reader));
  return term_variable(local_variable(reader));
}

static const Term *primary(Reader *reader) {
  if (reader->at.token.kind == LEXEME_NUMBER) return term_number(scan_number(reader));
  if (scan_is(reader, "true") || scan_is(reader, "false"))
    return term_number(equal(scan(reader).text, "true"));
  if (scan_accept(reader, "(")) {
    const bool is_cast = word_among(reader->at.token.text, type_words);
    while (is_cast && (word_among(reader->at.token.text, type_words) || scan_is(reader, "*")))
      scan(reader);
    const Term *const inner = is_cast ? NULL : expression(reader);
    scan_expect(reader, ")");
    return inner ? inner : unary(reader);
  }
  if (reader->at.token.kind != LEXEME_WORD) reader_expected(reader, "an expression");
  if (equal(scan_peek(reader).text, "(")) {
    const Lexeme name = scan(reader);
    scan(reader);
    return call(reader, name);
  }
  const Term *const value = named_value(reader);
  if (!scan_accept(reader, "[")) return value;
  return access(reader, DO_LOAD, SCOPE_NONE, subscript(reader, value), NULL);
}

static const Term *unary(Reader *reader) {
  const Term *result = NULL;
  reader_descend(reader);
  if (scan_accept(reader, "-")) {
    result = term_binary(reader, TERM_SUBTRACT, term_number(0), unary(reader));
  } else if (scan_accept(reader, "!")) {
    result = term_is_zero(reader, unary(reader));
  } else if (scan_accept(reader, "*")) {
    result = access(reader, DO_LOAD, SCOPE_NONE, unary(reader), NULL);
  } else if (scan_accept(reader, "&")) {
    const Lexeme name = scan_word(reader, "a location");
    if (find_location(reader, name.text) < 0)
      reader_fail(reader, name.place, NULL, "unknown location '%.40s'", name.text);
    result = location_term(reader, name);
    if (scan_accept(reader, "[")) result = subscript(reader, result);
  } else {
    result = primary(reader);
  }
  reader_ascend(reader);
  return result;
}

typedef struct {
  const char *sign;
  int precedence;
  TermKind kind;
} BinaryOperator;

enum { PRECEDENCE_OF_AND = 2 };

static const BinaryOperator *binary_operator(const Reader *reader) {
  static const BinaryOperator operators[] = {{"||", 1, TERM_OR},
                                             {"&&", 2, TERM_AND},
                                             {"|", 3, TERM_OR},
                                             {"^", 4, TERM_XOR},
                                             {"&", 5, TERM_AND},
                                             {"==", 6, TERM_EQUAL},
                                             {"!=", 6, TERM_NOT_EQUAL},
                                             {"<", 7, TERM_LESS},
                                             {"<=", 7, TERM_LESS_EQUAL},
                                             {">", 7, TERM_GREATER},
                                             {">=", 7, TERM_GREATER_EQUAL},
                                             {"<<", 8, TERM_SHIFT_LEFT},
                                             {">>", 8, TERM_SHIFT_RIGHT},
                                             {"+", 9, TERM_ADD},
                                             {"-", 9, TERM_SUBTRACT},
                                             {"*", 10, TERM_MULTIPLY},
                                             {"/", 10, TERM_DIVIDE},
                                             {"%", 10, TERM_REMAINDER}};
  EACH (i, COUNT_OF(operators))
    if (scan_is(reader, operators[i].sign)) return &operators[i];
  return NULL;
}

static const Term *truth(Reader *reader, const Term *term) {
  return term_binary(reader, TERM_NOT_EQUAL, term, term_number(0));
}

static const Term *binary(Reader *reader, int least_precedence) {
  const Term *left = unary(reader);
  for (const BinaryOperator *found;
       (found = binary_operator(reader)) && found->precedence >= least_precedence;) {
    scan(reader);
    if (found->precedence > PRECEDENCE_OF_AND) {
      left = term_binary(reader, found->kind, left, binary(reader, found->precedence + 1));
      continue;
    }
    /* The right side may access memory, so it runs only if the left does not decide. */
    const int result = temporary(reader);
    emit_assign(reader, result, truth(reader, left));
    left = term_variable(result);
    const int branch =
        emit_branch(reader, found->kind == TERM_OR ? left : term_is_zero(reader, left));
    emit_assign(reader, result, truth(reader, binary(reader, found->precedence + 1)));
    land_here(reader, branch);
  }
  return left;
}

static const Term *expression(Reader *reader) { return binary(reader, 1); }

static void declaration(Reader *reader) {
  while (word_among(reader->at.token.text, type_words)) scan(reader);
  do {
    while (scan_is(reader, "*")) scan(reader);
    const Lexeme name = scan_word(reader, "a variable");
    const int target = declare_register(reader, reader->thread, name.text);
    if (scan_accept(reader, "=")) emit_assign(reader, target, expression(reader));
  } while (scan_accept(reader, ","));
}

static void store(Reader *reader, const Term *address) {
  scan_expect(reader, "=");
  emit_access(reader, DO_STORE, SCOPE_NONE, NO_REGISTER, address, expression(reader));
}

static void assignment(Reader *reader) {
  const int target = local_variable(reader);
  const char *const sign = scan(reader).text;
  const Term *value = word_among(sign, "++ --") ? term_number(1) : expression(reader);
  if (!equal(sign, "="))
    value =
        term_binary(reader, *sign == '+' ? TERM_ADD : TERM_SUBTRACT, term_variable(target), value);
  emit_assign(reader, target, value);
}

static void simple_statement(Reader *reader) {
  const char *const next = scan_peek(reader).text;
  if (word_among(reader->at.token.text, type_words)) {
    declaration(reader);
  } else if (scan_accept(reader, "*")) {
    store(reader, unary(reader));
  } else if (equal(next, "[")) {
    const Term *const base = named_value(reader);
    scan(reader);
    store(reader, subscript(reader, base));
  } else if (word_among(next, "= += -= ++ --")) {
    assignment(reader);
  } else {
    expression(reader);
  }
}

/* Reads "(TEST)", and returns the branch that is taken when it is false. */
static int guard(Reader *reader, Place start) {
  const int first = reader->row = current(reader)->code.count;
  scan_expect(reader, "(");
  const int branch = emit_branch(reader, term_is_zero(reader, expression(reader)));
  scan_expect(reader, ")");
  place_instructions(reader, first, start);
  return branch;
}

static void statement(Reader *reader);

static void if_statement(Reader *reader, Place start) {
  int branch = guard(reader, start);
  statement(reader);
  if (scan_accept(reader, "else")) {
    const int over = emit_branch(reader, term_number(1));
    land_here(reader, branch);
    statement(reader);
    branch = over;
  }
  land_here(reader, branch);
}

static void loop(Reader *reader, bool tests_first) {
  const int top = current(reader)->code.count;
  if (!tests_first) {
    scan_expect(reader, "do");
    statement(reader);
  }
  const Place start = reader->at.token.place;
  scan_expect(reader, "while");
  const int exit = guard(reader, start);
  if (tests_first) statement(reader);
  jump_back(reader, term_number(1), top);
  land_here(reader, exit);
}

static void statement(Reader *reader) {
  const Place start = reader->at.token.place;
  const int first = reader->row = current(reader)->code.count;
  reader_descend(reader);
  if (scan_accept(reader, "{")) {
    while (!scan_accept(reader, "}")) statement(reader);
  } else if (scan_accept(reader, "if")) {
    if_statement(reader, start);
  } else if (scan_is(reader, "while") || scan_is(reader, "do")) {
    loop(reader, scan_is(reader, "while"));
  } else if (reader->at.token.kind == LEXEME_WORD && equal(scan_peek(reader).text, ":")) {
    define_label(reader, scan(reader));
    scan(reader);
  } else if (!scan_accept(reader, ";")) {
    if (scan_accept(reader, "goto"))
      emit_jump(reader, term_number(1));
    else
      simple_statement(reader);
    place_instructions(reader, first, start);
    scan_expect(reader, ";");
  }
  place_instructions(reader, first, start);
  reader_ascend(reader);
}

static void parameters(Reader *reader) {
  scan_expect(reader, "(");
  while (!scan_accept(reader, ")")) {
    if (scan_accept(reader, "*") || scan_accept(reader, ",") || scan_accept(reader, "void"))
      continue;
    const Lexeme word = scan_word(reader, "a parameter");
    if (scan_is(reader, ",") || scan_is(reader, ")")) declare_location(reader, word);
  }
}

void read_opencl_threads(Reader *reader) {
  do {
    read_thread_heading(reader);
    parameters(reader);
    if (!scan_is(reader, "{")) reader_expected(reader, "'{'");
    reader->in_c_code = true;
    scan(reader);
    while (!scan_is(reader, "}")) statement(reader);
    reader->in_c_code = false;
    scan(reader);
  } while (reader->at.token.text[0] == 'P');
}

/* OpenCL C's expressions and atomic functions. Each access is emitted as it is read, and the
   expression goes on with the register that holds its result. */
#include "litmus/read/opencl.h"

#include <string.h>

static LitmusThread *current(const Reader *reader) {
  return &reader->test->threads[reader->thread];
}

/* A register for a value within one statement, named after the instruction that sets it. */
static int temporary(Reader *reader) {
  return hidden_register(reader, format("%d", current(reader)->code.count - reader->row));
}

void land_here(Reader *reader, int branch) {
  current(reader)->code.items[branch].destination = current(reader)->code.count;
}

int c_lookup(const CFunction *function, const char *name) {
  int at = function->visible.count - 1;
  while (at >= 0 && !equal(function->visible.items[at].name, name)) at--;
  return at;
}

bool c_at_type(const CFunction *function) {
  const char *const word = function->reader->at.token.text;
  return starts_type(word) && c_lookup(function, word) < 0;
}

CType c_base_type(Reader *reader) {
  const bool is_bool = word_among(reader->at.token.text, "bool _Bool") ||
                       word_among(scan_peek(reader).text, "bool _Bool");
  return (CType){.integer = scan_type(reader), .is_bool = is_bool};
}

CType c_stars(Reader *reader, CType type) {
  while (scan_accept(reader, "*")) {
    type.stars++;
    while (word_among(reader->at.token.text, "const volatile restrict")) scan(reader);
  }
  return type;
}

static CValue typed_as_int(const Term *term) {
  return (CValue){.term = term, .type = {.integer = signed_type(4)}};
}

CValue c_int(Datum number) { return typed_as_int(term_number(number)); }

/* A pointer is kept whole. */
static IntegerType held_as(CType type) { return type.stars ? (IntegerType){0} : type.integer; }

static CType pointee(CType type) {
  if (!type.stars) return (CType){0};
  type.stars--;
  return type;
}

static const Term *truth(Reader *reader, const Term *term) {
  return term_binary(reader, TERM_NOT_EQUAL, term, term_number(0));
}

const Term *c_convert(Reader *reader, CValue value, CType type) {
  const int from = held_as(pointee(value.type)).size, to = held_as(pointee(type)).size;
  if (from && to && from != to)
    reader_fail(reader, reader->at.token.place, "mixed sizes are not supported",
                "a pointer to %d bytes becomes a pointer to %d", from, to);
  if (type.is_bool && !type.stars) return truth(reader, value.term);
  return term_convert(reader, value.term, held_as(type));
}

static IntegerType promoted(IntegerType type) {
  return type.size && type.size < 4 ? signed_type(4) : type;
}

/* C's usual arithmetic conversions. */
static IntegerType common_type(IntegerType left, IntegerType right) {
  if (!left.size || !right.size) return (IntegerType){0};
  if (left.size != right.size) return left.size > right.size ? left : right;
  return left.is_signed ? right : left;
}

CValue c_operation(Reader *reader, TermKind kind, CValue left, CValue right) {
  const bool shifts = kind == TERM_SHIFT_LEFT || kind == TERM_SHIFT_RIGHT;
  const IntegerType first = promoted(held_as(left.type));
  const IntegerType type = shifts ? first : common_type(first, promoted(held_as(right.type)));
  const Term *const term = term_operation(reader, kind, type, left.term, right.term);
  if (kind >= TERM_EQUAL) return typed_as_int(term);
  if (!left.type.stars == !right.type.stars)
    return (CValue){.term = term, .type = {.integer = type}};
  return (CValue){.term = term, .type = left.type.stars ? left.type : right.type};
}

static AccessRequest access_to(CValue pointer, Action action, SyncScope scope, const Term *value) {
  return (AccessRequest){.action = action,
                         .scope = scope,
                         .size = held_as(pointee(pointer.type)).size,
                         .address = pointer.term,
                         .value = value};
}

/* A load, or with a value a read-modify-write. */
static CValue read_through(Reader *reader, CValue pointer, SyncScope scope, const Term *value) {
  const int target = temporary(reader);
  const CType type = pointee(pointer.type);
  emit_access(reader, access_to(pointer, value ? DO_RMW : DO_LOAD, scope, value), target);
  return (CValue){.term = term_convert(reader, term_variable(target), held_as(type)), .type = type};
}

void c_store(Reader *reader, CValue pointer, SyncScope scope, CValue value) {
  const Term *const stored = c_convert(reader, value, pointee(pointer.type));
  emit_access(reader, access_to(pointer, DO_STORE, scope, stored), NO_REGISTER);
}

static CValue next_argument(CFunction *function) {
  scan_expect(function->reader, ",");
  return c_expression(function);
}

/* Reads the flags, orders and scope that end a call. Every order strengthens to the same, which is
   noted for the weaker ones. */
static SyncScope closing_arguments(Reader *reader, Action action, SyncScope scope) {
  static const char scope_prefix[] = "memory_scope_", order_prefix[] = "memory_order_";
  const char *const kept = action == DO_FENCE ? "seq_cst"
                           : action == DO_RMW ? "seq_cst acq_rel"
                                              : "seq_cst acq_rel acquire release";
  while (!scan_accept(reader, ")")) {
    if (scan_accept(reader, ",") || scan_accept(reader, "|") || scan_accept(reader, "0")) continue;
    const Lexeme word = scan_word(reader, "a memory order, a scope or ')'");
    const char *const order =
        starts_with(word.text, order_prefix) ? word.text + strlen(order_prefix) : "";
    if (starts_with(word.text, scope_prefix) && named_scope(word.text + strlen(scope_prefix))) {
      scope = named_scope(word.text + strlen(scope_prefix));
    } else if (word_among(order, "relaxed consume acquire release acq_rel seq_cst")) {
      if (!word_among(order, kept))
        (action == DO_FENCE ? note_stronger_fence : note_stronger_access)(reader, word.place);
    } else if (!word_among(word.text,
                           "CLK_GLOBAL_MEM_FENCE CLK_LOCAL_MEM_FENCE CLK_IMAGE_MEM_FENCE")) {
      reader_unknown(reader, word, "order or scope",
                     "memory_order_relaxed memory_order_acquire memory_order_release "
                     "memory_order_acq_rel memory_order_seq_cst memory_scope_work_group "
                     "memory_scope_device memory_scope_all_svm_devices");
    }
  }
  return scope;
}

CValue c_local(CFunction *function) {
  Reader *const reader = function->reader;
  const Lexeme name = scan_word(reader, "a variable");
  const int at = c_lookup(function, name.text);
  if (at < 0 || function->visible.items[at].value.term->kind != TERM_VARIABLE)
    reader_fail(reader, name.place,
                find_register(current(reader), name.text) < 0
                    ? "declare it, as in 'int r0;'"
                    : "the block that declares it has ended",
                "unknown register '%.40s'", name.text);
  return function->visible.items[at].value;
}

/* The expected value is in a variable or a location, which on failure gets the value seen. */
static CValue compare_exchange(CFunction *function, CValue pointer) {
  Reader *const reader = function->reader;
  scan_expect(reader, ",");
  const bool in_variable = scan_accept(reader, "&");
  const CValue holder = in_variable ? c_local(function) : c_expression(function);
  const Term *const desired = c_convert(reader, next_argument(function), pointee(pointer.type));
  const SyncScope scope = closing_arguments(reader, DO_RMW, SCOPE_GPU);
  const CValue expected = in_variable ? holder : read_through(reader, holder, SCOPE_NONE, NULL);
  const int size = held_as(pointee(pointer.type)).size;
  const CValue seen =
      read_through(reader, pointer, scope, term_swap_if(reader, size, expected.term, desired));
  const int swapped = temporary(reader);
  emit_assign(reader, swapped,
              term_operation(reader, TERM_EQUAL, signed_type(size), seen.term, expected.term));
  const int branch = emit_branch(reader, term_variable(swapped));
  if (in_variable)
    emit_assign(reader, (int)holder.term->value, c_convert(reader, seen, holder.type));
  else
    c_store(reader, holder, SCOPE_NONE, seen);
  land_here(reader, branch);
  return typed_as_int(term_variable(swapped));
}

static bool fence_call(Reader *reader, Lexeme word, const char *name) {
  if (word_among(name, "atomic_work_item_fence atomic_thread_fence mem_fence")) {
    if (word_among(name, "mem_fence")) note_stronger_fence(reader, word.place);
    emit_fence(reader, closing_arguments(reader, DO_FENCE, SCOPE_GPU), false);
    return true;
  }
  if (!word_among(name, "barrier work_group_barrier")) return false;
  const SyncScope scope = closing_arguments(reader, DO_BARRIER, SCOPE_CTA);
  if (scope < SCOPE_CTA) note_stronger_fence(reader, word.place);
  if (scope > SCOPE_CTA) emit_fence(reader, scope, false);
  emit_barrier(reader, 0);
  if (scope > SCOPE_CTA) emit_fence(reader, scope, false);
  return true;
}

static CValue call(CFunction *function, Lexeme word) {
  static const char suffix[] = "_explicit", fetch[] = "atomic_fetch_";
  static const char accesses[] = "atomic_load atomic_store atomic_exchange atomic_fetch_add "
                                 "atomic_compare_exchange_strong atomic_compare_exchange_weak";
  Reader *const reader = function->reader;
  const char *const name = ends_with(word.text, suffix)
                               ? substring(word.text, strlen(word.text) - strlen(suffix))
                               : word.text;
  if (fence_call(reader, word, name)) return c_int(0);
  TermKind kind = TERM_ADD;
  const bool fetches = starts_with(name, fetch) && named_operator(name + strlen(fetch), &kind);
  if (!fetches && !word_among(name, accesses))
    reader_unknown(reader, word, "instruction",
                   format("%s atomic_work_item_fence barrier", accesses));
  const CValue pointer = c_expression(function);
  if (word_among(name, "atomic_load"))
    return read_through(reader, pointer, closing_arguments(reader, DO_LOAD, SCOPE_GPU), NULL);
  if (word_among(name, "atomic_compare_exchange_weak"))
    add_caveat(reader, word.place, "strengthened",
               "a weak compare-and-swap never fails spuriously");
  if (strstr(name, "compare")) return compare_exchange(function, pointer);
  const CValue operand = next_argument(function);
  if (word_among(name, "atomic_store")) {
    c_store(reader, pointer, closing_arguments(reader, DO_STORE, SCOPE_GPU), operand);
    return c_int(0);
  }
  const CType type = pointee(pointer.type);
  const Term *value = c_convert(reader, operand, type);
  if (fetches) value = term_operation(reader, kind, held_as(type), term_loaded(), value);
  return read_through(reader, pointer, closing_arguments(reader, DO_RMW, SCOPE_GPU), value);
}

/* The name of a location that is no parameter also stands for its address. */
static CValue named_value(CFunction *function) {
  Reader *const reader = function->reader;
  const int at = c_lookup(function, reader->at.token.text);
  const int location = find_location(reader, reader->at.token.text);
  if (at < 0 && location < 0) return c_local(function);
  const Lexeme name = scan(reader);
  if (at >= 0) return function->visible.items[at].value;
  return (CValue){.term = location_term(reader, name),
                  .type = {.integer = reader->test->locations.items[location].type, .stars = 1}};
}

CValue c_element(CFunction *function) {
  const CValue base = named_value(function);
  scan_expect(function->reader, "[");
  const CValue address = c_operation(function->reader, TERM_ADD, base, c_expression(function));
  scan_expect(function->reader, "]");
  return address;
}

/* Its type is the first of int, unsigned and long that holds it and suits how it is written. */
static CValue literal(Lexeme token) {
  const bool says_unsigned = strpbrk(token.text, "uU"), says_long = strpbrk(token.text, "lL");
  const bool may_be_unsigned = says_unsigned || token.text[0] == '0';
  const bool is_long = says_long || token.number < 0 ||
                       token.number > (may_be_unsigned ? (Datum)UINT32_MAX : (Datum)INT32_MAX);
  const bool overflows_signed = is_long ? token.number < 0 : token.number > INT32_MAX;
  const IntegerType type = {.size = is_long ? 8 : 4,
                            .is_signed = !says_unsigned && !overflows_signed};
  return (CValue){.term = term_number(token.number), .type = {.integer = type}};
}

static CValue parenthesised(CFunction *function) {
  Reader *const reader = function->reader;
  if (!c_at_type(function)) {
    const CValue inner = c_expression(function);
    scan_expect(reader, ")");
    return inner;
  }
  const CType type = c_stars(reader, c_base_type(reader));
  scan_expect(reader, ")");
  return (CValue){.term = c_convert(reader, c_unary(function), type), .type = type};
}

static CValue primary(CFunction *function) {
  Reader *const reader = function->reader;
  if (reader->at.token.kind == LEXEME_NUMBER) return literal(scan(reader));
  if (scan_is(reader, "true") || scan_is(reader, "false"))
    return c_int(equal(scan(reader).text, "true"));
  if (scan_accept(reader, "(")) return parenthesised(function);
  if (reader->at.token.kind != LEXEME_WORD) reader_expected(reader, "an expression");
  const char *const next = scan_peek(reader).text;
  if (equal(next, "[")) return read_through(reader, c_element(function), SCOPE_NONE, NULL);
  if (!equal(next, "(")) return named_value(function);
  const Lexeme name = scan(reader);
  scan(reader);
  return call(function, name);
}

static CValue address_of(CFunction *function) {
  Reader *const reader = function->reader;
  if (equal(scan_peek(reader).text, "[")) return c_element(function);
  const Lexeme name = reader->at.token;
  const CValue value = named_value(function);
  if (value.term->kind == TERM_VARIABLE)
    reader_fail(reader, name.place, "a local variable has no address", "unknown location '%.40s'",
                name.text);
  return value;
}

CValue c_unary(CFunction *function) {
  Reader *const reader = function->reader;
  CValue result;
  reader_descend(reader);
  if (scan_accept(reader, "-"))
    result = c_operation(reader, TERM_SUBTRACT, c_int(0), c_unary(function));
  else if (scan_accept(reader, "~"))
    result = c_operation(reader, TERM_XOR, c_int(-1), c_unary(function));
  else if (scan_accept(reader, "!"))
    result = typed_as_int(term_is_zero(reader, c_unary(function).term));
  else if (scan_accept(reader, "*"))
    result = read_through(reader, c_unary(function), SCOPE_NONE, NULL);
  else if (scan_accept(reader, "&"))
    result = address_of(function);
  else
    result = primary(function);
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

static CValue binary(CFunction *function, int least_precedence) {
  Reader *const reader = function->reader;
  CValue left = c_unary(function);
  for (const BinaryOperator *found;
       (found = binary_operator(reader)) && found->precedence >= least_precedence;) {
    scan(reader);
    if (found->precedence > PRECEDENCE_OF_AND) {
      left = c_operation(reader, found->kind, left, binary(function, found->precedence + 1));
      continue;
    }
    /* The right side may access memory, so it runs only if the left does not decide. */
    const int result = temporary(reader);
    emit_assign(reader, result, truth(reader, left.term));
    left = typed_as_int(term_variable(result));
    const int branch =
        emit_branch(reader, found->kind == TERM_OR ? left.term : term_is_zero(reader, left.term));
    emit_assign(reader, result, truth(reader, binary(function, found->precedence + 1).term));
    land_here(reader, branch);
  }
  return left;
}

CValue c_expression(CFunction *function) { return binary(function, 1); }

/* PTX, in the form that Dartagnan's litmus tests use. */
#include "litmus/read/reader.h"

typedef struct {
  SyncScope scope; /* SCOPE_NONE for a weak access. */
  IntegerType type;
  bool any, proxy, arrives;
  const char *order; /* Such as acquire, or "" if there is none. */
  Lexeme operation;  /* Of an atomic; its text is NULL if there is none. */
} Suffixes;

static Suffixes suffixes(Reader *reader) {
  Suffixes found = {.order = ""};
  bool weak = false;
  TermKind kind = TERM_ADD;
  while (scan_accept(reader, ".")) {
    const Lexeme word = scan_word(reader, "a qualifier");
    found.any = true;
    if (named_scope(word.text))
      found.scope = named_scope(word.text);
    else if (word_among(word.text, "gl"))
      found.scope = SCOPE_GPU;
    else if (word_among(word.text, "relaxed acquire release acq_rel sc volatile mmio"))
      found.order = word.text;
    else if (word_among(word.text, "weak"))
      weak = true;
    else if (word_among(word.text, "exch cas") || named_operator(word.text, &kind))
      found.operation = word;
    else if (word_among(word.text, "proxy"))
      found.proxy = true;
    else if (word_among(word.text, "arrive"))
      found.arrives = true;
    else if (word_among(word.text, "s32 u32 b32 s64 u64 b64"))
      found.type = (IntegerType){.size = word.text[1] == '3' ? 4 : 8,
                                 .is_signed = word_among(word.text, "s32 s64")};
    else if (!word_among(word.text, "sync aligned global shared generic alias constant surface "
                                    "texture"))
      reader_unknown(reader, word, "qualifier",
                     "weak relaxed acquire release acq_rel sc cta gpu sys add sub exch cas sync");
  }
  const bool strong = *found.order;
  if (strong && !found.scope) found.scope = SCOPE_SYSTEM;
  if (weak && !strong) found.scope = SCOPE_NONE;
  return found;
}

static const Term *address(Reader *reader) {
  const bool bracketed = scan_accept(reader, "[");
  const Term *const result = scan_at_register(reader)
                                 ? scan_operand(reader)
                                 : location_term(reader, scan_word(reader, "a location"));
  if (bracketed) scan_expect(reader, "]");
  return result;
}

static const Term *next_operand(Reader *reader) {
  scan_expect(reader, ",");
  return scan_operand(reader);
}

static int target_register(Reader *reader) {
  const int target = scan_register(reader);
  scan_expect(reader, ",");
  return target;
}

static AccessRequest access_at(Reader *reader, Lexeme name, Suffixes found, Action action) {
  const char *const strongest = action == DO_RMW ? "acq_rel sc" : "acquire release acq_rel sc";
  if (action == DO_RMW && !found.scope) found.scope = SCOPE_GPU;
  if (found.scope && !word_among(found.order, strongest)) note_stronger_access(reader, name.place);
  return (AccessRequest){
      .action = action, .scope = found.scope, .size = found.type.size, .address = address(reader)};
}

static void assign(Reader *reader, int target, IntegerType type, const Term *value) {
  emit_assign(reader, target, term_convert(reader, value, type));
  note_write(reader, target, type);
}

/* An instruction with no type works on that of a register which it reads. */
static IntegerType working_type(const Reader *reader, IntegerType type, const Term *operand) {
  if (type.size || operand->kind != TERM_VARIABLE) return type;
  const IntegerType written =
      reader->test->threads[reader->thread].registers.items[operand->value].written;
  return written.size == 4 ? written : type;
}

static void move(Reader *reader, int target, IntegerType type) {
  const Term *const source = scan_operand(reader);
  assign(reader, target, working_type(reader, type, source), source);
}

static void load(Reader *reader, Lexeme name, Suffixes found) {
  const int target = target_register(reader);
  if (scan_at_number(reader) || (!found.any && scan_at_register(reader)))
    move(reader, target, found.type);
  else
    emit_access_to(reader, access_at(reader, name, found, DO_LOAD), (RegisterPart){.index = target},
                   found.type.is_signed);
}

static void store(Reader *reader, Lexeme name, Suffixes found) {
  AccessRequest access = access_at(reader, name, found, DO_STORE);
  access.value = next_operand(reader);
  emit_access(reader, access, NO_REGISTER);
}

static void atomic(Reader *reader, Lexeme name, Suffixes found, bool returns) {
  if (!found.operation.text)
    reader_fail(reader, name.place, "add one such as .add, .exch or .cas",
                "this atomic has no operation");
  const int target = returns ? target_register(reader) : NO_REGISTER;
  AccessRequest access = access_at(reader, name, found, DO_RMW);
  access.value = next_operand(reader);
  TermKind kind = TERM_ADD;
  if (word_among(found.operation.text, "cas"))
    access.value = term_swap_if(reader, access.size, access.value, next_operand(reader));
  else if (named_operator(found.operation.text, &kind))
    access.value = term_operation(reader, kind, found.type, term_loaded(), access.value);
  emit_access_to(reader, access, (RegisterPart){.index = target}, found.type.is_signed);
}

/* Aliases share one location here, so a proxy fence has nothing to order. */
static void fence(Reader *reader, Lexeme name, Suffixes found) {
  if (found.proxy) return;
  if (word_among(name.text, "fence") && !word_among(found.order, "sc"))
    note_stronger_fence(reader, name.place);
  emit_fence(reader, found.scope ? found.scope : SCOPE_SYSTEM, false);
}

/* Unlike a processor's, PTX's shifts do not take their count modulo the width. */
static void arithmetic(Reader *reader, TermKind kind, IntegerType type) {
  const int target = target_register(reader);
  const Term *const left = scan_operand(reader);
  const Term *const right = next_operand(reader);
  type = working_type(reader, working_type(reader, type, left), right);
  const Term *result = term_operation(reader, kind, type, left, right);
  if (type.size && (kind == TERM_SHIFT_LEFT || kind == TERM_SHIFT_RIGHT)) {
    const Term *const last = term_number(8 * (Datum)type.size - 1);
    const Term *const emptied = term_operation(
        reader, kind, type, term_operation(reader, kind, type, left, last), term_number(1));
    result =
        term_choice(reader, term_operation(reader, TERM_GREATER, unsigned_type(4), right, last),
                    emptied, result);
  }
  assign(reader, target, type, result);
}

static void barrier(Reader *reader, Lexeme name, Suffixes found) {
  if (found.arrives || !scan_at_number(reader) || equal(scan_peek(reader).text, ","))
    reader_fail(reader, name.place, "write bar.cta.sync and one number",
                "only barriers that wait for all their threads and have a fixed number are read");
  emit_barrier(reader, scan_number(reader));
}

static void conditional_branch(Reader *reader, TermKind kind, IntegerType type) {
  const Term *const left = scan_operand(reader);
  const Term *const right = next_operand(reader);
  type = working_type(reader, working_type(reader, type, left), right);
  scan_expect(reader, ",");
  emit_jump(reader, term_operation(reader, kind, type, left, right));
}

void read_ptx_instruction(Reader *reader) {
  const Lexeme name = scan_word(reader, "an instruction");
  const Suffixes found = suffixes(reader);
  TermKind kind = TERM_ADD;
  if (word_among(name.text, "ld tld suld cold")) {
    load(reader, name, found);
  } else if (word_among(name.text, "st sust")) {
    store(reader, name, found);
  } else if (word_among(name.text, "atom suatom red sured")) {
    atomic(reader, name, found, word_among(name.text, "atom suatom"));
  } else if (word_among(name.text, "fence membar")) {
    fence(reader, name, found);
  } else if (word_among(name.text, "bar barrier")) {
    barrier(reader, name, found);
  } else if (word_among(name.text, "goto bra")) {
    emit_jump(reader, term_number(1));
  } else if (word_among(name.text, "beq bne blt ble bgt bge") &&
             named_operator(name.text + 1, &kind)) {
    conditional_branch(reader, kind, found.type);
  } else if (word_among(name.text, "mov")) {
    move(reader, target_register(reader), found.type);
  } else if (named_operator(name.text, &kind)) {
    arithmetic(reader, kind, found.type);
  } else {
    reader_unknown(
        reader, name, "instruction",
        "ld st atom red fence membar bar mov add sub mul div beq bne blt ble bgt bge goto");
  }
}

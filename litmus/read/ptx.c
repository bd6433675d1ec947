/* PTX, in the form that Dartagnan's litmus tests use. */
#include "litmus/read/reader.h"

typedef struct {
  SyncScope scope; /* SCOPE_NONE for a weak access. */
  bool any, proxy, arrives;
  Lexeme operation; /* Of an atomic; its text is NULL if there is none. */
} Suffixes;

static Suffixes suffixes(Reader *reader) {
  Suffixes found = {0};
  bool strong = false, weak = false;
  TermKind kind = TERM_ADD;
  while (scan_accept(reader, ".")) {
    const Lexeme word = scan_word(reader, "a qualifier");
    found.any = true;
    if (named_scope(word.text))
      found.scope = named_scope(word.text);
    else if (word_among(word.text, "gl"))
      found.scope = SCOPE_GPU;
    else if (word_among(word.text, "relaxed acquire release acq_rel sc volatile mmio"))
      strong = true;
    else if (word_among(word.text, "weak"))
      weak = true;
    else if (word_among(word.text, "exch cas") || named_operator(word.text, &kind))
      found.operation = word;
    else if (word_among(word.text, "proxy"))
      found.proxy = true;
    else if (word_among(word.text, "arrive"))
      found.arrives = true;
    else if (!word_among(word.text, "sync aligned global shared generic alias constant surface "
                                    "texture s32 u32 b32 s64 u64 b64"))
      reader_unknown(reader, word, "qualifier",
                     "weak relaxed acquire release acq_rel sc cta gpu sys add sub exch cas sync");
  }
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
  const int target = scan_register(reader, reader->thread);
  scan_expect(reader, ",");
  return target;
}

static void load(Reader *reader, Suffixes found) {
  const int target = target_register(reader);
  if (scan_at_number(reader) || (!found.any && scan_at_register(reader)))
    emit_assign(reader, target, scan_operand(reader));
  else
    emit_access(reader, DO_LOAD, found.scope, target, address(reader), NULL);
}

static void atomic(Reader *reader, Lexeme name, Suffixes found, bool returns) {
  if (!found.operation.text)
    reader_fail(reader, name.place, "add one such as .add, .exch or .cas",
                "this atomic has no operation");
  const int target = returns ? target_register(reader) : NO_REGISTER;
  const Term *const where = address(reader);
  const Term *value = next_operand(reader);
  TermKind kind = TERM_ADD;
  if (word_among(found.operation.text, "cas"))
    value = term_swap_if(reader, value, next_operand(reader));
  else if (named_operator(found.operation.text, &kind))
    value = term_binary(reader, kind, term_loaded(), value);
  emit_access(reader, DO_RMW, found.scope ? found.scope : SCOPE_GPU, target, where, value);
}

static void barrier(Reader *reader, Lexeme name, Suffixes found) {
  if (found.arrives || !scan_at_number(reader) || equal(scan_peek(reader).text, ","))
    reader_fail(reader, name.place, "write bar.cta.sync and one number",
                "only barriers that wait for all their threads and have a fixed number are read");
  emit_barrier(reader, scan_number(reader));
}

static void conditional_branch(Reader *reader, TermKind kind) {
  const Term *const left = scan_operand(reader);
  const Term *const right = next_operand(reader);
  scan_expect(reader, ",");
  emit_jump(reader, term_binary(reader, kind, left, right));
}

void read_ptx_instruction(Reader *reader) {
  const Lexeme name = scan_word(reader, "an instruction");
  const Suffixes found = suffixes(reader);
  TermKind kind = TERM_ADD;
  if (word_among(name.text, "ld tld suld cold")) {
    load(reader, found);
  } else if (word_among(name.text, "st sust")) {
    const Term *const where = address(reader);
    emit_access(reader, DO_STORE, found.scope, NO_REGISTER, where, next_operand(reader));
  } else if (word_among(name.text, "atom suatom red sured")) {
    atomic(reader, name, found, word_among(name.text, "atom suatom"));
  } else if (word_among(name.text, "fence membar")) {
    /* Aliases share one location here, so a proxy fence has nothing to order. */
    if (!found.proxy) emit_fence(reader, found.scope ? found.scope : SCOPE_SYSTEM, false);
  } else if (word_among(name.text, "bar barrier")) {
    barrier(reader, name, found);
  } else if (word_among(name.text, "goto bra")) {
    emit_jump(reader, term_number(1));
  } else if (word_among(name.text, "beq bne blt ble bgt bge") &&
             named_operator(name.text + 1, &kind)) {
    conditional_branch(reader, kind);
  } else if (word_among(name.text, "mov")) {
    const int target = target_register(reader);
    emit_assign(reader, target, scan_operand(reader));
  } else if (named_operator(name.text, &kind)) {
    const int target = target_register(reader);
    const Term *const left = scan_operand(reader);
    emit_assign(reader, target, term_binary(reader, kind, left, next_operand(reader)));
  } else {
    reader_unknown(
        reader, name, "instruction",
        "ld st atom red fence membar bar mov add sub mul div beq bne blt ble bgt bge goto");
  }
}

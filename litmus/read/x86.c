/* X86 (Intel operand order) and X86_64 (AT&T order). */
#include "litmus/read/reader.h"

#include <ctype.h>
#include <string.h>

/* The name that herd7 prints comes first. */
static const char *const wide_registers[] = {
    "rax eax ax al",      "rbx ebx bx bl",      "rcx ecx cx cl",      "rdx edx dx dl",
    "rsi esi si sil",     "rdi edi di dil",     "rbp ebp bp bpl",     "rsp esp sp spl",
    "r8 r8d r8w r8b",     "r9 r9d r9w r9b",     "r10 r10d r10w r10b", "r11 r11d r11w r11b",
    "r12 r12d r12w r12b", "r13 r13d r13w r13b", "r14 r14d r14w r14b", "r15 r15d r15w r15b"};
static const char *const narrow_registers[] = {"EAX", "EBX", "ECX", "EDX",
                                               "ESI", "EDI", "EBP", "ESP"};

int x86_register_rank(const char *name) {
  EACH (i, COUNT_OF(wide_registers))
    if (word_among(name, wide_registers[i])) return i;
  return -1;
}

const char *x86_register_name(const char *word) {
  EACH (i, COUNT_OF(narrow_registers))
    if (word_among(word, narrow_registers[i])) return narrow_registers[i];
  return NULL;
}

const char *x86_64_register_name(const char *word) {
  const int rank = x86_register_rank(word);
  return rank < 0 ? NULL : substring(wide_registers[rank], strcspn(wide_registers[rank], " "));
}

typedef struct {
  const Term *term; /* The address if it is in memory; else a number or a register. */
  bool in_memory;
  Place place;
} Operand;

typedef struct {
  Reader *reader;
  bool att, locked;
  int size; /* In bytes, or 0 if the mnemonic does not say. */
} Decoding;

static void note_size(const Decoding *decoding, Operand operand) {
  Reader *const reader = decoding->reader;
  if (!decoding->size || operand.term->kind != TERM_NUMBER) return;
  int *const size = &reader->access_size[location_at(reader->test, operand.term->value)];
  if (*size && *size != decoding->size)
    reader_fail(reader, operand.place, "a location is one word here",
                "accesses of different sizes to one location are not supported");
  *size = decoding->size;
}

static Operand operand(const Decoding *decoding) {
  Reader *const reader = decoding->reader;
  Operand result = {.place = reader->at.token.place};
  if (scan_accept(reader, "$") || scan_at_number(reader)) {
    result.term = term_number(scan_number(reader));
    if (!scan_is(reader, "(")) return result;
    if (result.term->value)
      reader_fail(reader, result.place, "a location is one word here",
                  "offsets into a location are not supported");
  }
  const char *const close = scan_accept(reader, "[") ? "]" : scan_accept(reader, "(") ? ")" : NULL;
  const bool is_register = scan_is(reader, "%") || (!decoding->att && scan_at_register(reader));
  result.in_memory = close || (decoding->att && !scan_at_register(reader));
  result.term = is_register || !result.in_memory
                    ? term_variable(scan_register(reader, reader->thread))
                    : location_term(reader, scan_word(reader, "a location"));
  if (close) scan_expect(reader, close);
  if (result.in_memory) note_size(decoding, result);
  return result;
}

static void operand_pair(const Decoding *decoding, Operand *destination, Operand *source) {
  *(decoding->att ? source : destination) = operand(decoding);
  scan_expect(decoding->reader, ",");
  *(decoding->att ? destination : source) = operand(decoding);
  if (source->in_memory && destination->in_memory)
    reader_fail(decoding->reader, source->place, NULL, "only one operand may be in memory");
}

/* Registers of our own have names that no file can write. */
static int hidden(Reader *reader, const char *name) {
  return declare_register(reader, reader->thread, format("<%s>", name));
}

static int register_of(Reader *reader, Operand operand) {
  if (operand.in_memory || operand.term->kind != TERM_VARIABLE)
    reader_fail(reader, operand.place, NULL, "this operand must be a register");
  return (int)operand.term->value;
}

static const Term *fetch(Reader *reader, Operand operand) {
  if (!operand.in_memory) return operand.term;
  const int loaded = hidden(reader, "loaded");
  emit_access(reader, DO_LOAD, SCOPE_NONE, loaded, operand.term, NULL);
  return term_variable(loaded);
}

static void put(Reader *reader, Operand operand, const Term *value) {
  if (operand.in_memory)
    emit_access(reader, DO_STORE, SCOPE_NONE, NO_REGISTER, operand.term, value);
  else
    emit_assign(reader, register_of(reader, operand), value);
}

/* An update comes in two halves. The first gives the old value, from which the caller computes the
   new; the second writes that, and gives the old value as later instructions can read it. */
static const Term *begin_update(const Decoding *decoding, Operand operand) {
  Reader *const reader = decoding->reader;
  if (operand.in_memory) return decoding->locked ? term_loaded() : fetch(reader, operand);
  emit_assign(reader, hidden(reader, "loaded"), operand.term);
  return term_variable(hidden(reader, "loaded"));
}

static const Term *end_update(const Decoding *decoding, Operand operand, const Term *value) {
  Reader *const reader = decoding->reader;
  const int loaded = hidden(reader, "loaded");
  if (operand.in_memory && decoding->locked)
    emit_access(reader, DO_RMW, SCOPE_SYSTEM, loaded, operand.term, value);
  else
    put(reader, operand, value);
  return term_variable(loaded);
}

/* The flags are kept as the last result, which a jump compares with zero. */
static void set_flags(Reader *reader, TermKind kind, const Term *left, const Term *right) {
  emit_assign(reader, hidden(reader, "flags"), term_binary(reader, kind, left, right));
}

static const Term *arithmetic(const Decoding *decoding, TermKind kind, Operand destination,
                              const Term *right) {
  Reader *const reader = decoding->reader;
  const Term *const result = term_binary(reader, kind, begin_update(decoding, destination), right);
  const Term *const old = end_update(decoding, destination, result);
  set_flags(reader, kind, old, right);
  return old;
}

static void exchange(Decoding *decoding, Operand first, Operand second) {
  const Operand updated = second.in_memory ? second : first;
  const Operand other = second.in_memory ? first : second;
  const int target = register_of(decoding->reader, other);
  decoding->locked = true;
  begin_update(decoding, updated);
  emit_assign(decoding->reader, target, end_update(decoding, updated, other.term));
}

static void compare_exchange(const Decoding *decoding, Operand destination, Operand source) {
  Reader *const reader = decoding->reader;
  const int accumulator = declare_register(reader, reader->thread, decoding->att ? "rax" : "EAX");
  const Term *const expected = term_variable(accumulator);
  const Term *const desired = term_variable(register_of(reader, source));
  const Term *const seen = begin_update(decoding, destination);
  const Term *const matches = term_binary(reader, TERM_EQUAL, seen, expected);
  const Term *const old =
      end_update(decoding, destination, term_choice(reader, matches, desired, seen));
  set_flags(reader, TERM_SUBTRACT, expected, old);
  emit_assign(reader, accumulator, old);
}

static void two_operands(Decoding *decoding, const char *name) {
  Reader *const reader = decoding->reader;
  Operand destination, source;
  operand_pair(decoding, &destination, &source);
  TermKind kind = TERM_ADD;
  if (word_among(name, "mov") && source.in_memory) {
    emit_access(reader, DO_LOAD, SCOPE_NONE, register_of(reader, destination), source.term, NULL);
  } else if (word_among(name, "mov")) {
    put(reader, destination, source.term);
  } else if (word_among(name, "xchg")) {
    exchange(decoding, destination, source);
  } else if (word_among(name, "cmpxchg")) {
    compare_exchange(decoding, destination, source);
  } else if (word_among(name, "xadd")) {
    const int target = register_of(reader, source);
    emit_assign(reader, target, arithmetic(decoding, TERM_ADD, destination, source.term));
  } else if (named_operator(name, &kind)) {
    emit_assign(reader, hidden(reader, "source"), fetch(reader, source));
    arithmetic(decoding, kind, destination, term_variable(hidden(reader, "source")));
  } else {
    const Term *const left = fetch(reader, destination);
    set_flags(reader, word_among(name, "cmp") ? TERM_SUBTRACT : TERM_AND, left,
              fetch(reader, source));
  }
}

static bool jump(Reader *reader, const char *name) {
  static const TermKind kinds[] = {TERM_EQUAL,     TERM_EQUAL,         TERM_NOT_EQUAL,
                                   TERM_NOT_EQUAL, TERM_LESS,          TERM_LESS,
                                   TERM_LESS,      TERM_LESS_EQUAL,    TERM_GREATER,
                                   TERM_GREATER,   TERM_GREATER_EQUAL, TERM_GREATER_EQUAL};
  const int position = word_position(name, "je jz jne jnz jl jlt js jle jg jgt jge jns");
  if (position >= 0)
    emit_jump(reader, term_binary(reader, kinds[position], term_variable(hidden(reader, "flags")),
                                  term_number(0)));
  else if (word_among(name, "jmp"))
    emit_jump(reader, term_number(1));
  else
    return false;
  return true;
}

static void instruction(Decoding decoding) {
  static const char sized[] = "mov xchg cmpxchg xadd add sub and or xor cmp test inc dec";
  Reader *const reader = decoding.reader;
  decoding.locked = word_among(reader->at.token.text, "lock");
  if (decoding.locked) {
    scan(reader);
    scan_accept(reader, ";");
  }
  const Lexeme word = scan_word(reader, "an instruction");
  const char *name = word.text;
  if (word_among(name, "mfence sfence lfence")) {
    emit_fence(reader, SCOPE_SYSTEM, !word_among(name, "mfence"));
    return;
  }
  if (word_among(name, "nop pause") || jump(reader, name)) return;
  if (!word_among(name, sized)) {
    static const char suffixes[] = "bwlq";
    const size_t stem = strlen(name) - 1;
    const char *const suffix = strchr(suffixes, tolower((unsigned char)name[stem]));
    name = substring(name, stem);
    if (!suffix || !word_among(name, sized))
      reader_unknown(reader, word, "instruction", format("%s mfence jmp je jne", sized));
    decoding.size = 1 << (suffix - suffixes);
  }
  if (word_among(name, "inc dec"))
    arithmetic(&decoding, word_among(name, "inc") ? TERM_ADD : TERM_SUBTRACT, operand(&decoding),
               term_number(1));
  else
    two_operands(&decoding, name);
}

void read_intel_instruction(Reader *reader) { instruction((Decoding){.reader = reader}); }
void read_att_instruction(Reader *reader) {
  instruction((Decoding){.reader = reader, .att = true});
}

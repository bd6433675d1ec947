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

RegisterName x86_register_name(const char *word) {
  EACH (i, COUNT_OF(narrow_registers))
    if (word_among(word, narrow_registers[i]))
      return (RegisterName){.name = narrow_registers[i], .size = 4};
  return (RegisterName){0};
}

RegisterName x86_64_register_name(const char *word) {
  const int rank = x86_register_rank(word);
  if (rank < 0) return (RegisterName){0};
  const char *const names = wide_registers[rank];
  return (RegisterName){.name = substring(names, strcspn(names, " ")),
                        .size = 8 >> word_position(word, names)};
}

typedef struct {
  enum { OPERAND_NUMBER, OPERAND_REGISTER, OPERAND_MEMORY } kind;
  const Term *term; /* The address if it is in memory, and else the value. */
  RegisterPart part;
  Place place;
} Operand;

typedef struct {
  Reader *reader;
  bool att, locked;
  int size; /* In bytes; 0 until the mnemonic or a register says. */
} Decoding;

/* What stands between brackets or parentheses: a register or a location. */
static const Term *base_address(const Decoding *decoding) {
  Reader *const reader = decoding->reader;
  if (scan_is(reader, "%") || (!decoding->att && scan_at_register(reader)))
    return part_value(reader, scan_register_part(reader));
  return location_term(reader, scan_word(reader, "a location"));
}

static Operand register_operand(Decoding *decoding, Place place) {
  Reader *const reader = decoding->reader;
  const RegisterPart part = scan_register_part(reader);
  if (decoding->size && decoding->size != part.size)
    reader_fail(reader, place, NULL, "this register has %d bits, but the instruction works on %d",
                8 * part.size, 8 * decoding->size);
  decoding->size = part.size;
  return (Operand){
      .kind = OPERAND_REGISTER, .term = part_value(reader, part), .part = part, .place = place};
}

static Operand operand(Decoding *decoding) {
  Reader *const reader = decoding->reader;
  const Place place = reader->at.token.place;
  const Term *offset = NULL;
  if (scan_accept(reader, "$") || scan_at_number(reader)) {
    offset = term_number(scan_number(reader));
    if (!scan_is(reader, "("))
      return (Operand){.kind = OPERAND_NUMBER, .term = offset, .place = place};
  }
  const char *const close = scan_accept(reader, "[") ? "]" : scan_accept(reader, "(") ? ")" : NULL;
  if (!close && (!decoding->att || scan_at_register(reader)))
    return register_operand(decoding, place);
  const Term *address = base_address(decoding);
  if (!offset && (scan_accept(reader, "+") || scan_is(reader, "-")))
    offset = term_number(scan_number(reader));
  if (offset) address = term_binary(reader, TERM_ADD, address, offset);
  if (close) scan_expect(reader, close);
  return (Operand){.kind = OPERAND_MEMORY, .term = address, .place = place};
}

/* With neither a suffix nor a register, an instruction works on an int. */
static void settle_size(Decoding *decoding) {
  if (!decoding->size) decoding->size = 4;
}

static void operand_pair(Decoding *decoding, Operand *destination, Operand *source) {
  const Operand first = operand(decoding);
  scan_expect(decoding->reader, ",");
  const Operand second = operand(decoding);
  *source = decoding->att ? first : second;
  *destination = decoding->att ? second : first;
  settle_size(decoding);
  if (source->kind == OPERAND_MEMORY && destination->kind == OPERAND_MEMORY)
    reader_fail(decoding->reader, source->place, NULL, "only one operand may be in memory");
}

static RegisterPart register_of(Reader *reader, Operand operand) {
  if (operand.kind != OPERAND_REGISTER)
    reader_fail(reader, operand.place, NULL, "this operand must be a register");
  return operand.part;
}

static AccessRequest access_to(const Decoding *decoding, Action action, Operand operand,
                               const Term *value) {
  return (AccessRequest){.action = action,
                         .scope = action == DO_RMW ? SCOPE_SYSTEM : SCOPE_NONE,
                         .size = decoding->size,
                         .address = operand.term,
                         .value = value};
}

static const Term *fetch(const Decoding *decoding, Operand operand) {
  if (operand.kind != OPERAND_MEMORY) return operand.term;
  return emit_reading(decoding->reader, access_to(decoding, DO_LOAD, operand, NULL));
}

static void put(const Decoding *decoding, Operand operand, const Term *value) {
  Reader *const reader = decoding->reader;
  if (operand.kind == OPERAND_MEMORY)
    emit_access(reader, access_to(decoding, DO_STORE, operand, value), NO_REGISTER);
  else
    emit_assign_part(reader, register_of(reader, operand), value);
}

/* A copy that the rest of the instruction cannot overwrite. */
static const Term *kept(Reader *reader, const char *name, const Term *value) {
  if (value->kind == TERM_NUMBER) return value;
  emit_assign(reader, hidden_register(reader, name), value);
  return term_variable(hidden_register(reader, name));
}

static bool is_atomic(const Decoding *decoding, Operand operand) {
  return operand.kind == OPERAND_MEMORY && decoding->locked;
}

/* An update comes in two halves. The first gives the old value, from which the caller computes the
   new; the second writes that, and gives the old value as later instructions can read it. */
static const Term *begin_update(const Decoding *decoding, Operand operand) {
  if (is_atomic(decoding, operand)) return term_loaded();
  if (operand.kind == OPERAND_MEMORY) return fetch(decoding, operand);
  return kept(decoding->reader, "loaded", operand.term);
}

static const Term *end_update(const Decoding *decoding, Operand operand, const Term *value) {
  if (is_atomic(decoding, operand))
    return emit_reading(decoding->reader, access_to(decoding, DO_RMW, operand, value));
  put(decoding, operand, value);
  return term_variable(hidden_register(decoding->reader, "loaded"));
}

static const Term *arithmetic(const Decoding *decoding, TermKind kind, Operand destination,
                              const Term *right) {
  Reader *const reader = decoding->reader;
  const Term *const result = term_binary(reader, kind, begin_update(decoding, destination), right);
  const Term *const old = end_update(decoding, destination, result);
  emit_flags(reader, kind, decoding->size, old, right);
  return old;
}

static void exchange(Decoding *decoding, Operand first, Operand second) {
  const Operand updated = second.kind == OPERAND_MEMORY ? second : first;
  const Operand other = second.kind == OPERAND_MEMORY ? first : second;
  const RegisterPart target = register_of(decoding->reader, other);
  decoding->locked = true;
  begin_update(decoding, updated);
  emit_assign_part(decoding->reader, target, end_update(decoding, updated, other.term));
}

static void exchange_and_add(const Decoding *decoding, Operand destination, Operand source) {
  Reader *const reader = decoding->reader;
  const RegisterPart target = register_of(reader, source);
  const Term *const old =
      arithmetic(decoding, TERM_ADD, destination, kept(reader, "source", source.term));
  if (destination.kind == OPERAND_MEMORY || destination.part.index != target.index)
    emit_assign_part(reader, target, old);
}

static void compare_exchange(const Decoding *decoding, Operand destination, Operand source) {
  Reader *const reader = decoding->reader;
  if (destination.kind != OPERAND_MEMORY)
    reader_fail(reader, destination.place, NULL, "this operand must be in memory");
  const RegisterPart accumulator = {
      .index = declare_register(reader, reader->thread, decoding->att ? "rax" : "EAX"),
      .size = decoding->size};
  const IntegerType type = unsigned_type(decoding->size);
  const Term *const expected = part_value(reader, accumulator);
  const Term *const desired = part_value(reader, register_of(reader, source));
  const Term *const seen = begin_update(decoding, destination);
  const Term *const matches = term_operation(reader, TERM_EQUAL, type, seen, expected);
  const Term *const old =
      end_update(decoding, destination, term_choice(reader, matches, desired, seen));
  emit_flags(reader, TERM_SUBTRACT, decoding->size, expected, old);
  /* Success leaves the accumulator alone, its upper half too. */
  const Term *const whole = kept(reader, "source", term_variable(accumulator.index));
  emit_assign_part(reader, accumulator, old);
  emit_assign(reader, accumulator.index,
              term_choice(reader, term_operation(reader, TERM_EQUAL, type, old, whole), whole,
                          term_variable(accumulator.index)));
}

static void two_operands(Decoding *decoding, const char *name) {
  Reader *const reader = decoding->reader;
  Operand destination, source;
  operand_pair(decoding, &destination, &source);
  TermKind kind = TERM_ADD;
  if (word_among(name, "mov") && source.kind == OPERAND_MEMORY) {
    emit_access_to(reader, access_to(decoding, DO_LOAD, source, NULL),
                   register_of(reader, destination), false);
  } else if (word_among(name, "mov")) {
    put(decoding, destination, source.term);
  } else if (word_among(name, "xchg")) {
    exchange(decoding, destination, source);
  } else if (word_among(name, "cmpxchg")) {
    compare_exchange(decoding, destination, source);
  } else if (word_among(name, "xadd")) {
    exchange_and_add(decoding, destination, source);
  } else if (named_operator(name, &kind)) {
    arithmetic(decoding, kind, destination, kept(reader, "source", fetch(decoding, source)));
  } else {
    const Term *const left = fetch(decoding, destination);
    emit_flags(reader, word_among(name, "cmp") ? TERM_SUBTRACT : TERM_AND, decoding->size, left,
               fetch(decoding, source));
  }
}

static bool jump(Reader *reader, const char *name) {
  static const char *const conditions[] = {"eq", "eq", "ne", "ne", "lt", "lt", "le",
                                           "gt", "gt", "ge", "mi", "pl", "al"};
  const int position = word_position(name, "je jz jne jnz jl jlt jle jg jgt jge js jns jmp");
  if (position >= 0) emit_jump(reader, flag_condition(reader, conditions[position]));
  return position >= 0;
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
    if (!word_among(name, "mfence")) note_stronger_fence(reader, word.place);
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
  if (!word_among(name, "inc dec")) {
    two_operands(&decoding, name);
    return;
  }
  const Operand counter = operand(&decoding);
  settle_size(&decoding);
  arithmetic(&decoding, word_among(name, "inc") ? TERM_ADD : TERM_SUBTRACT, counter,
             term_number(1));
}

void read_intel_instruction(Reader *reader) { instruction((Decoding){.reader = reader}); }
void read_att_instruction(Reader *reader) {
  instruction((Decoding){.reader = reader, .att = true});
}

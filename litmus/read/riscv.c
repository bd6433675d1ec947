/* RISC-V: the user-level integer instructions of RV64, with the A and M extensions. */
#include "litmus/read/reader.h"

#include <string.h>

RegisterName riscv_register_name(const char *word) {
  static const char abi_names[] = "zero ra sp gp tp t0 t1 t2 s0 s1 a0 a1 a2 a3 a4 a5 a6 a7 "
                                  "s2 s3 s4 s5 s6 s7 s8 s9 s10 s11 t3 t4 t5 t6";
  int64_t number = word_position(word_among(word, "fp") ? "s0" : word, abi_names);
  if (number < 0 && !((*word == 'x' || *word == 'X') && parse_integer(word + 1, 0, 31, &number)))
    return (RegisterName){0};
  return (RegisterName){.name = format("x%d", (int)number), .size = 8, .is_zero = !number};
}

/* Such as amoadd.w.aq.rl. */
typedef struct {
  Lexeme word;
  int size; /* From .w or .d, or else 0. */
  bool acquires, releases;
} Mnemonic;

static Mnemonic mnemonic(Reader *reader, Lexeme word) {
  Mnemonic found = {.word = word};
  while (scan_accept(reader, ".")) {
    static const char known[] = "b h w d aq rl aqrl";
    const Lexeme suffix = scan_word(reader, "a suffix");
    const int position = word_position(suffix.text, known);
    if (position < 0) reader_unknown(reader, suffix, "suffix", known);
    if (position < 4) found.size = 1 << position;
    found.acquires |= word_among(suffix.text, "aq aqrl");
    found.releases |= word_among(suffix.text, "rl aqrl");
  }
  return found;
}

static RegisterPart register_and_comma(Reader *reader) {
  const RegisterPart part = scan_register_part(reader);
  scan_expect(reader, ",");
  return part;
}

static const Term *value_and_comma(Reader *reader) {
  return part_value(reader, register_and_comma(reader));
}

/* "8(x5)" or "(x5)". */
static const Term *address(Reader *reader) {
  const Datum offset = scan_at_number(reader) ? scan_number(reader) : 0;
  scan_expect(reader, "(");
  const Term *const base = part_value(reader, scan_register_part(reader));
  scan_expect(reader, ")");
  return offset ? term_binary(reader, TERM_ADD, base, term_number(offset)) : base;
}

static bool load_or_store(Reader *reader, Mnemonic found) {
  const int load = word_position(found.word.text, "lb lh lw ld lbu lhu lwu");
  const int store = word_position(found.word.text, "sb sh sw sd");
  if ((load < 0 && store < 0) || found.size) return false;
  const RegisterPart part = register_and_comma(reader);
  AccessRequest access = {.action = load < 0 ? DO_STORE : DO_LOAD,
                          .scope = found.acquires || found.releases ? SCOPE_SYSTEM : SCOPE_NONE,
                          .size = 1 << (load < 0 ? store : load % 4),
                          .address = address(reader)};
  /* A lone .aq or .rl is weaker than ours, which are sequentially consistent. */
  if (found.acquires != found.releases) note_stronger_access(reader, found.word.place);
  if (load < 0) access.value = part_value(reader, part);
  /* Ours also order only one way, so the other way takes a fence. */
  if (load >= 0 && found.releases) emit_fence(reader, SCOPE_SYSTEM, false);
  emit_access_to(reader, access, load < 0 ? (RegisterPart){.index = NO_REGISTER} : part, load < 4);
  if (load < 0 && found.acquires) emit_fence(reader, SCOPE_SYSTEM, false);
  return true;
}

static bool atomic(Reader *reader, Mnemonic found) {
  static const char names[] =
      "amoadd amoand amoor amoxor amomin amomax amominu amomaxu amoswap lr sc";
  static const TermKind kinds[] = {TERM_ADD,     TERM_AND,     TERM_OR,      TERM_XOR,
                                   TERM_MINIMUM, TERM_MAXIMUM, TERM_MINIMUM, TERM_MAXIMUM};
  const char *const name = found.word.text;
  const int position = word_position(name, names);
  if (position < 0) return false;
  if (!found.size)
    reader_fail(reader, found.word.place, "add .w or .d", "this instruction has no size");
  if (!found.acquires || !found.releases) note_stronger_access(reader, found.word.place);
  const RegisterPart target = register_and_comma(reader);
  const bool links = word_among(name, "lr");
  AccessRequest access = {
      .action = links ? DO_LOAD_LINKED : DO_RMW, .scope = SCOPE_SYSTEM, .size = found.size};
  if (!links) access.value = value_and_comma(reader);
  access.address = address(reader);
  const IntegerType type = {.size = found.size, .is_signed = !word_among(name, "amominu amomaxu")};
  if (position < COUNT_OF(kinds))
    access.value = term_operation(reader, kinds[position], type, term_loaded(), access.value);
  if (word_among(name, "sc"))
    emit_store_exclusive(reader, access, target);
  else
    emit_access_to(reader, access, target, true);
  return true;
}

static const char *access_set(Reader *reader) {
  const Lexeme word = scan_word(reader, "r, w or rw");
  if (word.text[strspn(word.text, "iorw")])
    reader_unknown(reader, word, "set of accesses", "r w rw");
  return word.text;
}

/* No access passes an undecided branch here, which is all that fence.i adds for data. */
static void fence(Reader *reader, Lexeme word) {
  bool orders_store_load = true, is_full = true;
  if (scan_accept(reader, ".")) {
    const Lexeme suffix = scan_word(reader, "i or tso");
    if (word_among(suffix.text, "i")) return;
    if (!word_among(suffix.text, "tso")) reader_unknown(reader, suffix, "fence", "i tso");
    orders_store_load = is_full = false;
  } else if (reader->at.token.kind == LEXEME_WORD) {
    const char *const before = access_set(reader);
    scan_expect(reader, ",");
    const char *const after = access_set(reader);
    orders_store_load = strchr(before, 'w') && strchr(after, 'r');
    is_full = orders_store_load && strchr(before, 'r') && strchr(after, 'w');
  }
  if (!is_full) note_stronger_fence(reader, word.place);
  emit_fence(reader, SCOPE_SYSTEM, !orders_store_load);
}

typedef struct {
  const char *names;
  TermKind kind;
  bool is_signed;
} Operator;

/* Each has up to four forms, as in add, addi, addw and addiw. */
static bool arithmetic(Reader *reader, const char *name) {
  static const Operator operators[] = {
      {"add addi addw addiw", TERM_ADD, true},
      {"sub - subw", TERM_SUBTRACT, true},
      {"and andi", TERM_AND, true},
      {"or ori", TERM_OR, true},
      {"xor xori", TERM_XOR, true},
      {"sll slli sllw slliw", TERM_SHIFT_LEFT, true},
      {"srl srli srlw srliw", TERM_SHIFT_RIGHT, false},
      {"sra srai sraw sraiw", TERM_SHIFT_RIGHT, true},
      {"slt slti", TERM_LESS, true},
      {"sltu sltiu", TERM_LESS, false},
      {"mul - mulw", TERM_MULTIPLY, true},
      {"div - divw", TERM_DIVIDE, true},
      {"divu - divuw", TERM_DIVIDE, false},
      {"rem - remw", TERM_REMAINDER, true},
      {"remu - remuw", TERM_REMAINDER, false},
  };
  EACH (i, COUNT_OF(operators)) {
    const int form = word_position(name, operators[i].names);
    if (form < 0) continue;
    const IntegerType type = {.size = form < 2 ? 8 : 4, .is_signed = operators[i].is_signed};
    const RegisterPart target = register_and_comma(reader);
    const Term *const left = value_and_comma(reader);
    const Place place = reader->at.token.place;
    const Term *const right = form % 2 || scan_at_number(reader)
                                  ? term_number(scan_number(reader))
                                  : part_value(reader, scan_register_part(reader));
    check_shift(reader, operators[i].kind, right, type.size, place);
    const Term *const result = term_operation(reader, operators[i].kind, type, left, right);
    emit_assign_part(reader, target, term_convert(reader, result, signed_type(type.size)));
    return true;
  }
  return false;
}

/* The instructions with one source, most of which an assembler spells with x0. */
static bool move(Reader *reader, Mnemonic found) {
  const char *const name = found.word.text;
  const bool extends = word_among(name, "sext zext");
  if (extends != (found.size > 0) || !word_among(name, "li lui mv not neg seqz snez sext zext"))
    return false;
  const RegisterPart target = register_and_comma(reader);
  const Term *value = word_among(name, "li lui") ? term_number(scan_number(reader))
                                                 : part_value(reader, scan_register_part(reader));
  if (word_among(name, "lui"))
    value = term_operation(reader, TERM_SHIFT_LEFT, signed_type(4), value, term_number(12));
  else if (word_among(name, "not neg"))
    value =
        term_binary(reader, TERM_SUBTRACT, term_number(word_among(name, "not") ? -1 : 0), value);
  else if (word_among(name, "seqz snez"))
    value = term_binary(reader, word_among(name, "seqz") ? TERM_EQUAL : TERM_NOT_EQUAL, value,
                        term_number(0));
  const IntegerType type = {.size = found.size, .is_signed = word_among(name, "sext")};
  emit_assign_part(reader, target, term_convert(reader, value, type));
  return true;
}

/* Each compares two registers, or one with zero, or two without their signs. */
static bool branch(Reader *reader, const char *name) {
  static const struct {
    const char *names;
    TermKind kind;
  } branches[] = {{"beq beqz", TERM_EQUAL},        {"bne bnez", TERM_NOT_EQUAL},
                  {"blt bltz bltu", TERM_LESS},    {"ble blez bleu", TERM_LESS_EQUAL},
                  {"bgt bgtz bgtu", TERM_GREATER}, {"bge bgez bgeu", TERM_GREATER_EQUAL}};
  EACH (i, COUNT_OF(branches)) {
    const int form = word_position(name, branches[i].names);
    if (form < 0) continue;
    const Term *const left = value_and_comma(reader);
    const Term *const right = form == 1 ? term_number(0) : value_and_comma(reader);
    const IntegerType type = {.size = 8, .is_signed = form < 2};
    emit_jump(reader, term_operation(reader, branches[i].kind, type, left, right));
    return true;
  }
  if (word_among(name, "j")) emit_jump(reader, term_number(1));
  return word_among(name, "j");
}

void read_riscv_instruction(Reader *reader) {
  const Lexeme word = scan_word(reader, "an instruction");
  if (word_among(word.text, "fence")) {
    fence(reader, word);
    return;
  }
  const Mnemonic found = mnemonic(reader, word);
  if (load_or_store(reader, found) || atomic(reader, found)) return;
  const bool ordered = found.acquires || found.releases;
  if (!ordered && move(reader, found)) return;
  if (!ordered && !found.size &&
      (word_among(word.text, "nop") || arithmetic(reader, word.text) || branch(reader, word.text)))
    return;
  reader_unknown(reader, word, "instruction",
                 "lw ld sw sd lr sc amoswap amoadd amoor fence li mv add addi and or ori xor beq "
                 "bne j");
}

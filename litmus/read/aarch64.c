/* AArch64: the user-level integer instructions, with exclusives and the large-system atomics. */
#include "litmus/read/reader.h"

#include <ctype.h>
#include <string.h>
#include <strings.h>

static const RegisterPart nowhere = {.index = NO_REGISTER};

RegisterName aarch64_register_name(const char *word) {
  const int letter = toupper((unsigned char)*word), size = letter == 'W' ? 4 : 8;
  int64_t number = 0;
  if (word_among(word, "xzr wzr"))
    return (RegisterName){.name = "XZR", .size = size, .is_zero = true};
  if ((letter != 'W' && letter != 'X') || !parse_integer(word + 1, 0, 30, &number))
    return (RegisterName){0};
  return (RegisterName){.name = format("X%d", (int)number), .size = size};
}

/* Also W%name and X%name, the two sizes of a symbolic register. */
static RegisterPart any_register(Reader *reader) {
  if (!word_among(reader->at.token.text, "w x") || !equal(scan_peek(reader).text, "%"))
    return scan_register_part(reader);
  const int size = word_among(scan(reader).text, "w") ? 4 : 8;
  return (RegisterPart){.index = scan_register(reader), .size = size};
}

static RegisterPart register_and_comma(Reader *reader) {
  const RegisterPart part = any_register(reader);
  scan_expect(reader, ",");
  return part;
}

static bool at_immediate(const Reader *reader) {
  return scan_is(reader, "#") || scan_at_number(reader);
}

static Datum immediate(Reader *reader) {
  scan_accept(reader, "#");
  return scan_number(reader);
}

/* The type that SXTW, UXTB and the like extend from. Its size is 0 for another word. */
static IntegerType extension(const char *word) {
  const int position = word_position(word, "uxtb uxth uxtw uxtx sxtb sxth sxtw sxtx");
  if (position < 0) return (IntegerType){0};
  return (IntegerType){.size = 1 << position % 4, .is_signed = position >= 4};
}

static Datum shift_count(Reader *reader, int size) {
  const Place place = reader->at.token.place;
  const Datum count = immediate(reader);
  check_shift(reader, TERM_SHIFT_LEFT, term_number(count), size, place);
  return count;
}

/* A number or a register, with any shift or extension: "#1", "X2,LSL #3" or "W2,SXTW". */
static const Term *flexible_operand(Reader *reader, int size) {
  const Term *value = at_immediate(reader) ? term_number(immediate(reader))
                                           : part_value(reader, any_register(reader));
  if (!scan_accept(reader, ",")) return value;
  const Lexeme word = scan_word(reader, "a shift or an extension");
  if (extension(word.text).size) {
    value = term_convert(reader, value, extension(word.text));
    if (!at_immediate(reader)) return value;
  } else if (!word_among(word.text, "lsl lsr asr")) {
    reader_unknown(reader, word, "shift", "LSL LSR ASR SXTW UXTW");
  }
  const IntegerType type = {.size = size, .is_signed = word_among(word.text, "asr")};
  return term_operation(reader,
                        word_among(word.text, "lsr asr") ? TERM_SHIFT_RIGHT : TERM_SHIFT_LEFT, type,
                        value, term_number(shift_count(reader, size)));
}

typedef struct {
  const Term *address;
  RegisterPart base;
  const Term *updated; /* What the base gets afterwards, or NULL. */
} Addressing;

/* "[X1]", "[X1,OFFSET]", and with an update, "[X1,#4]!" and "[X1],#4". */
static Addressing addressing(Reader *reader, bool may_update) {
  scan_expect(reader, "[");
  Addressing found = {.base = any_register(reader)};
  found.address = part_value(reader, found.base);
  if (scan_accept(reader, ","))
    found.address = term_binary(reader, TERM_ADD, found.address, flexible_operand(reader, 8));
  scan_expect(reader, "]");
  if (may_update && scan_accept(reader, "!"))
    found.updated = found.address;
  else if (may_update && scan_accept(reader, ","))
    found.updated = term_binary(reader, TERM_ADD, found.address, term_number(immediate(reader)));
  return found;
}

/* Takes a prefix off the rest of a mnemonic, if it is there. */
static bool take(const char **rest, const char *prefix) {
  if (strncasecmp(*rest, prefix, strlen(prefix)) != 0) return false;
  *rest += strlen(prefix);
  return true;
}

/* The size that ends a mnemonic: 1 or 2 for B or H, 0 for the register's, and -1 for other text. */
static int size_suffix(const char *rest) {
  if (!*rest) return 0;
  return word_among(rest, "b") ? 1 : word_among(rest, "h") ? 2 : -1;
}

static void transfer(Reader *reader, AccessRequest access, bool is_signed) {
  const bool exclusive = access.action == DO_STORE_CONDITIONAL,
             stores = action_writes(access.action);
  const RegisterPart status = exclusive ? register_and_comma(reader) : nowhere;
  const RegisterPart part = register_and_comma(reader);
  const Addressing where = addressing(reader, !access.scope);
  if (!access.size) access.size = part.size;
  access.address = where.address;
  if (stores) access.value = part_value(reader, part);
  if (exclusive)
    emit_store_exclusive(reader, access, status);
  else
    emit_access_to(reader, access, stores ? nowhere : part, is_signed);
  if (where.updated) emit_assign_part(reader, where.base, where.updated);
}

static bool load_or_store(Reader *reader, Lexeme word) {
  static const struct {
    const char *stem;
    Action action;
    bool synchronises, is_weaker;
  } forms[] = {{"ldr", .action = DO_LOAD},
               {"ldur", .action = DO_LOAD},
               {"str", .action = DO_STORE},
               {"stur", .action = DO_STORE},
               {"ldar", DO_LOAD, .synchronises = true},
               {"stlr", DO_STORE, .synchronises = true},
               {"ldapr", DO_LOAD, .synchronises = true, .is_weaker = true},
               {"ldxr", DO_LOAD_LINKED, .synchronises = true, .is_weaker = true},
               {"ldaxr", DO_LOAD_LINKED, .synchronises = true},
               {"stxr", DO_STORE_CONDITIONAL, .synchronises = true, .is_weaker = true},
               {"stlxr", DO_STORE_CONDITIONAL, .synchronises = true}};
  EACH (i, COUNT_OF(forms)) {
    const char *rest = word.text;
    if (!take(&rest, forms[i].stem)) continue;
    const bool is_signed = forms[i].action == DO_LOAD && !forms[i].synchronises && take(&rest, "s");
    const int size = is_signed && word_among(rest, "w") ? 4 : size_suffix(rest);
    if (size < 0 || (is_signed && !size)) continue;
    if (forms[i].is_weaker) note_stronger_access(reader, word.place);
    transfer(reader,
             (AccessRequest){.action = forms[i].action,
                             .scope = forms[i].synchronises ? SCOPE_SYSTEM : SCOPE_NONE,
                             .size = size},
             is_signed);
    return true;
  }
  return false;
}

static const Term *inverted(Reader *reader, const Term *term) {
  return term_binary(reader, TERM_XOR, term, term_number(-1));
}

typedef struct {
  const char *name;
  TermKind kind;
  bool is_signed, inverts; /* The latter applies to the second operand. */
} Operator;

static const Operator *atomic_operator(const char **rest) {
  static const Operator operators[] = {
      {"add", .kind = TERM_ADD},
      {"clr", TERM_AND, .inverts = true},
      {"eor", .kind = TERM_XOR},
      {"set", .kind = TERM_OR},
      {"smax", TERM_MAXIMUM, .is_signed = true},
      {"smin", TERM_MINIMUM, .is_signed = true},
      {"umax", .kind = TERM_MAXIMUM},
      {"umin", .kind = TERM_MINIMUM},
  };
  EACH (i, COUNT_OF(operators))
    if (take(rest, operators[i].name)) return &operators[i];
  return NULL;
}

static const Term *operate(Reader *reader, const Operator *found, int size, const Term *left,
                           const Term *right) {
  return term_operation(reader, found->kind,
                        (IntegerType){.size = size, .is_signed = found->is_signed}, left,
                        found->inverts ? inverted(reader, right) : right);
}

/* SWP, CAS, LDADD, STADD and so on, then A, L or both, then B or H. */
static bool atomic(Reader *reader, Lexeme word) {
  const char *rest = word.text;
  const bool compares = take(&rest, "cas"), swaps = !compares && take(&rest, "swp");
  const bool returns = compares || swaps || take(&rest, "ld");
  if (!returns && !take(&rest, "st")) return false;
  const Operator *const found = compares || swaps ? NULL : atomic_operator(&rest);
  const bool acquires = take(&rest, "a"), releases = take(&rest, "l");
  const int size = size_suffix(rest);
  if (size < 0 || !(compares || swaps || found)) return false;
  if (!acquires || !releases) note_stronger_access(reader, word.place);
  const RegisterPart first = register_and_comma(reader);
  const RegisterPart second = returns ? register_and_comma(reader) : nowhere;
  AccessRequest access = {.action = DO_RMW,
                          .scope = SCOPE_SYSTEM,
                          .size = size ? size : first.size,
                          .address = addressing(reader, false).address,
                          .value = part_value(reader, first)};
  if (compares)
    access.value = term_swap_if(reader, access.size, access.value, part_value(reader, second));
  if (found) access.value = operate(reader, found, access.size, term_loaded(), access.value);
  emit_access_to(reader, access, compares ? first : second, false);
  return true;
}

static void barrier(Reader *reader, Lexeme word) {
  static const char options[] = "SY ISH OSH NSH LD ISHLD OSHLD NSHLD ST ISHST OSHST NSHST";
  const Lexeme option = scan_word(reader, "an option, such as SY");
  if (!word_among(option.text, options)) reader_unknown(reader, option, "barrier option", options);
  if (!word_among(option.text, "SY ISH OSH")) note_stronger_fence(reader, word.place);
  emit_fence(reader, SCOPE_SYSTEM, !word_among(option.text, "SY ISH OSH NSH"));
}

/* Each has up to four forms: plain, setting the flags, only setting them, and with one source. */
static bool arithmetic(Reader *reader, const char *name) {
  static const Operator operators[] = {
      {"add adds cmn", .kind = TERM_ADD},
      {"sub subs cmp neg", .kind = TERM_SUBTRACT},
      {"and ands tst", .kind = TERM_AND},
      {"bic bics", TERM_AND, .inverts = true},
      {"orr - - mov", .kind = TERM_OR},
      {"orr - - movz", .kind = TERM_OR},
      {"orn - - mvn", TERM_OR, .inverts = true},
      {"orn - - movn", TERM_OR, .inverts = true},
      {"eor", .kind = TERM_XOR},
      {"eon", TERM_XOR, .inverts = true},
      {"lsl", .kind = TERM_SHIFT_LEFT},
      {"lsr", .kind = TERM_SHIFT_RIGHT},
      {"asr", TERM_SHIFT_RIGHT, .is_signed = true},
      {"mul", .kind = TERM_MULTIPLY},
      {"udiv", .kind = TERM_DIVIDE},
      {"sdiv", TERM_DIVIDE, .is_signed = true},
  };
  enum { PLAIN, SETS_FLAGS, ONLY_SETS_FLAGS, ONE_SOURCE };
  EACH (i, COUNT_OF(operators)) {
    const Operator *const found = &operators[i];
    const int form = word_position(name, found->name);
    if (form < 0) continue;
    const RegisterPart first = register_and_comma(reader);
    const RegisterPart source = form == ONLY_SETS_FLAGS ? first
                                : form == ONE_SOURCE    ? nowhere
                                                        : register_and_comma(reader);
    const Term *const left = part_value(reader, source);
    const Place place = reader->at.token.place;
    const Term *const right = flexible_operand(reader, first.size);
    check_shift(reader, found->kind, right, first.size, place);
    if (form == SETS_FLAGS || form == ONLY_SETS_FLAGS)
      emit_flags(reader, found->kind, first.size, left,
                 found->inverts ? inverted(reader, right) : right);
    if (form != ONLY_SETS_FLAGS)
      emit_assign_part(reader, first, operate(reader, found, first.size, left, right));
    return true;
  }
  return false;
}

/* MOVK, which replaces 16 bits, and the extensions. */
static bool partial_move(Reader *reader, const char *name) {
  if (!word_among(name, "movk") && !extension(name).size) return false;
  const RegisterPart target = register_and_comma(reader);
  if (extension(name).size) {
    const Term *const source = part_value(reader, any_register(reader));
    emit_assign_part(reader, target, term_convert(reader, source, extension(name)));
    return true;
  }
  const uint64_t bits = (uint64_t)immediate(reader) & UINT16_MAX;
  Datum shift = 0;
  if (scan_accept(reader, ",")) {
    if (!scan_accept(reader, "lsl")) scan_expect(reader, "LSL");
    shift = shift_count(reader, target.size);
  }
  const Term *const rest = term_binary(reader, TERM_AND, part_value(reader, target),
                                       term_number((Datum) ~((uint64_t)UINT16_MAX << shift)));
  emit_assign_part(reader, target,
                   term_binary(reader, TERM_OR, rest, term_number((Datum)(bits << shift))));
  return true;
}

static const Term *condition(Reader *reader) {
  const Lexeme word = scan_word(reader, "a condition, such as EQ");
  const Term *const test = flag_condition(reader, word.text);
  if (!test) reader_unknown(reader, word, "condition", "EQ NE LT LE GT GE LO LS HI HS MI PL VS VC");
  return test;
}

/* CSEL picks its first source or its second, which CSINC, CSINV and CSNEG first change. The forms
   with fewer sources pick the changed one when their condition holds. */
static bool selection(Reader *reader, const char *name) {
  static const char *const names[] = {"csel", "csinc cinc cset", "csinv cinv csetm", "csneg cneg"};
  EACH (change, COUNT_OF(names)) {
    const int omitted = word_position(name, names[change]);
    if (omitted < 0) continue;
    const RegisterPart target = register_and_comma(reader);
    const Term *const first =
        part_value(reader, omitted < 2 ? register_and_comma(reader) : nowhere);
    const Term *const second = omitted ? first : part_value(reader, register_and_comma(reader));
    const Term *const changed[] = {second, term_binary(reader, TERM_ADD, second, term_number(1)),
                                   inverted(reader, second),
                                   term_binary(reader, TERM_SUBTRACT, term_number(0), second)};
    const Term *const test = condition(reader);
    emit_assign_part(
        reader, target,
        term_choice(reader, omitted ? term_is_zero(reader, test) : test, first, changed[change]));
    return true;
  }
  return false;
}

static bool branch(Reader *reader, const char *name) {
  const Term *test = NULL;
  if (word_among(name, "cbz cbnz tbz tbnz")) {
    const RegisterPart part = register_and_comma(reader);
    test = part_value(reader, part);
    if (word_among(name, "tbz tbnz")) {
      const uint64_t bit = UINT64_C(1) << shift_count(reader, part.size);
      test = term_binary(reader, TERM_AND, test, term_number((Datum)bit));
      scan_expect(reader, ",");
    }
    if (word_among(name, "cbz tbz")) test = term_is_zero(reader, test);
  } else if (word_among(name, "b")) {
    test = scan_accept(reader, ".") ? condition(reader) : term_number(1);
  } else if (take(&name, "b")) {
    test = flag_condition(reader, name);
  }
  if (test) emit_jump(reader, test);
  return test;
}

void read_aarch64_instruction(Reader *reader) {
  const Lexeme word = scan_word(reader, "an instruction");
  const char *const name = word.text;
  if (word_among(name, "dmb dsb")) {
    barrier(reader, word);
  } else if (word_among(name, "isb")) {
    /* No access passes an undecided branch here, which is all that it adds for data. */
    if (word_among(reader->at.token.text, "sy")) scan(reader);
  } else if (!(word_among(name, "nop yield") || load_or_store(reader, word) ||
               atomic(reader, word) || arithmetic(reader, name) || partial_move(reader, name) ||
               selection(reader, name) || branch(reader, name))) {
    reader_unknown(reader, word, "instruction",
                   "LDR STR LDAR LDAPR STLR LDXR STXR SWP CAS LDADD STADD DMB DSB ISB MOV ADD SUB "
                   "AND ORR EOR CMP CSEL B CBZ CBNZ");
  }
}

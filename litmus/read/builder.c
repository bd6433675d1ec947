/* Terms, names and instructions, as each dialect builds them. */
#include "litmus/read/reader.h"

enum { MAX_TERM_SIZE = 10000, MAX_INSTRUCTIONS = 1000 };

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

const Term *term_swap_if(Reader *reader, const Term *expected, const Term *desired) {
  return term_choice(reader, term_binary(reader, TERM_EQUAL, term_loaded(), expected), desired,
                     term_loaded());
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

int find_location(const Reader *reader, const char *name) {
  EACH (i, reader->aliases.count)
    if (equal(reader->aliases.items[i].name, name)) return reader->aliases.items[i].location;
  EACH (i, reader->test->locations.count)
    if (equal(reader->test->locations.items[i].name, name)) return i;
  return -1;
}

/* Variables lie far apart, so that an index out of bounds addresses nothing. */
static int add_location(Reader *reader, Place place, const char *name, int offset) {
  const int index = reader->test->locations.count;
  if (index == MAX_LOCATIONS)
    reader_fail(reader, place, NULL, "a test may have at most %d locations", MAX_LOCATIONS);
  const Datum address = (INT64_C(1) << 56) + ((Datum)(index - offset) << 44) + offset;
  PUSH(reader->test->locations, (Location){.name = name, .address = address});
  return index;
}

int declare_location(Reader *reader, Lexeme name) {
  const int known = find_location(reader, name.text);
  return known >= 0 ? known : add_location(reader, name.place, name.text, 0);
}

int declare_array(Reader *reader, Lexeme name, Datum length) {
  if (length < 1) reader_fail(reader, name.place, NULL, "an array needs at least one element");
  if (find_location(reader, name.text) >= 0)
    reader_fail(reader, name.place, NULL, "'%s' is already declared", name.text);
  const int first = reader->test->locations.count;
  for (int i = 0; i < length; i++)
    add_location(reader, name.place, format("%s[%d]", name.text, i), i);
  PUSH(reader->aliases, (LocationAlias){name.text, first});
  return first;
}

const Term *location_term(Reader *reader, Lexeme name) {
  const int location = declare_location(reader, name);
  return term_number(reader->test->locations.items[location].address);
}

int find_register(const LitmusThread *thread, const char *name) {
  EACH (i, thread->registers.count)
    if (equal(thread->registers.items[i].name, name)) return i;
  return -1;
}

int declare_register(Reader *reader, int thread, const char *name) {
  LitmusThread *const owner = &reader->test->threads[thread];
  const int known = find_register(owner, name);
  if (known >= 0) return known;
  if (owner->registers.count == MAX_REGISTERS)
    reader_fail(reader, reader->at.token.place, NULL, "a thread may have at most %d registers",
                MAX_REGISTERS);
  PUSH(owner->registers, (Register){.name = name});
  return owner->registers.count - 1;
}

bool scan_at_register(const Reader *reader) {
  const Lexeme token = reader->at.token;
  return scan_is(reader, "%") ||
         (token.kind == LEXEME_WORD && reader->dialect->register_name(token.text));
}

int scan_register(Reader *reader, int thread) {
  scan_accept(reader, "%");
  const Lexeme word = scan_word(reader, "a register");
  const char *const name = reader->dialect->register_name(word.text);
  if (!name) reader_fail(reader, word.place, NULL, "unknown register '%.40s'", word.text);
  return declare_register(reader, thread, name);
}

static bool names_thread(Lexeme token, int64_t *number) {
  const bool prefixed = token.text[0] == 'P' || token.text[0] == 'p';
  return parse_integer(token.text + prefixed, 0, INT32_MAX, number);
}

int scan_thread(Reader *reader) {
  int64_t number = 0;
  if (!names_thread(reader->at.token, &number)) reader_expected(reader, "a thread, such as P0");
  if (number >= MAX_TEST_THREADS)
    reader_fail(reader, reader->at.token.place,
                format("a test may have at most %d threads", MAX_TEST_THREADS),
                "unknown thread P%d", (int)number);
  scan(reader);
  return (int)number;
}

bool scan_at_thread_prefix(Reader *reader) {
  int64_t number = 0;
  return names_thread(reader->at.token, &number) && equal(scan_peek(reader).text, ":");
}

const Term *scan_operand(Reader *reader) {
  if (scan_at_number(reader)) return term_number(scan_number(reader));
  if (scan_at_register(reader)) return term_variable(scan_register(reader, reader->thread));
  const Lexeme word = scan_word(reader, "a number or a register");
  if (find_location(reader, word.text) < 0)
    reader_fail(reader, word.place,
                "a register is r0, r1 and so on; to use a location's address, declare it first",
                "unknown register '%.40s'", word.text);
  return location_term(reader, word);
}

static void collect_operands(Reader *reader, Instruction *instruction, const Term *term) {
  if (!term) return;
  EACH (i, 3) collect_operands(reader, instruction, term->operands[i]);
  if (term->kind != TERM_VARIABLE) return;
  EACH (i, instruction->operand_count)
    if (instruction->operands[i] == term->value) return;
  if (instruction->operand_count == MAX_OPERANDS)
    reader_fail(reader, reader->at.token.place, "split it in two",
                "an instruction may read at most %d registers", MAX_OPERANDS);
  instruction->operands[instruction->operand_count++] = (int)term->value;
}

static int append(Reader *reader, Instruction instruction) {
  LitmusThread *const thread = &reader->test->threads[reader->thread];
  if (thread->code.count == MAX_INSTRUCTIONS)
    reader_fail(reader, reader->at.token.place, NULL, "a thread may have at most %d instructions",
                MAX_INSTRUCTIONS);
  collect_operands(reader, &instruction, instruction.address);
  collect_operands(reader, &instruction, instruction.value);
  instruction.row = reader->row;
  PUSH(thread->code, instruction);
  return thread->code.count - 1;
}

void emit_access(Reader *reader, Action action, SyncScope scope, int target, const Term *address,
                 const Term *value) {
  append(
      reader,
      (Instruction){
          .action = action, .scope = scope, .target = target, .address = address, .value = value});
}

void emit_assign(Reader *reader, int target, const Term *value) {
  append(reader, (Instruction){.action = DO_ASSIGN, .target = target, .value = value});
}

void emit_fence(Reader *reader, SyncScope scope, bool spares_loads) {
  append(reader, (Instruction){.action = DO_FENCE,
                               .scope = scope,
                               .spares_loads = spares_loads,
                               .target = NO_REGISTER});
}

void emit_barrier(Reader *reader, Datum number) {
  if (number < 0 || number > INT32_MAX)
    reader_fail(reader, reader->at.token.place, NULL, "this barrier's number is out of range");
  append(reader, (Instruction){.action = DO_BARRIER,
                               .scope = SCOPE_CTA,
                               .target = NO_REGISTER,
                               .destination = (int)number});
}

int emit_branch(Reader *reader, const Term *condition) {
  return append(reader,
                (Instruction){.action = DO_BRANCH, .target = NO_REGISTER, .value = condition});
}

void emit_jump(Reader *reader, const Term *condition) {
  const Lexeme label = scan_word(reader, "a label");
  const int pc = emit_branch(reader, condition);
  PUSH(reader->jumps,
       (CodeLabel){.name = label.text, .thread = reader->thread, .pc = pc, .place = label.place});
}

static const CodeLabel *find_label(const Reader *reader, int thread, const char *name) {
  EACH (i, reader->labels.count) {
    const CodeLabel *const label = &reader->labels.items[i];
    if (label->thread == thread && equal(label->name, name)) return label;
  }
  return NULL;
}

void define_label(Reader *reader, Lexeme name) {
  if (find_label(reader, reader->thread, name.text))
    reader_fail(reader, name.place, NULL, "P%d already has a label '%.40s'", reader->thread,
                name.text);
  if (reader->labels.count == MAX_INSTRUCTIONS)
    reader_fail(reader, name.place, NULL, "a test may have at most %d labels", MAX_INSTRUCTIONS);
  const int pc = reader->test->threads[reader->thread].code.count;
  PUSH(reader->labels,
       (CodeLabel){.name = name.text, .thread = reader->thread, .pc = pc, .place = name.place});
}

void resolve_jumps(Reader *reader) {
  EACH (i, reader->jumps.count) {
    const CodeLabel jump = reader->jumps.items[i];
    const CodeLabel *const label = find_label(reader, jump.thread, jump.name);
    if (!label)
      reader_fail(reader, jump.place, "a label belongs to the thread in whose column it stands",
                  "unknown label '%.40s' in P%d", jump.name, jump.thread);
    reader->test->threads[jump.thread].code.items[jump.pc].destination = label->pc;
  }
}

void place_instructions(Reader *reader, int first, Place start) {
  const LitmusThread *const thread = &reader->test->threads[reader->thread];
  start.length = reader->at.previous_end - start.offset;
  for (int pc = first; pc < thread->code.count; pc++)
    if (!thread->code.items[pc].place.source) thread->code.items[pc].place = start;
}

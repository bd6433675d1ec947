/* Instructions, labels and caveats, as every dialect builds them. */
#include "litmus/read/reader.h"

enum { MAX_INSTRUCTIONS = 1000, MAX_CAVEATS = 64 };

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

/* Memory holds one form of each bit pattern: the one that an int, which starts at 0, would show. */
void emit_access(Reader *reader, AccessRequest access, int target) {
  const IntegerType stored = {.size = access.size, .is_signed = access.size >= 4};
  append(reader,
         (Instruction){.action = access.action,
                       .scope = access.scope,
                       .size = access.size,
                       .target = target,
                       .address = access.address,
                       .value = access.value ? term_convert(reader, access.value, stored) : NULL});
}

const Term *emit_reading(Reader *reader, AccessRequest access) {
  const int loaded = hidden_register(reader, "loaded");
  emit_access(reader, access, loaded);
  return term_variable(loaded);
}

void emit_access_to(Reader *reader, AccessRequest access, RegisterPart target, bool is_signed) {
  if (target.index == NO_REGISTER || !access.size || access.size == 8) {
    note_write(reader, target.index, signed_type(access.size));
    emit_access(reader, access, target.index);
    return;
  }
  const IntegerType type = {.size = access.size, .is_signed = is_signed};
  emit_assign_part(reader, target, term_convert(reader, emit_reading(reader, access), type));
  if (!target.size) note_write(reader, target.index, type);
}

void emit_store_exclusive(Reader *reader, AccessRequest store, RegisterPart status) {
  store.action = DO_STORE_CONDITIONAL;
  store.scope = SCOPE_SYSTEM;
  emit_assign_part(reader, status, term_is_zero(reader, emit_reading(reader, store)));
}

const Term *part_value(Reader *reader, RegisterPart part) {
  if (part.index == NO_REGISTER) return term_number(0);
  return term_convert(reader, term_variable(part.index), unsigned_type(part.size));
}

void emit_assign_part(Reader *reader, RegisterPart part, const Term *value) {
  if (part.index == NO_REGISTER) return;
  value = term_convert(reader, value, unsigned_type(part.size));
  if (part.size == 1 || part.size == 2) {
    const Term *const rest = term_binary(reader, TERM_AND, term_variable(part.index),
                                         term_number(-(INT64_C(1) << 8 * part.size)));
    value = term_binary(reader, TERM_OR, rest, value);
  }
  if (part.size >= 4) note_write(reader, part.index, signed_type(part.size));
  emit_assign(reader, part.index, value);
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
  EACH_REF (const CodeLabel *, label, reader->labels)
    if (label->thread == thread && equal(label->name, name)) return label;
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
  EACH_ITEM (CodeLabel, jump, reader->jumps) {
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

void add_caveat(Reader *reader, Place place, const char *flag, const char *text) {
  LitmusTest *const test = reader->test;
  EACH_ITEM (Caveat, known, test->caveats)
    if (equal(known.flag, flag) && (equal(known.text, text) || test->caveats.count >= MAX_CAVEATS))
      return;
  PUSH(test->caveats, (Caveat){.flag = flag, .text = text, .place = place});
}

void note_stronger_access(Reader *reader, Place place) {
  add_caveat(reader, place, "strengthened",
             "weaker atomics run as sequentially consistent acquires and releases");
}

void note_stronger_fence(Reader *reader, Place place) {
  add_caveat(reader, place, "strengthened", "weaker fences run as full ones");
}

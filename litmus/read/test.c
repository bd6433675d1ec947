#include "litmus/read/test.h"

#include <ctype.h>
#include <inttypes.h>

/* Variables lie far apart, so that an index out of bounds addresses nothing. */
Datum variable_address(int location) {
  return (INT64_C(0x5a5) << 50) + location * (INT64_C(1) << 44);
}

static bool is_address(Datum datum) {
  return datum > variable_address(-1) && datum < variable_address(MAX_LOCATIONS);
}

Datum convert_datum(Datum datum, IntegerType type) {
  if (!type.size || type.size == 8 || datum == UNDEFINED_DATUM) return datum;
  if (is_address(datum)) return type.size == 4 ? datum : UNDEFINED_DATUM;
  const Datum range = INT64_C(1) << 8 * type.size, low = datum & (range - 1);
  return type.is_signed && low >= range / 2 ? low - range : low;
}

bool datum_fits(Datum datum, int size) {
  return convert_datum(datum, (IntegerType){.size = size, .is_signed = true}) == datum ||
         convert_datum(datum, (IntegerType){.size = size}) == datum;
}

Datum observed_value(Observed observed, Datum datum) {
  return is_address(datum) ? datum : convert_datum(datum, observed.type);
}

static Datum apply(TermKind kind, Datum left, Datum right) {
  const uint64_t a = (uint64_t)left, b = (uint64_t)right;
  if (left == UNDEFINED_DATUM || right == UNDEFINED_DATUM) return UNDEFINED_DATUM;
  switch (kind) {
  case TERM_ADD: return (Datum)(a + b);
  case TERM_SUBTRACT: return (Datum)(a - b);
  case TERM_MULTIPLY: return (Datum)(a * b);
  case TERM_DIVIDE: return right == -1 ? (Datum)(0 - a) : right ? left / right : UNDEFINED_DATUM;
  case TERM_REMAINDER: return right == -1 ? 0 : right ? left % right : UNDEFINED_DATUM;
  case TERM_AND: return left & right;
  case TERM_OR: return left | right;
  case TERM_XOR: return left ^ right;
  case TERM_SHIFT_LEFT: return (Datum)(a << (b & 63));
  case TERM_SHIFT_RIGHT: return (Datum)(a >> (b & 63));
  case TERM_MINIMUM: return left < right ? left : right;
  case TERM_MAXIMUM: return left > right ? left : right;
  case TERM_EQUAL: return left == right;
  case TERM_NOT_EQUAL: return left != right;
  case TERM_LESS: return left < right;
  case TERM_LESS_EQUAL: return left <= right;
  case TERM_GREATER: return left > right;
  case TERM_GREATER_EQUAL: return left >= right;
  case TERM_DIVIDE_UNSIGNED: return b ? (Datum)(a / b) : UNDEFINED_DATUM;
  case TERM_SHIFT_RIGHT_SIGNED: return (Datum)(left < 0 ? ~(~a >> (b & 63)) : a >> (b & 63));
  default:
    return convert_datum(left,
                         (IntegerType){.size = (int)right, .is_signed = kind == TERM_SIGN_EXTEND});
  }
}

Datum term_value(const Term *term, const Datum *variables, Datum loaded) {
  if (term->kind == TERM_NUMBER) return term->value;
  if (term->kind == TERM_VARIABLE) return variables[term->value];
  if (term->kind == TERM_LOADED) return loaded;
  const Datum first = term_value(term->operands[0], variables, loaded);
  if (first == UNDEFINED_DATUM) return first;
  if (term->kind == TERM_CHOICE)
    return term_value(term->operands[first ? 1 : 2], variables, loaded);
  return apply(term->kind, first, term_value(term->operands[1], variables, loaded));
}

int location_at(const LitmusTest *test, Datum address) {
  EACH (i, test->locations.count)
    if (test->locations.items[i].address == address) return i;
  return -1;
}

const char *datum_text(const LitmusTest *test, Datum datum) {
  const int location = location_at(test, datum);
  return location >= 0 ? test->locations.items[location].name : format("%" PRId64, datum);
}

const char *observed_name(const LitmusTest *test, Observed observed) {
  if (observed.thread < 0) return format("[%s]", test->locations.items[observed.index].name);
  return format("%d:%s", observed.thread,
                test->threads[observed.thread].registers.items[observed.index].name);
}

const char *instruction_text(const Instruction *instruction) {
  const char *const start = instruction->place.source->text + instruction->place.offset;
  Text text = {0};
  EACH (i, instruction->place.length) {
    if (!isspace((unsigned char)start[i]))
      text_add_bytes(&text, start + i, 1);
    else if (i && !isspace((unsigned char)start[i - 1]))
      text_add(&text, " ");
  }
  return printable(text_string(&text));
}

bool action_reads(Action action) {
  return action == DO_LOAD || action == DO_RMW || action == DO_LOAD_LINKED;
}

bool action_writes(Action action) {
  return action == DO_STORE || action == DO_RMW || action == DO_STORE_CONDITIONAL;
}

int group_in_scope(const LitmusTest *test, int thread, SyncScope scope) {
  switch (scope) {
  case SCOPE_WAVE: return test->threads[thread].wave;
  case SCOPE_CTA: return test->threads[thread].cta;
  case SCOPE_GPU: return test->threads[thread].gpu;
  case SCOPE_SYSTEM: return 0;
  default: return thread;
  }
}

SyncScope common_scope(const LitmusTest *test, int thread, int other) {
  SyncScope scope = SCOPE_THREAD;
  while (group_in_scope(test, thread, scope) != group_in_scope(test, other, scope)) scope++;
  return scope;
}

bool thread_has(const LitmusThread *thread, Action action) {
  EACH (pc, thread->code.count)
    if (thread->code.items[pc].action == action) return true;
  return false;
}

bool shares_barrier(const LitmusTest *test, int thread, int other, int number) {
  if (common_scope(test, thread, other) > SCOPE_CTA) return false;
  EACH_REF (const Instruction *, instruction, test->threads[other].code)
    if (instruction->action == DO_BARRIER && instruction->destination == number) return true;
  return false;
}

static uint64_t live_at(const LitmusThread *thread, int pc) {
  return pc < thread->code.count ? thread->code.items[pc].live : thread->observed;
}

void find_live_registers(LitmusThread *thread) {
  for (bool changed = true; changed;) {
    changed = false;
    for (int pc = thread->code.count - 1; pc >= 0; pc--) {
      Instruction *const instruction = &thread->code.items[pc];
      uint64_t live = live_at(thread, pc + 1);
      if (instruction->action == DO_BRANCH) {
        const bool always = instruction->value->kind == TERM_NUMBER && instruction->value->value;
        live = (always ? 0 : live) | live_at(thread, instruction->destination);
      }
      if (instruction->target != NO_REGISTER) live &= ~(UINT64_C(1) << instruction->target);
      EACH (i, instruction->operand_count) live |= UINT64_C(1) << instruction->operands[i];
      changed |= live != instruction->live;
      instruction->live = live;
    }
  }
}

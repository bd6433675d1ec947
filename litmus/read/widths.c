/* How wide a final value is, where the file declares no type. That decides how it is shown, and
   which numbers it equals: 32 bits of ones are both -1 and 0xffffffff, and 64 such bits only -1. */
#include "litmus/read/reader.h"

void note_write(Reader *reader, int target, IntegerType type) {
  if (target == NO_REGISTER) return;
  IntegerType *const written =
      &reader->test->threads[reader->thread].registers.items[target].written;
  *written = type.size && (!written->size || written->size == type.size) ? type : signed_type(8);
}

/* A register of 64 bits is narrow only if its upper half can never matter. */
static IntegerType register_type(const Reader *reader, const Register *named) {
  if (named->type.size) return named->type;
  if (reader->dialect->pointer_size == 4) return signed_type(4);
  const bool starts_narrow =
      convert_datum(named->initial, unsigned_type(named->written.size)) == named->initial;
  return starts_narrow ? named->written : signed_type(8);
}

/* A bit for each size of the accesses whose address is, at first, that location's; or with -1, of
   those whose address is not known until they run. */
static int access_sizes(const LitmusTest *test, int location) {
  int sizes = 0;
  EACH (i, test->thread_count) {
    const LitmusThread *const thread = &test->threads[i];
    Datum registers[MAX_REGISTERS] = {0};
    EACH (k, thread->registers.count) registers[k] = thread->registers.items[k].initial;
    EACH_REF (const Instruction *, instruction, thread->code) {
      if (instruction->address &&
          location_at(test, term_value(instruction->address, registers, 0)) == location)
        sizes |= instruction->size;
      if (instruction->action == DO_ASSIGN)
        registers[instruction->target] = term_value(instruction->value, registers, 0);
      else if (instruction->target != NO_REGISTER)
        registers[instruction->target] = 0;
    }
  }
  return sizes;
}

static IntegerType location_type(Reader *reader, int index, Place place) {
  const Location *const location = &reader->test->locations.items[index];
  if (location->type.size) return location->type;
  const int own = access_sizes(reader->test, index);
  const int size = own ? own : access_sizes(reader->test, -1);
  if (!own && size & (size - 1))
    reader_fail(
        reader, place, format("declare it, as in int %s", location->name),
        "the test has accesses of several sizes through pointers, so the size of %s is not known",
        location->name);
  if (size & (size - 1) || !datum_fits(location->initial, size)) return signed_type(8);
  return (IntegerType){.size = size, .is_signed = size >= 4}; /* As emit_access stores it. */
}

IntegerType final_type(Reader *reader, Observed observed, Place place) {
  return observed.thread < 0
             ? location_type(reader, observed.index, place)
             : register_type(
                   reader, &reader->test->threads[observed.thread].registers.items[observed.index]);
}

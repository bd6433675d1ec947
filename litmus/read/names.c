/* Locations, registers and threads, by the names that a file gives them. */
#include "litmus/read/reader.h"

int find_location(const Reader *reader, const char *name) {
  EACH_REF (const LocationAlias *, alias, reader->aliases)
    if (equal(alias->name, name)) return alias->location;
  EACH (i, reader->test->locations.count)
    if (equal(reader->test->locations.items[i].name, name)) return i;
  return -1;
}

static int add_location(Reader *reader, Place place, Location location) {
  if (reader->test->locations.count == MAX_LOCATIONS)
    reader_fail(reader, place, NULL, "a test may have at most %d locations", MAX_LOCATIONS);
  PUSH(reader->test->locations, location);
  return reader->test->locations.count - 1;
}

int declare_location(Reader *reader, Lexeme name) {
  const int known = find_location(reader, name.text);
  if (known >= 0) return known;
  const Datum address = variable_address(reader->test->locations.count);
  return add_location(reader, name.place, (Location){.name = name.text, .address = address});
}

int declare_array(Reader *reader, Lexeme name, Datum length, IntegerType type) {
  if (length < 1) reader_fail(reader, name.place, NULL, "an array needs at least one element");
  if (find_location(reader, name.text) >= 0)
    reader_fail(reader, name.place, "declare an array before its first use",
                "'%s' is already declared", name.text);
  const int first = reader->test->locations.count;
  /* C's pointers count elements. Everywhere else an address counts bytes. */
  const Datum stride = !reader->dialect->instruction ? 1 : type.size;
  for (int i = 0; i < length; i++)
    add_location(reader, name.place,
                 (Location){.name = format("%s[%d]", name.text, i),
                            .address = variable_address(first) + i * stride,
                            .type = type});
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
  Register added = {.name = name};
  EACH (i, reader->symbolic.count)
    if (equal(reader->symbolic.items[i].name, name)) added = reader->symbolic.items[i];
  PUSH(owner->registers, added);
  return owner->registers.count - 1;
}

int hidden_register(Reader *reader, const char *name) {
  return declare_register(reader, reader->thread, format("<%s>", name));
}

bool scan_at_register(const Reader *reader) {
  const Lexeme token = reader->at.token;
  return scan_is(reader, "%") ||
         (token.kind == LEXEME_WORD && reader->dialect->register_name(token.text).name);
}

RegisterName scan_register_name(Reader *reader) {
  const Dialect *const dialect = reader->dialect;
  const bool marked = scan_accept(reader, "%");
  const Lexeme word = scan_word(reader, "a register");
  const RegisterName found = dialect->register_name(word.text);
  /* AArch64 and RISC-V tests write %x0 for an address, which is not their register x0. */
  if (marked && dialect->has_symbolic_registers && (!found.name || dialect->pointer_size == 8))
    return (RegisterName){.name = format("%%%s", word.text), .size = dialect->pointer_size};
  if (!found.name) reader_fail(reader, word.place, NULL, "unknown register '%.40s'", word.text);
  return found;
}

RegisterPart scan_register_part(Reader *reader) {
  const RegisterName found = scan_register_name(reader);
  return (RegisterPart){
      .index = found.is_zero ? NO_REGISTER : declare_register(reader, reader->thread, found.name),
      .size = found.size};
}

int scan_register(Reader *reader) { return scan_register_part(reader).index; }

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
  if (scan_at_register(reader)) return term_variable(scan_register(reader));
  const Lexeme word = scan_word(reader, "a number or a register");
  if (find_location(reader, word.text) < 0)
    reader_fail(reader, word.place,
                "a register is r0, r1 and so on; to use a location's address, declare it first",
                "unknown register '%.40s'", word.text);
  return location_term(reader, word);
}

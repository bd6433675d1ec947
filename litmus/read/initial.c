/* The initial state: types and first values of locations and registers. */
#include "litmus/read/reader.h"

typedef struct {
  Reader *reader;
  IntegerType type;    /* Of the item in hand. */
  Strings initialised; /* Such as "x" and "0:r1". */
} InitialState;

static Datum initial_value(Reader *reader) {
  if (scan_at_number(reader)) return scan_number(reader);
  if (scan_accept(reader, "ATOMIC_VAR_INIT") || scan_accept(reader, "ATOMIC_INIT")) {
    scan_expect(reader, "(");
    const Datum value = scan_number(reader);
    scan_expect(reader, ")");
    return value;
  }
  scan_accept(reader, "&");
  return location_term(reader, scan_word(reader, "a value"))->value;
}

static Datum only_value(InitialState *state, const char *name, Place place) {
  if (index_of(&state->initialised, name) >= 0)
    reader_fail(state->reader, place, NULL, "%.40s is initialised more than once", name);
  PUSH(state->initialised, name);
  return initial_value(state->reader);
}

static void give_type(const InitialState *state, IntegerType *type, Place place) {
  if (!state->type.size) return;
  if (type->size && (type->size != state->type.size || type->is_signed != state->type.is_signed))
    reader_fail(state->reader, place, NULL, "this was declared before, with another type");
  *type = state->type;
}

static Datum converted(Reader *reader, Datum value, IntegerType type, Place place) {
  const Datum result = convert_datum(value, type);
  if (result == UNDEFINED_DATUM)
    reader_fail(reader, place, "declare a pointer, as in int *p",
                "this type cannot hold an address");
  return result;
}

static Register *symbolic_register(Reader *reader, const char *name, Place place) {
  EACH (i, reader->symbolic.count)
    if (equal(reader->symbolic.items[i].name, name)) return &reader->symbolic.items[i];
  if (name[0] != '%' || reader->symbolic.count == MAX_REGISTERS)
    reader_fail(reader, place, "write it as in 0:r1", "this register needs its thread");
  PUSH(reader->symbolic, (Register){.name = name});
  return &reader->symbolic.items[reader->symbolic.count - 1];
}

/* "0:r1=2", or "%x0=x" for each thread that uses that name. */
static void initial_register(InitialState *state) {
  Reader *const reader = state->reader;
  const Place place = reader->at.token.place;
  const int thread = scan_is(reader, "%") ? -1 : scan_thread(reader);
  if (thread >= 0) scan_expect(reader, ":");
  const RegisterName named = scan_register_name(reader);
  Register *target = NULL;
  if (thread < 0) {
    target = symbolic_register(reader, named.name, place);
  } else {
    if (!reader->first_use[thread].source) reader->first_use[thread] = place;
    const int index = declare_register(reader, thread, named.name);
    target = &reader->test->threads[thread].registers.items[index];
  }
  give_type(state, &target->type, place);
  if (scan_accept(reader, "=")) {
    const char *const name = thread < 0 ? named.name : format("%d:%s", thread, named.name);
    target->initial =
        converted(reader, only_value(state, name, place), unsigned_type(named.size), place);
    if (named.size == 4) target->written = signed_type(4);
  }
  target->initial = converted(reader, target->initial, target->type, place);
  if (named.is_zero && target->initial)
    reader_fail(reader, place, NULL, "this register is always 0");
}

/* Reads a value if `has_value`. That may declare a location, and so move the list. */
static void initial_location(InitialState *state, int index, bool has_value, Place place) {
  LitmusTest *const test = state->reader->test;
  const Datum value = has_value ? only_value(state, test->locations.items[index].name, place)
                                : test->locations.items[index].initial;
  Location *const location = &test->locations.items[index];
  give_type(state, &location->type, place);
  location->initial = converted(state->reader, value, location->type, place);
}

static void initial_array(InitialState *state, Lexeme name) {
  Reader *const reader = state->reader;
  const Datum length = scan_number(reader);
  scan_expect(reader, "]");
  const int first = declare_array(reader, name, length, state->type);
  if (!scan_accept(reader, "=")) return;
  scan_expect(reader, "{");
  for (int i = 0; i < length && (!i || scan_accept(reader, ",")); i++)
    initial_location(state, first + i, true, name.place);
  scan_expect(reader, "}");
}

/* PTX's "y @ surface aliases x". One coherent location for both is the strongest reading. */
static void initial_alias(Reader *reader, Lexeme name) {
  scan_word(reader, "a proxy");
  scan_expect(reader, "aliases");
  const int location = declare_location(reader, scan_word(reader, "a location"));
  if (find_location(reader, name.text) >= 0)
    reader_fail(reader, name.place, NULL, "'%s' is already declared", name.text);
  if (reader->aliases.count > 4 * MAX_LOCATIONS)
    reader_fail(reader, name.place, NULL, "too many aliases");
  PUSH(reader->aliases, (LocationAlias){name.text, location});
  add_caveat(reader, name.place, "strengthened", "an alias is the location itself, in every proxy");
}

static IntegerType item_type(Reader *reader) {
  IntegerType type = scan_type(reader);
  while (scan_accept(reader, "*"))
    type = unsigned_type(reader->dialect->pointer_size ? reader->dialect->pointer_size : 8);
  const Lexeme next = scan_peek(reader);
  if (reader->at.token.kind == LEXEME_WORD &&
      (next.kind == LEXEME_WORD || next.kind == LEXEME_NUMBER || equal(next.text, "*")))
    reader_unknown(reader, reader->at.token, "type",
                   "char short int long int8_t int16_t int32_t int64_t uint8_t uint16_t uint32_t "
                   "uint64_t");
  return type;
}

static void initial_item(InitialState *state) {
  Reader *const reader = state->reader;
  state->type = item_type(reader);
  if (scan_at_thread_prefix(reader) || scan_is(reader, "%")) {
    initial_register(state);
    return;
  }
  const bool bracketed = scan_accept(reader, "[");
  const Lexeme name = scan_word(reader, "a location or a register");
  if (bracketed) scan_expect(reader, "]");
  if (scan_accept(reader, "[")) {
    if (!state->type.size) state->type = signed_type(4);
    initial_array(state, name);
  } else if (scan_accept(reader, "@")) {
    initial_alias(reader, name);
  } else {
    const int location = declare_location(reader, name);
    initial_location(state, location, scan_accept(reader, "="), name.place);
  }
}

void read_initial_state(Reader *reader) {
  InitialState state = {.reader = reader};
  if (!scan_accept(reader, "{")) reader_expected(reader, "the initial state, in braces");
  while (!scan_accept(reader, "}"))
    if (!scan_accept(reader, ";") && !scan_accept(reader, ",")) initial_item(&state);
  scan_accept(reader, ";");
}

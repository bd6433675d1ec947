/* OpenCL C: each thread is a function, whose pointer parameters name the locations. */
#include "litmus/read/opencl.h"

static int next_pc(const Reader *reader) {
  return reader->test->threads[reader->thread].code.count;
}

static void add_variable(CFunction *function, Lexeme name, CValue value) {
  if (c_lookup(function, name.text) >= function->block_start)
    reader_fail(function->reader, name.place, NULL, "'%.40s' is already declared in this block",
                name.text);
  PUSH(function->visible, (CVariable){.name = name.text, .value = value});
}

/* The condition can name any variable but one that hides another. */
static int variable_register(const CFunction *function, Lexeme name) {
  Reader *const reader = function->reader;
  const int index =
      c_lookup(function, name.text) < function->given
          ? declare_register(reader, reader->thread, name.text)
          : hidden_register(reader, format("%s@%d", name.text, function->visible.count));
  /* Its declaration here outweighs any in the initial state. */
  reader->test->threads[reader->thread].registers.items[index].type = (IntegerType){0};
  return index;
}

static void declaration(CFunction *function) {
  Reader *const reader = function->reader;
  const CType base = c_base_type(reader);
  do {
    const CType type = c_stars(reader, base);
    const Lexeme name = scan_word(reader, "a variable");
    const int target = variable_register(function, name);
    note_write(reader, target, type.stars ? (IntegerType){0} : type.integer);
    add_variable(function, name, (CValue){.term = term_variable(target), .type = type});
    if (scan_accept(reader, "="))
      emit_assign(reader, target, c_convert(reader, c_expression(function), type));
  } while (scan_accept(reader, ","));
}

static void store(CFunction *function, CValue pointer) {
  scan_expect(function->reader, "=");
  c_store(function->reader, pointer, SCOPE_NONE, c_expression(function));
}

static void assignment(CFunction *function) {
  Reader *const reader = function->reader;
  const CValue target = c_local(function);
  const char *const sign = scan(reader).text;
  CValue value = word_among(sign, "++ --") ? c_int(1) : c_expression(function);
  if (!equal(sign, "="))
    value = c_operation(reader, *sign == '+' ? TERM_ADD : TERM_SUBTRACT, target, value);
  emit_assign(reader, (int)target.term->value, c_convert(reader, value, target.type));
}

static void simple_statement(CFunction *function) {
  const char *const next = scan_peek(function->reader).text;
  if (c_at_type(function))
    declaration(function);
  else if (scan_accept(function->reader, "*"))
    store(function, c_unary(function));
  else if (equal(next, "["))
    store(function, c_element(function));
  else if (word_among(next, "= += -= ++ --"))
    assignment(function);
  else
    c_expression(function);
}

/* Reads "(TEST)", and returns the branch that is taken when it is false. */
static int guard(CFunction *function, Place start) {
  Reader *const reader = function->reader;
  const int first = reader->row = next_pc(reader);
  scan_expect(reader, "(");
  const int branch = emit_branch(reader, term_is_zero(reader, c_expression(function).term));
  scan_expect(reader, ")");
  place_instructions(reader, first, start);
  return branch;
}

static void statement(CFunction *function);

static void if_statement(CFunction *function, Place start) {
  Reader *const reader = function->reader;
  int branch = guard(function, start);
  statement(function);
  if (scan_accept(reader, "else")) {
    const int over = emit_branch(reader, term_number(1));
    land_here(reader, branch);
    statement(function);
    branch = over;
  }
  land_here(reader, branch);
}

static void loop(CFunction *function, bool tests_first) {
  Reader *const reader = function->reader;
  const int top = next_pc(reader);
  if (!tests_first) {
    scan_expect(reader, "do");
    statement(function);
  }
  const Place start = reader->at.token.place;
  scan_expect(reader, "while");
  const int exit = guard(function, start);
  if (tests_first) statement(function);
  const int back = emit_branch(reader, term_number(1));
  reader->test->threads[reader->thread].code.items[back].destination = top;
  land_here(reader, exit);
}

static void block(CFunction *function) {
  const int outer_start = function->block_start;
  function->block_start = function->visible.count;
  while (!scan_accept(function->reader, "}")) statement(function);
  function->visible.count = function->block_start;
  function->block_start = outer_start;
}

static void statement(CFunction *function) {
  Reader *const reader = function->reader;
  const Place start = reader->at.token.place;
  const int first = reader->row = next_pc(reader);
  reader_descend(reader);
  if (scan_accept(reader, "{")) {
    block(function);
  } else if (scan_accept(reader, "if")) {
    if_statement(function, start);
  } else if (scan_is(reader, "while") || scan_is(reader, "do")) {
    loop(function, scan_is(reader, "while"));
  } else if (reader->at.token.kind == LEXEME_WORD && equal(scan_peek(reader).text, ":")) {
    define_label(reader, scan(reader));
    scan(reader);
    if (!scan_is(reader, "}")) statement(function);
  } else if (!scan_accept(reader, ";")) {
    if (scan_accept(reader, "goto"))
      emit_jump(reader, term_number(1));
    else
      simple_statement(function);
    place_instructions(reader, first, start);
    scan_expect(reader, ";");
  }
  place_instructions(reader, first, start);
  reader_ascend(reader);
}

/* The first parameter that names a location gives it a type, if the initial state has not. */
static void parameter(CFunction *function) {
  Reader *const reader = function->reader;
  const CType type = c_stars(reader, c_base_type(reader));
  if (scan_is(reader, ")")) return;
  const Lexeme name = scan_word(reader, "a parameter");
  if (!scan_is(reader, ",") && !scan_is(reader, ")"))
    reader_unknown(reader, name, "type", "int uint long ulong atomic_int atomic_uint global local");
  if (!type.stars && type.integer.size)
    reader_fail(reader, name.place, "write it as in 'global int* x'",
                "a parameter must point to its location");
  const int index = declare_location(reader, name);
  Location *const location = &reader->test->locations.items[index];
  if (type.stars == 1 && !location->type.size && datum_fits(location->initial, type.integer.size))
    location->type = type.integer;
  add_variable(function, name, (CValue){.term = term_number(location->address), .type = type});
}

static void thread_function(Reader *reader) {
  CFunction function = {.reader = reader};
  const LitmusThread *const thread = &reader->test->threads[reader->thread];
  EACH (i, thread->registers.count) {
    const Register given = thread->registers.items[i];
    PUSH(function.visible,
         (CVariable){.name = given.name,
                     .value = {.term = term_variable(i), .type = {.integer = given.type}}});
  }
  function.block_start = function.given = function.visible.count;
  scan_expect(reader, "(");
  do parameter(&function);
  while (scan_accept(reader, ","));
  scan_expect(reader, ")");
  if (!scan_is(reader, "{")) reader_expected(reader, "'{'");
  reader->in_c_code = true;
  scan(reader);
  while (!scan_is(reader, "}")) statement(&function);
  reader->in_c_code = false;
  scan(reader);
}

void read_opencl_threads(Reader *reader) {
  do {
    read_thread_heading(reader);
    thread_function(reader);
  } while (reader->at.token.text[0] == 'P');
}

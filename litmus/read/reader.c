/* The frame of a litmus file: its heading, initial state and table of instructions. */
#include "litmus/read/reader.h"

#include "base/files.h"

#include <string.h>

static const char *numbered_register(const char *word) {
  const bool numbered = word[0] == 'r' && word[1] && !word[1 + strspn(word + 1, "0123456789")];
  return numbered ? word : NULL;
}

static const char *any_name(const char *word) { return word; }

static const Dialect dialects[] = {
    {"LISA", read_lisa_instruction, numbered_register},
    {"Bell", read_lisa_instruction, numbered_register},
    {"PTX", read_ptx_instruction, numbered_register},
    {"X86", read_intel_instruction, x86_register_name},
    {"X86_64", read_att_instruction, x86_64_register_name},
    {"OPENCL", NULL, any_name},
};

static const Dialect *find_dialect(Reader *reader, Lexeme word) {
  Strings names = {0};
  EACH (i, COUNT_OF(dialects)) {
    if (word_among(word.text, dialects[i].name)) return &dialects[i];
    PUSH(names, dialects[i].name);
  }
  reader_unknown(reader, word, "dialect", join(&names, " "));
}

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

static void initial_register(Reader *reader) {
  const Place place = reader->at.token.place;
  const int thread = scan_thread(reader);
  if (!reader->first_use[thread].source) reader->first_use[thread] = place;
  scan_expect(reader, ":");
  const int index = scan_register(reader, thread);
  if (scan_accept(reader, "="))
    reader->test->threads[thread].registers.items[index].initial = initial_value(reader);
}

static void set_initial(Reader *reader, int location) {
  const Datum value = initial_value(reader); /* This may move the list. */
  reader->test->locations.items[location].initial = value;
}

static void initial_array(Reader *reader, Lexeme name) {
  const Datum length = scan_number(reader);
  scan_expect(reader, "]");
  const int first = declare_array(reader, name, length);
  if (!scan_accept(reader, "=")) return;
  scan_expect(reader, "{");
  for (int i = 0; i < length && (!i || scan_accept(reader, ",")); i++)
    set_initial(reader, first + i);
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
}

static void skip_type(Reader *reader) {
  while (reader->at.token.kind == LEXEME_WORD || scan_is(reader, "*")) {
    const Lexeme next = scan_peek(reader);
    if (!scan_is(reader, "*") && next.kind != LEXEME_WORD && next.kind != LEXEME_NUMBER &&
        !equal(next.text, "*"))
      return;
    scan(reader);
  }
}

static void initial_item(Reader *reader) {
  skip_type(reader);
  if (scan_at_thread_prefix(reader)) {
    initial_register(reader);
    return;
  }
  const bool bracketed = scan_accept(reader, "[");
  const Lexeme name = scan_word(reader, "a location or a register");
  if (bracketed) scan_expect(reader, "]");
  if (scan_accept(reader, "[")) {
    initial_array(reader, name);
  } else if (scan_accept(reader, "@")) {
    initial_alias(reader, name);
  } else {
    const int location = declare_location(reader, name);
    if (scan_accept(reader, "=")) set_initial(reader, location);
  }
}

static void initial_state(Reader *reader) {
  if (!scan_accept(reader, "{")) reader_expected(reader, "the initial state, in braces");
  while (!scan_accept(reader, "}"))
    if (!scan_accept(reader, ";") && !scan_accept(reader, ",")) initial_item(reader);
  scan_accept(reader, ";");
}

static bool at_table_end(const Reader *reader) {
  return reader->at.token.kind == LEXEME_END ||
         word_among(reader->at.token.text, "scopes regions locations filter exists forall ~ not");
}

static void table_cell(Reader *reader) {
  while (reader->at.token.kind == LEXEME_WORD && equal(scan_peek(reader).text, ":")) {
    define_label(reader, scan(reader));
    scan(reader);
  }
  if (scan_is(reader, "|") || scan_is(reader, ";")) return;
  const Place start = reader->at.token.place;
  const int first = reader->test->threads[reader->thread].code.count;
  reader->dialect->instruction(reader);
  place_instructions(reader, first, start);
}

static void table(Reader *reader) {
  do read_thread_heading(reader);
  while (scan_accept(reader, "|"));
  scan_expect(reader, ";");
  const int columns = reader->test->thread_count;
  for (; !at_table_end(reader); reader->row++) {
    const Place start = reader->at.token.place;
    int cells = 0;
    do {
      if (cells == columns)
        reader_fail(reader, start, "end each row with ';'",
                    "this row has more cells than the test has threads (%d)", columns);
      reader->thread = cells++;
      table_cell(reader);
    } while (scan_accept(reader, "|"));
    if (!scan_is(reader, ";")) reader_expected(reader, "'|' or ';'");
    if (cells < columns)
      reader_fail(reader, start, "an empty cell still needs its '|'",
                  "this row has fewer cells than the test has threads (%d)", columns);
    scan(reader);
  }
}

/* All memory is global here, so regions change nothing. */
static void skip_regions(Reader *reader) {
  while (reader->at.token.kind == LEXEME_WORD && !at_table_end(reader)) {
    scan(reader);
    scan_expect(reader, ":");
    scan_word(reader, "a region");
    scan_accept(reader, ",");
  }
}

static void layout_clauses(Reader *reader) {
  while (scan_is(reader, "scopes") || scan_is(reader, "regions")) {
    const bool scopes = equal(scan(reader).text, "scopes");
    scan_expect(reader, ":");
    if (scopes)
      read_scope_tree(reader);
    else
      skip_regions(reader);
    scan_accept(reader, ";");
  }
}

static void whole_file(Reader *reader) {
  LitmusTest *const test = reader->test;
  reader->dialect = find_dialect(reader, scan_preamble(reader));
  if (!*test->name) test->name = printable(base_name(test->source->path));
  initial_state(reader);
  if (reader->dialect->instruction)
    table(reader);
  else
    read_opencl_threads(reader);
  for (int thread = test->thread_count; thread < MAX_TEST_THREADS; thread++)
    if (reader->first_use[thread].source)
      reader_fail(reader, reader->first_use[thread], NULL, "unknown thread P%d", thread);
  resolve_jumps(reader);
  layout_clauses(reader);
  number_groups(test);
  read_final_clauses(reader);
  EACH (thread, test->thread_count) find_live_registers(&test->threads[thread]);
}

const LitmusTest *litmus_read(const Source *source, Diagnostics *diagnostics) {
  Reader *const reader =
      NEW_WITH(Reader, .test = NEW(LitmusTest), .diagnostics = diagnostics, .at = {.line = 1});
  reader->test->source = source;
  if (setjmp(reader->failed)) return NULL;
  whole_file(reader);
  return reader->test;
}

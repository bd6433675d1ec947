/* The frame of a litmus file: its heading, and its table of instructions. */
#include "litmus/read/reader.h"

#include "base/files.h"

#include <string.h>

static RegisterName numbered_register(const char *word) {
  const bool numbered = word[0] == 'r' && word[1] && !word[1 + strspn(word + 1, "0123456789")];
  return (RegisterName){.name = numbered ? word : NULL};
}

static RegisterName any_name(const char *word) { return (RegisterName){.name = word}; }

static const Dialect dialects[] = {
    {"LISA", read_lisa_instruction, numbered_register, .has_symbolic_registers = true},
    {"Bell", read_lisa_instruction, numbered_register, .has_symbolic_registers = true},
    {"PTX", read_ptx_instruction, .register_name = numbered_register},
    {"X86", read_intel_instruction, x86_register_name, .pointer_size = 4,
     .has_symbolic_registers = true},
    {"X86_64", read_att_instruction, x86_64_register_name, .pointer_size = 8},
    {"AArch64", read_aarch64_instruction, aarch64_register_name, .pointer_size = 8,
     .has_symbolic_registers = true},
    {"RISCV", read_riscv_instruction, riscv_register_name, .pointer_size = 8,
     .has_symbolic_registers = true},
    {"OPENCL", .register_name = any_name},
};

static const Dialect *find_dialect(Reader *reader, Lexeme word) {
  Strings names = {0};
  EACH (i, COUNT_OF(dialects)) {
    if (word_among(word.text, dialects[i].name)) return &dialects[i];
    PUSH(names, dialects[i].name);
  }
  reader_unknown(reader, word, "dialect", join(&names, " "));
}

static bool at_table_end(Reader *reader) {
  const Lexeme token = reader->at.token;
  /* The first is also an instruction, and the second may be a label. */
  if (word_among(token.text, "not")) return equal(scan_peek(reader).text, "exists");
  if (word_among(token.text, "final")) return !equal(scan_peek(reader).text, ":");
  return token.kind == LEXEME_END ||
         word_among(token.text, "scopes regions locations filter exists forall ~ (");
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
  read_initial_state(reader);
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

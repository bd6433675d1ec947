#include "report/table/table.h"
#include "tests/support/harness.h"
#include "verify/job.h"

#include <string.h>

static const TableStyle compact = {0}, expanded = {.expanded = true};

/* The lines of an entry, joined by "; ". `row` is a name, or a name and what it waits for. */
static const char *entry_at(const Tables *tables, const char *title, const char *row,
                            const char *column) {
  EACH (i, tables->tables.count) {
    const Table *const table = &tables->tables.items[i];
    const int position = index_of(&table->columns, column);
    if (equal(table->title, title) && position >= 0)
      EACH (k, table->rows.count) {
        const TableRow *const found = &table->rows.items[k];
        if (equal(found->waits ? format("%s %s", found->name, found->waits) : found->name, row))
          return join(&found->entries[position].lines, "; ");
      }
  }
  return "no such entry";
}

static const struct {
  const char *protocol, *controller, *row, *column, *lines;
} printed[] = {
    {"rcc", "l1", "V", "Load / AcquireCta", "read hit"},
    {"rcc", "l1", "I", "Evict", ""},
    {"rcc", "l1", "V", "Evict",
     "if (dirty);   send WriteBack(clean) to l2;   rec. Ack from l2;   dirty \u2190 false;"
     "   clean \u2190 no_words; /I"},
    {"rcc", "l2", "I", "GetV", "data \u2190 memory; send Data to sender /V"},
    {"rcc", "l2", "V", "GetV", "send Data to sender"},
    {"rcc-o", "l1", "O", "Store / Release / ReleaseCta", "write hit"},
    {"rcc-o", "l1", "O", "ReqWriteBack", "send Data to l2 /V"},
    {"rcc-o", "l1", "I awaits Ack", "ReqWriteBack", "send Data to l2"},
    {"lrcc", "l1", "O", "Release", "write hit"},
    {"tc", "l2", "S", "Evict", "stall"},
    {"tc", "l2", "Exp", "Write",
     "write for requester; dirty \u2190 true; send WriteAck to requester"},
    {"tc-weak", "l1, fences", "ANY", "Fence / FenceCta",
     "if (stall_time > 0) stall (until stall_time == 0)"},
};

START_TEST(entries_read_as_the_published_ones) {
  const Tables tables = make_tables(load_protocol(printed[_i].protocol), expanded);
  ck_assert_str_eq(entry_at(&tables, printed[_i].controller, printed[_i].row, printed[_i].column),
                   printed[_i].lines);
}
END_TEST

static const struct {
  const char *protocol, *controller, *row, *column, *lines;
} compacted[] = {
    {"lrcc", "l1", "V", "Acquire", "keep_own_store(); read_miss() /I or V; flush_and_invalidate()"},
    /* A line in I is never dirty. */
    {"lrcc", "l1", "I", "Acquire", "read_miss() /I or V; flush_and_invalidate()"},
    /* One line of a function is written out, and none leaves no trace. */
    {"rcc", "l2", "I", "GetV", "data \u2190 memory; send Data to sender /V"},
    {"rcc", "l2", "V", "GetV", "send Data to sender"},
    {"tc", "l2", "P", "Tick", "if (ts == 0) /Exp; (even if busy)"},
    {"tc", "l2", "P busy", "Tick", "no such entry"},
    {"lrcc", "l1", "I awaits Ack", "PassedWords", "as in I"},
    {"msi-snoop", "l1", "IS_AD", "OwnGetS", "send GetS to bus /IS_D"},
    {"msi-primer", "l1", "IS_D", "Data if not from_dir()",
     "data \u2190 msg.data; complete the access /S"},
    {"msi-primer", "l1", "IS_D", "Data if from_dir() and not has_all_acks()", ""},
    {"msi-primer", "l1", "SM_AD", "Data if from_dir() and not has_all_acks()",
     "data \u2190 msg.data; acks \u2190 acks + msg.acks /SM_A"},
    {"msi-primer", "l1", "IM_A", "InvAck if more_acks_due()", "acks \u2190 acks - 1"},
    {"msi-primer", "dir", "S", "PutS if not others_share()",
     "sharers \u2190 nobody; send PutAck to sender /I"},
    {"msi-primer", "dir", "M", "PutM if not from_owner()", "send PutAck to sender"},
};

START_TEST(a_conditional_next_state_is_one_of_its_two) {
  const char *const path = scratch_file(
      "either.c",
      "#include \"protocheck.h\"\nOPERATIONS(Load); CACHE(l1, I, A, B, Unrelated);\n"
      "PER_LINE(l1, line, bool x;);\n"
      "static void go(void) { perform(memory); line.x = !line.x; next(line.x ? A : B); }\n"
      "CONTROLLER(l1) { ON(I | A | B, Load) { go(); } }\n");
  const Tables tables = make_tables(load_protocol(path), compact);
  ck_assert_str_eq(entry_at(&tables, "l1", "I", "Load"), "go() /A or B");
}
END_TEST

START_TEST(compact_entries_name_their_helpers) {
  const Tables tables = make_tables(load_protocol(compacted[_i].protocol), compact);
  ck_assert_str_eq(
      entry_at(&tables, compacted[_i].controller, compacted[_i].row, compacted[_i].column),
      compacted[_i].lines);
}
END_TEST

static Tables small_tables(const char *cells) {
  const char *const declarations =
      "OPERATIONS(Load); CACHE(c, I, S, M); MESSAGES(Ping, Pong); VOLUNTARY(Poke, Prod);\n"
      "PER_LINE(c, line, value data; COUNTER(3) n;);\n"
      "CONTROLLER(c) { ON(ANY, Load) { perform(line.data); } }\n";
  return make_tables(load_protocol(scratch_file("small.c", format("%s%s", declarations, cells))),
                     compact);
}

START_TEST(the_key_has_what_entries_name_and_no_more) {
  const Tables tables = small_tables(
      "static bool is_low(void) { return line.n < 2; }\n"
      "static void unused(void) { line.n = 0; line.n = 1; }\n"
      "static void inner(int n) { if (is_low()) line.n = n; }\n"
      "static void outer(void) { if (state == M) unused(); if (event == Poke) next(I); inner(2); "
      "inner(3); }\nCONTROLLER(c) { ON(I | S, Poke | Prod) { outer(); } }");
  Strings key = {0};
  EACH (i, tables.key.count)
    PUSH(key,
         format("%s: %s", tables.key.items[i].name, join(&tables.key.items[i].entry.lines, "; ")));
  ck_assert_str_eq(join(&key, "\n"), "outer(): if (event == Poke) /I; inner(2); inner(3)\n"
                                     "inner(n): if (is_low()) line.n \u2190 n\n"
                                     "is_low(): return n < 2");
  ck_assert_str_eq(entry_at(&tables, "c", "S", "Poke"), "outer() /I");
  ck_assert_str_eq(entry_at(&tables, "c", "S", "Prod"), "outer()");
}
END_TEST

START_TEST(marked_comments_become_footnotes) {
  const Tables tables = small_tables("// \"Departure\" marks a change. Departure: of all.\n\n"
                                     "/* Extension: of a\n * function. */\n"
                                     "static void twice(void) { line.n = 1; line.n = 2; }\n"
                                     "CONTROLLER(c) {\n"
                                     "  // Departure: of two cells.\n"
                                     "  ON(I, Poke) {}\n  ON(S, Poke) { twice(); }\n\n"
                                     "  ON(M, Poke) {}\n"
                                     "  ON(I | S, Prod) {\n    if (state == S) {\n"
                                     "      // Departure: of a branch.\n      next(M);\n    }\n"
                                     "    line.n = 0;\n  }\n"
                                     "  ON(M, Prod) { next(I); } // Extension: of a line.\n"
                                     "  // Departure: of what is replaced.\n  ON(M, Ping) {}\n"
                                     "}\nCONTROLLER(c) { REPLACE(M, Ping) { next(S); } }\n");
  const char *const text = tables_markdown(&tables);
  ASSERT_CONTAINS(text, "| I | read hit | -<br>\\[1\\] | n \u2190 0 |");
  ASSERT_CONTAINS(text, "| S | read hit | twice()<br>\\[1,2\\] | /M<br>n \u2190 0<br>\\[3\\] |");
  ASSERT_CONTAINS(text, "| M | read hit | - | /I<br>\\[4\\] | /S |");
  ASSERT_CONTAINS(text, "| twice() \\[2\\] |");
  ck_assert_str_eq(strstr(text, "## Notes"),
                   "## Notes\n\n- \\[1\\] Departure: of two cells. (small.c:10)\n"
                   "- \\[2\\] Extension: of a function. (small.c:6)\n"
                   "- \\[3\\] Departure: of a branch. (small.c:17)\n"
                   "- \\[4\\] Extension: of a line. (small.c:22)\n"
                   "- Departure: of all. (small.c:4)\n");
}
END_TEST

static const char *row_names(const Table *table) {
  Strings names = {0};
  EACH (i, table->rows.count) PUSH(names, table->rows.items[i].name);
  return join(&names, " ");
}

START_TEST(the_primers_msi_has_the_books_rows_and_columns) {
  const Tables tables = make_tables(load_protocol("msi-primer"), compact);
  ck_assert_int_eq(tables.tables.count, 2);
  const Table *const cache = &tables.tables.items[0], *const directory = &tables.tables.items[1];
  ck_assert_str_eq(row_names(cache), "I IS_D IM_AD IM_A S SM_AD SM_A M MI_A SI_A II_A");
  ck_assert_str_eq(join(&cache->columns, "; "),
                   "Load; Store; Evict; FwdGetS; FwdGetM; Inv; PutAck; "
                   "Data if from_dir() and has_all_acks(); "
                   "Data if from_dir() and not has_all_acks(); Data if not from_dir(); "
                   "InvAck if more_acks_due(); InvAck if not more_acks_due()");
  ck_assert_str_eq(row_names(directory), "I S M S_D");
  ck_assert_str_eq(join(&directory->columns, "; "),
                   "GetS; GetM; PutS if others_share(); PutS if not others_share(); "
                   "PutM if from_owner(); PutM if not from_owner(); Data");
}
END_TEST

START_TEST(only_a_test_before_any_effect_splits_a_column) {
  const Tables tables =
      small_tables("static bool is_low(void) { return line.n < 2; }\nCONTROLLER(c) {\n"
                   "ON(I, Ping) { if (is_low()) line.n++; if (is_low()) next(S); }\n"
                   "ON(S, Ping) { if (SOME(other_lines, is_low())) next(M); }\n"
                   "ON(I, Pong) { line.n = 0; if (is_low()) next(S); }\n"
                   "ON(I, Poke) { if (is_low()) next(M); } }");
  ck_assert_str_eq(join(&tables.tables.items[0].columns, "; "),
                   "Load; Ping if is_low(); Ping if not is_low(); Pong; Poke");
  ck_assert_str_eq(entry_at(&tables, "c", "I", "Ping if is_low()"),
                   "n \u2190 n + 1; if (is_low()) /S");
  ck_assert_str_eq(entry_at(&tables, "c", "I", "Ping if not is_low()"), "-");
  ck_assert_str_eq(entry_at(&tables, "c", "S", "Ping if not is_low()"),
                   "if (SOME(other_lines, is_low())) /M");
}
END_TEST

START_TEST(source_lines_can_be_left_out) {
  static const char *const formats[] = {"text", "markdown", "html", "latex"};
  EACH (i, COUNT_OF(formats)) {
    ASSERT_CONTAINS(PROTOCHECK("table", "tc", "--format", formats[i]).output, "tc.c:");
    const ProcessResult run = PROTOCHECK("table", "tc", "--format", formats[i], "--no-source");
    ASSERT_CONTAINS(run.output, "Departure:");
    ck_assert_ptr_null(strstr(run.output, "tc.c"));
  }
  const ProcessResult run = PROTOCHECK("table", "tc", "--expanded");
  ASSERT_CONTAINS(run.output, "rec. Data from l2");
  ck_assert(!strstr(run.output, "read_miss") && !strstr(run.output, "Departure"));
}
END_TEST

static const char *const for_a_paper[] = {"tc", "rcc", "rcc-o", "lrcc", "msi-primer"};

START_TEST(a_paper_gets_each_table_whole) {
  const Tables tables = make_tables(load_protocol(for_a_paper[_i]), compact);
  const char *const latex = tables_latex(&tables);
  ASSERT_CONTAINS(latex, "\\begin{protocolkey}");
  ck_assert_ptr_null(strstr(latex, ", continued"));
  const Tables wide = make_tables(load_protocol("msi"), (TableStyle){.transient = true});
  ASSERT_CONTAINS(tables_latex(&wide), ", continued");
}
END_TEST

static const char *const winding = "tests/protocols/winding.c";

START_TEST(a_switch_reads_as_its_cases) {
  const Tables tables = make_tables(
      load_protocol(scratch_file(
          "switch.c",
          "#define VALID S | M\nenum { MOST = 3 }; OPERATIONS(Load); CACHE(c, I, S, M);\n"
          "PER_LINE(c, line, value data; uint8_t n;);\n"
          "CONTROLLER(c) { ON(I | VALID, Load) { switch (state) { case I: next(S);\n"
          "case S: if (line.n == MOST) break; ++line.n; } perform(line.data); } }")),
      expanded);
  ck_assert_str_eq(entry_at(&tables, "c", "M", "Load"), "read hit");
  ck_assert_str_eq(entry_at(&tables, "c", "I", "Load"),
                   "/S; if (not (n == MOST)) n \u2190 n + 1; read");
}
END_TEST

START_TEST(only_what_is_known_is_left_out) {
  const Tables tables = make_tables(load_protocol(winding), expanded);
  ck_assert_str_eq(entry_at(&tables, "l1", "I", "Load"),
                   "ask:;   while (tries < 2);     send Get(write: false) to home;     rec. Data | "
                   "Nack from home;"
                   "     if (tries == 1) return;     tries \u2190 tries + 1; read /V");
  /* Inv may have taken the line to I while it waited, but nothing can take it to M. */
  ck_assert_str_eq(entry_at(&tables, "l1", "V", "Store"),
                   "send Get(write: true) to home; rec. Data from home; if (state == I) tries "
                   "\u2190 2 - (1 - tries); write /M");
  ck_assert_str_eq(entry_at(&tables, "l1", "V busy", "Inv"), "/I");
}
END_TEST

START_TEST(transient_states_are_rows) {
  const Tables tables =
      make_tables(load_protocol(winding), (TableStyle){.transient = true, .expanded = true});
  ck_assert_str_eq(entry_at(&tables, "l1", "I", "Load"),
                   "if (tries < 2);   send Get(write: false) to home /I.Load.1; else;   read /V");
  ck_assert_str_eq(entry_at(&tables, "l1", "I.Load.1 awaits Data | Nack", "Nack"),
                   "if (tries == 1);   read /V; else;   tries \u2190 tries + 1;   if (tries < 2);"
                   "     send Get(write: false) to home /I.Load.1;   else;     read /V");
  ck_assert_str_eq(entry_at(&tables, "l1", "V.Store.1 awaits Data", "Load"), "stall");
  ck_assert_str_eq(entry_at(&tables, "l1", "V.Store.1 awaits Data", "Inv"),
                   "in V:;   /I; else stall");
}
END_TEST

START_TEST(the_diagram_has_the_transitions) {
  const char *const dot = PROTOCHECK("table", "rcc-o", "--format", "dot").output;
  ASSERT_CONTAINS(dot, "\"0 O\" -> \"0 V\" [label=\"ReqWriteBack\"];");
  ASSERT_CONTAINS(dot, "Fence\", style=dashed];");
  ASSERT_CONTAINS(dot, "label=\"Legend\"");
  ASSERT_CONTAINS(dot, "or a fence");
  ck_assert_ptr_null(strstr(PROTOCHECK("table", "tc", "--format", "dot").output, "dashed"));
  ck_assert_ptr_null(strstr(dot, "\"0 I\" -> \"0 I\" [label=\"Store"));
  ASSERT_CONTAINS(PROTOCHECK("table", "rcc-o", "--format", "dot", "--transient").output,
                  "\"0 O.Evict.1\" -> \"0 I\" [label=\"Ack\"];");
}
END_TEST

START_TEST(every_bundled_protocol_prints_within_the_width) {
  const Strings names = bundled_names(false);
  EACH (i, names.count)
    EACH (form, 4) {
      const TableStyle style = {.transient = form & 1, .expanded = form & 2};
      const Tables tables = make_tables(load_protocol(names.items[i]), style);
      const char *const text = tables_text(&tables, 80);
      ASSERT_CONTAINS(text, "\n+--");
      for (const char *rule = text; (rule = strstr(rule, "\n+")); rule++)
        ck_assert_uint_le(strcspn(rule + 1, "\n"), 80);
    }
}
END_TEST

static const char *const escaped[][2] = {
    {"text", "<script>\"*/a|b_{%}\\?.c"},
    {"markdown", "&lt;script&gt;&quot;\\*/a\\|b\\_{%}\\\\?.c"},
    {"html", "&lt;script&gt;&quot;*/a|b_{%}\\?.c"},
    {"latex", "\\textless{}script\\textgreater{}\"*/"
              "a\\textbar{}b\\_\\penalty500{}\\{\\%\\}\\textbackslash{}?.c"},
    {"dot", "&lt;script&gt;&quot;*/a|b_{%}\\\\?.c"}};

START_TEST(a_path_stays_text) {
  const char *const path = scratch_file("<script>\"*/a|b_{%}\\\033.c", "#include \"rcc.c\"\n");
  const ProcessResult run = PROTOCHECK("table", path, "--format", escaped[_i][0]);
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, escaped[_i][1]);
  ASSERT_CONTAINS(run.output, "Load / AcquireCta");
}
END_TEST

static const char *const escaped_notes[][2] = {
    {"text", "Departure: <b>&{1}\\x_%?|"},
    {"markdown", "Departure: &lt;b&gt;&amp;{1}\\\\x\\_%?\\|"},
    {"html", "Departure: &lt;b&gt;&amp;{1}\\x_%?|"},
    {"latex", "Departure: \\textless{}b\\textgreater{}\\&\\{1\\}\\textbackslash{}x\\_\\penalty500{}"
              "\\%?\\textbar{}"}};

START_TEST(a_comment_stays_text) {
  const char *const path =
      scratch_file("note.c", "// Departure: <b>&{1}\\x_%\033|\n#include \"rcc.c\"\n");
  ASSERT_CONTAINS(PROTOCHECK("table", path, "--format", escaped_notes[_i][0]).output,
                  escaped_notes[_i][1]);
}
END_TEST

START_TEST(too_many_footnotes_are_refused) {
  Text source = {0};
  EACH (i, 1000) text_add(&source, "// Extension.\n\n");
  const char *const path =
      scratch_file("many.c", format("%s#include \"tc.c\"\n", text_string(&source)));
  const ProcessResult run = PROTOCHECK("table", path);
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, "many.c:1999: the table is past the limit of 999 footnotes");
  ASSERT_STATUS(PROTOCHECK("table", path, "--expanded"), EXIT_HOLDS);
}
END_TEST

START_TEST(bad_input_is_refused) {
  const ProcessResult run = PROTOCHECK("table", "rcc", "--format", "pdf");
  ASSERT_STATUS(run, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(run.errors, "the formats are text, markdown");
  Text source = {0};
  text_add(&source, "#include \"rcc.c\"\nstatic void f0(void) { line.dirty = true; }\n");
  EACH (i, 25) text_printf(&source, "static void f%d(void) { f%d(); f%d(); }\n", i + 1, i, i);
  text_add(&source, "CONTROLLER(l1) { REPLACE(V, Evict) { f25(); } }\n");
  const ProcessResult huge = PROTOCHECK("table", scratch_file("huge.c", text_string(&source)));
  ASSERT_STATUS(huge, EXIT_BAD_INPUT);
  ASSERT_CONTAINS(huge.errors, "limit");
}
END_TEST

START_TEST(what_only_other_sizes_need_is_left_out) {
  static const char *const for_words[] = {"PassedWords", "Resend"};
  const char *const one = run_line("table lrcc --transient").output;
  const char *const two = run_line("table lrcc --transient --words 2").output;
  EACH (i, COUNT_OF(for_words)) {
    ck_assert_ptr_null(strstr(one, for_words[i]));
    ASSERT_CONTAINS(two, for_words[i]);
  }
  const char *const path = scratch_file(
      "sized.c",
      "OPERATIONS(Load); PARAMETER(width, 1, 0, 1, \"\"); PARAMETER(deep, 0, 0, 1, \"\");\n"
      "CACHE(c, I, Far); MESSAGES(Draft); CONTROLLER(c) { ON(I, Draft) {}\n"
      "  ON(ANY, Load) { perform(memory); if (deep == 1 || caches > 2) next(Far); } }");
  const char *const plain = PROTOCHECK("table", path).output;
  ck_assert_ptr_null(strstr(plain, "Far"));
  ASSERT_CONTAINS(plain, "Draft");
  ASSERT_CONTAINS(PROTOCHECK("table", path, "--deep=1").output, "| Far");
  ASSERT_CONTAINS(PROTOCHECK("table", path, "--caches=3").output, "| Far");
}

void add_tests(TCase *tests) {
  tcase_add_test(tests, what_only_other_sizes_need_is_left_out);
  tcase_add_loop_test(tests, entries_read_as_the_published_ones, 0, COUNT_OF(printed));
  tcase_add_loop_test(tests, compact_entries_name_their_helpers, 0, COUNT_OF(compacted));
  tcase_add_test(tests, a_conditional_next_state_is_one_of_its_two);
  tcase_add_test(tests, the_key_has_what_entries_name_and_no_more);
  tcase_add_test(tests, marked_comments_become_footnotes);
  tcase_add_test(tests, the_primers_msi_has_the_books_rows_and_columns);
  tcase_add_test(tests, only_a_test_before_any_effect_splits_a_column);
  tcase_add_test(tests, source_lines_can_be_left_out);
  tcase_add_loop_test(tests, a_paper_gets_each_table_whole, 0, COUNT_OF(for_a_paper));
  tcase_add_loop_test(tests, a_comment_stays_text, 0, COUNT_OF(escaped_notes));
  tcase_add_test(tests, too_many_footnotes_are_refused);
  tcase_add_test(tests, a_switch_reads_as_its_cases);
  tcase_add_test(tests, only_what_is_known_is_left_out);
  tcase_add_test(tests, transient_states_are_rows);
  tcase_add_test(tests, the_diagram_has_the_transitions);
  tcase_add_test(tests, every_bundled_protocol_prints_within_the_width);
  tcase_add_loop_test(tests, a_path_stays_text, 0, COUNT_OF(escaped));
  tcase_add_test(tests, bad_input_is_refused);
}

#include "report/table/table.h"
#include "tests/support/harness.h"
#include "verify/job.h"

#include <string.h>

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
     "if (dirty);   send WriteBack to l2;   rec. Ack from l2;   dirty \u2190 false; /I"},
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
  const Tables tables = make_tables(load_protocol(printed[_i].protocol), false);
  ck_assert_str_eq(entry_at(&tables, printed[_i].controller, printed[_i].row, printed[_i].column),
                   printed[_i].lines);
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
      false);
  ck_assert_str_eq(entry_at(&tables, "c", "M", "Load"), "read hit");
  ck_assert_str_eq(entry_at(&tables, "c", "I", "Load"),
                   "/S; if (not (n == MOST)) n \u2190 n + 1; read");
}
END_TEST

START_TEST(only_what_is_known_is_left_out) {
  const Tables tables = make_tables(load_protocol(winding), false);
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
  const Tables tables = make_tables(load_protocol(winding), true);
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
  ck_assert_ptr_null(strstr(dot, "\"0 I\" -> \"0 I\" [label=\"Store"));
  ASSERT_CONTAINS(PROTOCHECK("table", "rcc-o", "--format", "dot", "--transient").output,
                  "\"0 O.Evict.1\" -> \"0 I\" [label=\"Ack\"];");
}
END_TEST

START_TEST(every_bundled_protocol_prints_within_the_width) {
  const Strings names = bundled_names(false);
  EACH (i, names.count)
    EACH (transient, 2) {
      const Tables tables = make_tables(load_protocol(names.items[i]), transient);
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
              "a\\textbar{}b\\_\\allowbreak{}\\{\\%\\}\\textbackslash{}?.c"},
    {"dot", "&lt;script&gt;&quot;*/a|b_{%}\\\\?.c"}};

START_TEST(a_path_stays_text) {
  const char *const path = scratch_file("<script>\"*/a|b_{%}\\\033.c", "#include \"rcc.c\"\n");
  const ProcessResult run = PROTOCHECK("table", path, "--format", escaped[_i][0]);
  ASSERT_STATUS(run, EXIT_HOLDS);
  ASSERT_CONTAINS(run.output, escaped[_i][1]);
  ASSERT_CONTAINS(run.output, "Load / AcquireCta");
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

void add_tests(TCase *tests) {
  tcase_add_loop_test(tests, entries_read_as_the_published_ones, 0, COUNT_OF(printed));
  tcase_add_test(tests, a_switch_reads_as_its_cases);
  tcase_add_test(tests, only_what_is_known_is_left_out);
  tcase_add_test(tests, transient_states_are_rows);
  tcase_add_test(tests, the_diagram_has_the_transitions);
  tcase_add_test(tests, every_bundled_protocol_prints_within_the_width);
  tcase_add_loop_test(tests, a_path_stays_text, 0, COUNT_OF(escaped));
  tcase_add_test(tests, bad_input_is_refused);
}

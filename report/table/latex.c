/* Tables as a LaTeX document for landscape pages. */
#include "base/markup.h"
#include "report/table/layout.h"

#include <string.h>
#include <sys/param.h>

/* In characters of average width, in the preamble's font. */
enum { PAGE_WIDTH = 214, PADDING = 3, WIDEST_COLUMN = 44, NARROWEST_COLUMN = 16, PART_COLUMN = 24 };

static const char *latex_text(const char *text) {
  static const char *const spelled[][2] = {
      {"\\", "\\textbackslash{}"}, {"<", "\\textless{}"},       {">", "\\textgreater{}"},
      {"|", "\\textbar{}"},        {"~", "\\textasciitilde{}"}, {"^", "\\textasciicircum{}"},
      {"\u2190", "$\\leftarrow$"}, {"rec. ", "rec.~"},          {"_", "\\_\\penalty500{}"}};
  Text escaped = {0};
  while (*text) {
    int found = 0;
    while (found < COUNT_OF(spelled) && !starts_with(text, spelled[found][0])) found++;
    const bool is_spelled = found < COUNT_OF(spelled);
    text_add(&escaped,
             is_spelled ? spelled[found][1] : with_backslashes(substring(text, 1), "#$%&{}"));
    text += is_spelled ? strlen(spelled[found][0]) : 1;
  }
  return text_string(&escaped);
}

static const char *latex_lines(Strings lines) {
  return marked_up(lines, latex_text, "\\nest{}", "\\step{}");
}

/* How many columns from `first` on fit the page, if none is wider than `most`. At least one. */
static int columns_that_fit(const Table *table, int first, int most) {
  int used = column_width(table, -1, most) + PADDING, count = 0;
  for (; first + count < table->columns.count; count++) {
    used += column_width(table, first + count, most) + PADDING;
    if (count && used > PAGE_WIDTH) break;
  }
  return count;
}

/* Lines are broken as little as lets the table stay in one part. */
static int widest_column(const Table *table) {
  for (int most = WIDEST_COLUMN; most >= NARROWEST_COLUMN; most -= 2)
    if (columns_that_fit(table, 0, most) == table->columns.count) return most;
  return PART_COLUMN;
}

static void latex_part(Text *latex, const Table *table, int first, int count, int most) {
  text_printf(latex, "\n\\begin{protocoltable}{%s%s}{", latex_text(table->title),
              first ? ", continued" : "");
  EACH (nth, count + 1) {
    /* The names of states are mostly capitals, which are wider. */
    const int width = column_width(table, part_column(first, nth), most) + !nth;
    text_printf(latex, "E{%d}|", MIN(width, PAGE_WIDTH / 2));
  }
  text_add(latex, "}\n");
  for (int row = -1; row < table->rows.count; row++) {
    EACH (nth, count + 1) {
      const Entry entry = entry_in_grid(table, row, part_column(first, nth));
      text_printf(latex, "%s%s%s", nth ? "\n  & " : "", row < 0 ? "\\heading " : "",
                  latex_lines(entry.lines));
      if (entry.notes.count) text_printf(latex, "\\notemark{%s}", footnote_marks(&entry));
    }
    text_printf(latex, " \\tabularnewline \\hline%s\n", row < 0 ? " \\endhead" : "");
  }
  text_add(latex, "\\end{protocoltable}\n");
}

static void latex_key(Text *latex, const Tables *tables) {
  if (!tables->key.count && !tables->footnotes.count) return;
  text_add(latex, "\n\\begin{protocolkey}\n");
  EACH (i, tables->key.count) {
    const Definition *const definition = &tables->key.items[i];
    text_printf(latex, "\\helper{%s}{%s}{%s}\n", latex_text(definition->name),
                footnote_marks(&definition->entry), latex_lines(definition->entry.lines));
  }
  EACH (i, tables->footnotes.count) {
    const Footnote *const note = tables->footnotes.items[i];
    text_printf(latex, "\\tablenote{%s}{%s}\n", note->number ? format("%d", note->number) : "",
                latex_text(footnote_text(tables, note)));
  }
  text_add(latex, "\\end{protocolkey}\n");
}

const char *tables_latex(const Tables *tables) {
  Text latex = {0};
  EACH (i, tables->tables.count) {
    const Table *const table = &tables->tables.items[i];
    const int most = widest_column(table);
    for (int first = 0, count = 0; first < table->columns.count; first += count) {
      count = columns_that_fit(table, first, most);
      latex_part(&latex, table, first, count, most);
    }
  }
  latex_key(&latex, tables);
  return format("%s\\protocoltitle{%s}\n%s\\end{document}\n", asset("table-preamble.tex"),
                latex_text(heading(tables)), text_string(&latex));
}

/* Tables as a LaTeX document for landscape pages. */
#include "base/markup.h"
#include "report/table/layout.h"

#include <ctype.h>
#include <string.h>
#include <sys/param.h>

/* In hundredths of an em, in the preamble's font. */
enum { PAGE_WIDTH = 10550, BETWEEN_COLUMNS = 60, SLACK = 30 };
enum { NARROW_GLYPH = 33, PLAIN_GLYPH = 52, WIDE_GLYPH = 74, ARROW_GLYPH = 100 };
/* The characters after which a line is broken. */
enum { LONGEST_LINE = 44, SHORTEST_LINE = 14, LINE_IN_PARTS = 24 };
enum { PAGE_LINES = 50 };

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

/* An estimate: where it falls short, LaTeX breaks the line. */
static int typeset_width(const char *text) {
  int width = 0;
  for (; *text; text++) {
    const unsigned char byte = (unsigned char)*text;
    if (byte >= 0x80)
      width += byte >= 0xC0 ? ARROW_GLYPH : 0;
    else if (strchr(" fijlrtI_().,:|-", byte))
      width += NARROW_GLYPH;
    else
      width += isupper(byte) || strchr("mw=+<>&", byte) ? WIDE_GLYPH : PLAIN_GLYPH;
  }
  return width;
}

static int typeset_column(const Table *table, int column, int most) {
  int widest = 0;
  for (int row = -1; row < table->rows.count; row++) {
    const Strings lines = wrapped_at(table, row, column, most);
    EACH (i, lines.count) {
      const int width = typeset_width(lines.items[i]), bold_width = width + width / 12;
      widest = MAX(widest, row < 0 ? bold_width : width);
    }
  }
  return MIN(widest + SLACK, PAGE_WIDTH / 3);
}

/* How many columns from `first` on fit the page, if lines break after `most` characters. At least
 * one. */
static int columns_that_fit(const Table *table, int first, int most) {
  int used = typeset_column(table, -1, most) + BETWEEN_COLUMNS, count = 0;
  for (; first + count < table->columns.count; count++) {
    used += typeset_column(table, first + count, most) + BETWEEN_COLUMNS;
    if (count && used > PAGE_WIDTH) break;
  }
  return count;
}

/* Lines are broken as little as lets the table stay in one part. */
static int line_length(const Table *table) {
  for (int most = LONGEST_LINE; most >= SHORTEST_LINE; most -= 2)
    if (columns_that_fit(table, 0, most) == table->columns.count) return most;
  return LINE_IN_PARTS;
}

/* What is left of the page goes to the columns whose lines are broken. */
static const char *column_widths(const Table *table, int first, int count, int most) {
  int *const widths = NEW_ARRAY(int, count + 1), *const lacking = NEW_ARRAY(int, count + 1);
  int spare = PAGE_WIDTH, all_lacking = 1;
  EACH (nth, count + 1) {
    widths[nth] = typeset_column(table, part_column(first, nth), most);
    const int unbroken = typeset_column(table, part_column(first, nth), LONGEST_LINE);
    lacking[nth] = MAX(unbroken - widths[nth], 0);
    spare -= widths[nth] + BETWEEN_COLUMNS;
    all_lacking += lacking[nth];
  }
  Text text = {0};
  EACH (nth, count + 1) {
    const int width = widths[nth] + lacking[nth] * MIN(spare, all_lacking) / all_lacking;
    text_printf(&text, "E{%d.%02d}|", width / 100, width % 100);
  }
  return text_string(&text);
}

static int lines_in_part(const Table *table, int first, int count, int most) {
  int lines = 0;
  for (int row = -1; row < table->rows.count; row++) {
    int height = 0;
    EACH (nth, count + 1) {
      const Strings wrapped = wrapped_at(table, row, part_column(first, nth), most);
      height = MAX(height, wrapped.count);
    }
    lines += height;
  }
  return lines;
}

/* Short tables stand side by side where there is room, and long ones run over pages. */
static void latex_part(Text *latex, const Table *table, int first, int count, int most) {
  const bool is_long = lines_in_part(table, first, count, most) > PAGE_LINES;
  const char *const environment = is_long ? "longprotocoltable" : "protocoltable";
  text_printf(latex, "\\begin{%s}{%s%s}{%s}\n", environment, latex_text(table->title),
              first ? ", continued" : "", column_widths(table, first, count, most));
  for (int row = -1; row < table->rows.count; row++) {
    EACH (nth, count + 1) {
      const Entry entry = entry_in_grid(table, row, part_column(first, nth));
      text_printf(latex, "%s%s%s", nth ? "\n  & " : "", row < 0 ? "\\heading " : "",
                  latex_lines(entry.lines));
      if (entry.notes.count) text_printf(latex, "\\notemark{%s}", footnote_marks(&entry));
    }
    text_printf(latex, " \\tabularnewline \\hline%s\n", row < 0 && is_long ? " \\endhead" : "");
  }
  text_printf(latex, "\\end{%s}\n", environment);
}

static void latex_key(Text *latex, const Tables *tables) {
  if (!tables->key.count && !tables->footnotes.count) return;
  text_add(latex, "\n\\begin{protocolkey}\n");
  EACH_REF (const Definition *, definition, tables->key)
    text_printf(latex, "\\helper{%s}{%s}{%s}\n", latex_text(definition->name),
                footnote_marks(&definition->entry), latex_lines(definition->entry.lines));
  EACH_ITEM (const Footnote *, note, tables->footnotes)
    text_printf(latex, "\\tablenote{%s}{%s}\n", note->number ? format("%d", note->number) : "",
                latex_text(footnote_text(tables, note)));
  text_add(latex, "\\end{protocolkey}\n");
}

const char *tables_latex(const Tables *tables) {
  Text latex = {0};
  EACH_REF (const Table *, table, tables->tables) {
    const int most = line_length(table);
    for (int first = 0, count = 0; first < table->columns.count; first += count) {
      count = columns_that_fit(table, first, most);
      latex_part(&latex, table, first, count, most);
    }
  }
  latex_key(&latex, tables);
  return format("%s\\protocoltitle{%s}\n%s\\end{document}\n", asset("table-preamble.tex"),
                latex_text(heading(tables)), text_string(&latex));
}

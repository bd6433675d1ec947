#include "base/markup.h"
#include "report/table/table.h"
#include "verify/trace/trace.h"

#include <string.h>
#include <sys/param.h>

enum { ENTRY_COLUMNS = 30, NAME_COLUMNS = 18, LATEX_COLUMNS = 6, PADDING = 3 };

static const char *heading(const Tables *tables) {
  const Protocol *const protocol = tables->protocol;
  return printable(format("%s%s%s", protocol->name, *protocol->title ? ": " : "", protocol->title));
}

/* The lines at a place in the grid. Row -1 has the events, and column -1 the states. */
static Strings lines_at(const Table *table, int row, int column) {
  if (row >= 0 && column >= 0) return table->rows.items[row].entries[column].lines;
  Strings lines = {0};
  if (column >= 0) PUSH(lines, table->columns.items[column]);
  if (row >= 0) PUSH(lines, table->rows.items[row].name);
  if (row >= 0 && table->rows.items[row].waits) PUSH(lines, table->rows.items[row].waits);
  return lines;
}

/* The nth column of the part of a table that starts at `first`; the states come before each part.
 */
static int part_column(int first, int nth) { return nth ? first + nth - 1 : -1; }

static Strings wrapped_at(const Table *table, int row, int column) {
  const Strings lines = lines_at(table, row, column);
  Strings wrapped = {0};
  EACH (i, lines.count)
    wrap_text(&wrapped, lines.items[i], column < 0 ? NAME_COLUMNS : ENTRY_COLUMNS,
              row < 0 ? "" : "    ");
  return wrapped;
}

static int column_width(const Table *table, int column) {
  int width = 1;
  for (int row = -1; row < table->rows.count; row++) {
    const Strings lines = wrapped_at(table, row, column);
    EACH (i, lines.count) width = MAX(width, text_columns(lines.items[i]));
  }
  return width;
}

static void text_part(Text *text, const Table *table, int first, int count) {
  int *const widths = NEW_ARRAY(int, count + 1);
  Strings *const entries = NEW_ARRAY(Strings, count + 1);
  Text rule = {0};
  EACH (nth, count + 1) {
    widths[nth] = column_width(table, part_column(first, nth));
    EACH (i, widths[nth] + PADDING) text_add(&rule, i ? "-" : "+");
  }
  text_add(&rule, "+\n");
  text_add(text, text_string(&rule));
  for (int row = -1; row < table->rows.count; row++) {
    int height = 0;
    bool is_blank = row >= 0 && table->rows.items[row].waits;
    EACH (nth, count + 1) {
      entries[nth] = wrapped_at(table, row, part_column(first, nth));
      height = MAX(height, entries[nth].count);
      is_blank = is_blank && !(nth && entries[nth].count);
    }
    if (!is_blank)
      EACH (i, height) {
        EACH (nth, count + 1) {
          const char *const line = i < entries[nth].count ? entries[nth].items[i] : "";
          text_printf(text, "| %s%*s ", line, widths[nth] - text_columns(line), "");
        }
        text_add(text, "|\n");
      }
    if (!is_blank) text_add(text, text_string(&rule));
  }
}

const char *tables_text(const Tables *tables, int width) {
  Text text = {0};
  text_printf(&text, "%s\n", heading(tables));
  EACH (i, tables->tables.count) {
    const Table *const table = &tables->tables.items[i];
    for (int first = 0, count = 0; first < table->columns.count; first += count) {
      int used = column_width(table, -1) + PADDING + 1;
      for (count = 0; first + count < table->columns.count; count++) {
        used += column_width(table, first + count) + PADDING;
        if (count && used > width) break;
      }
      text_printf(&text, "\n%s%s\n", table->title, first ? ", continued" : "");
      text_part(&text, table, first, count);
    }
  }
  return text_string(&text);
}

typedef const char *Escape(const char *text);

/* The lines as one piece of markup, with `indent` for each level of nesting. */
static const char *marked_up(Strings lines, Escape *escape, const char *indent,
                             const char *line_break) {
  Text text = {0};
  EACH (i, lines.count) {
    const int spaces = (int)strspn(lines.items[i], " ");
    if (i) text_add(&text, line_break);
    EACH (level, spaces / 2) text_add(&text, indent);
    text_add(&text, escape(lines.items[i] + spaces));
  }
  return text_string(&text);
}

static const char *with_backslashes(const char *text, const char *special) {
  Text escaped = {0};
  for (; *text; text++) text_printf(&escaped, "%s%c", strchr(special, *text) ? "\\" : "", *text);
  return text_string(&escaped);
}

static const char *markdown_text(const char *text) {
  return with_backslashes(xml_text(text), "\\`*_[]|~$");
}

const char *tables_markdown(const Tables *tables) {
  Text text = {0};
  text_printf(&text, "# %s\n", markdown_text(heading(tables)));
  EACH (i, tables->tables.count) {
    const Table *const table = &tables->tables.items[i];
    text_printf(&text, "\n## %s\n\n", markdown_text(table->title));
    for (int row = -1; row < table->rows.count; row++) {
      for (int column = -1; column < table->columns.count; column++)
        text_printf(&text, "| %s ",
                    marked_up(lines_at(table, row, column), markdown_text, "&emsp;", "<br>"));
      text_add(&text, "|\n");
      if (row < 0)
        EACH (column, table->columns.count + 1) text_add(&text, column ? "---|" : "|---|");
      if (row < 0) text_add(&text, "\n");
    }
  }
  return text_string(&text);
}

static void html_entry(Text *html, const Table *table, int row, int column) {
  const bool is_head = row < 0 || column < 0;
  const Strings lines = lines_at(table, row, column);
  const Place place = is_head ? (Place){0} : table->rows.items[row].entries[column].place;
  text_printf(html, "<%s%s>", is_head ? "th" : "td",
              place.source ? format(" title='%s'", xml_text(short_place(place))) : "");
  EACH (i, lines.count) {
    const int spaces = (int)strspn(lines.items[i], " ");
    text_printf(html, "<p%s>%s</p>", spaces ? format(" style='margin-left: %dem'", spaces / 2) : "",
                xml_text(lines.items[i] + spaces));
  }
  text_add(html, is_head ? "</th>" : "</td>");
}

const char *tables_html(const Tables *tables) {
  Text html = {0};
  EACH (i, tables->tables.count) {
    const Table *const table = &tables->tables.items[i];
    text_printf(&html, "<h2>%s</h2>\n<table>\n", xml_text(table->title));
    for (int row = -1; row < table->rows.count; row++) {
      text_add(&html, row >= 0 && table->rows.items[row].waits ? "<tr class='busy'>" : "<tr>");
      for (int column = -1; column < table->columns.count; column++)
        html_entry(&html, table, row, column);
      text_add(&html, "</tr>\n");
    }
    text_add(&html, "</table>\n");
  }
  const char *parts[] = {xml_text(heading(tables)), text_string(&html)};
  return fill_pattern(asset("table.html"), &(Strings){parts, COUNT_OF(parts), 0});
}

static const char *latex_text(const char *text) {
  static const char *const spelled[][2] = {
      {"\\", "\\textbackslash{}"}, {"<", "\\textless{}"},       {">", "\\textgreater{}"},
      {"|", "\\textbar{}"},        {"~", "\\textasciitilde{}"}, {"^", "\\textasciicircum{}"},
      {"\u2190", "$\\leftarrow$"}, {"rec. ", "rec.~"},          {"_", "\\_\\allowbreak{}"}};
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

const char *tables_latex(const Tables *tables) {
  Text latex = {0};
  EACH (i, tables->tables.count) {
    const Table *const table = &tables->tables.items[i];
    for (int first = 0; first < table->columns.count; first += LATEX_COLUMNS) {
      const int count = MIN(LATEX_COLUMNS, table->columns.count - first);
      text_printf(&latex, "\n\\begin{protocoltable}{%s%s}{%d}\n", latex_text(table->title),
                  first ? ", continued" : "", count);
      for (int row = -1; row < table->rows.count; row++) {
        EACH (nth, count + 1)
          text_printf(&latex, "%s%s%s", nth ? "\n  & " : "", row < 0 ? "\\bfseries " : "",
                      marked_up(lines_at(table, row, part_column(first, nth)), latex_text,
                                "\\nest{}", "\\step{}"));
        text_printf(&latex, " \\tabularnewline \\hline%s\n", row < 0 ? " \\endhead" : "");
      }
      text_add(&latex, "\\end{protocoltable}\n");
    }
  }
  return format("%s\\section*{%s}\n%s\\end{document}\n", asset("table-preamble.tex"),
                latex_text(heading(tables)), text_string(&latex));
}

static void add_label(Strings *labels, const char *column) {
  if (index_of(labels, column) < 0) PUSH(*labels, column);
}

static void dot_edge(Text *dot, int table, const char *from, const char *to, const Strings *labels,
                     const char *style) {
  if (labels->count)
    text_printf(dot, "    \"%d %s\" -> \"%d %s\" [label=\"%s\"%s];\n", table, from, table, to,
                join(labels, "\\n"), style);
}

/* The edges between two rows: by the line's own events, and by walks from any line or fence. */
static void dot_edges(Text *dot, const Tables *tables, int number, const TableRow *from,
                      const char *to) {
  const Table *const table = &tables->tables.items[number];
  Strings own = {0}, visiting = {0};
  EACH (column, table->columns.count)
    if (index_of(&from->entries[column].leads_to, to) >= 0)
      add_label(&own, table->columns.items[column]);
  const bool fences_follow = number + 1 < tables->tables.count && !table[1].has_lines;
  EACH (i, 1 + fences_follow)
    EACH (k, table[i].side_effects.count) {
      const SideEffect *const effect = &table[i].side_effects.items[k];
      if (equal(effect->from, from->name) && equal(effect->to, to))
        add_label(&visiting, table[i].columns.items[effect->column]);
    }
  dot_edge(dot, number, from->name, to, &own, "");
  dot_edge(dot, number, from->name, to, &visiting, ", style=dashed");
}

/* Whether a row is the first of its name: the rows for busy lines repeat the stable ones'. */
static bool is_node(const Table *table, int row) {
  EACH (i, row)
    if (equal(table->rows.items[i].name, table->rows.items[row].name)) return false;
  return true;
}

const char *tables_dot(const Tables *tables) {
  Text dot = {0};
  text_printf(
      &dot,
      "digraph protocol {\n  label=\"%s\";\n  labelloc=t;\n  nodesep=0.5;\n  fontname=Helvetica;\n"
      "  node [fontname=Helvetica, shape=circle];\n  edge [fontname=Helvetica, fontsize=9];\n",
      with_backslashes(xml_text(heading(tables)), "\\"));
  EACH (i, tables->tables.count) {
    const Table *const table = &tables->tables.items[i];
    if (!table->has_lines) continue;
    text_printf(&dot, "  subgraph cluster_%d {\n    label=\"%s\";\n", i, table->title);
    EACH (row, table->rows.count) {
      const TableRow *const from = &table->rows.items[row];
      if (!is_node(table, row)) continue;
      text_printf(&dot, "    \"%d %s\" [label=\"%s\"%s];\n", i, from->name, from->name,
                  !row          ? ", penwidth=2"
                  : from->waits ? ", shape=box, style=rounded, fontsize=10"
                                : "");
      EACH (to, table->rows.count)
        if (is_node(table, to)) dot_edges(&dot, tables, i, from, table->rows.items[to].name);
    }
    text_add(&dot, "  }\n");
  }
  text_add(&dot, "}\n");
  return text_string(&dot);
}

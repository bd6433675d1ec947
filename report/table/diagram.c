/* Tables as a state diagram for Graphviz. */
#include "base/markup.h"
#include "report/table/layout.h"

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
      add_unique(&own, table->columns.items[column]);
  const bool fences_follow = number + 1 < tables->tables.count && !table[1].has_lines;
  EACH (i, 1 + fences_follow)
    EACH_REF (const SideEffect *, effect, table[i].side_effects)
      if (equal(effect->from, from->name) && equal(effect->to, to))
        add_unique(&visiting, table[i].columns.items[effect->column]);
  dot_edge(dot, number, from->name, to, &own, "");
  dot_edge(dot, number, from->name, to, &visiting, ", style=dashed");
}

/* Whether a row is the first of its name: the rows for busy lines repeat the stable ones'. */
static bool is_node(const Table *table, int row) {
  EACH (i, row)
    if (equal(table->rows.items[i].name, table->rows.items[row].name)) return false;
  return true;
}

/* Each kind of node and edge that the diagram can have, drawn beside its meaning. */
static void dot_legend(Text *dot, const Tables *tables) {
  bool has_side_effects = false;
  EACH (i, tables->tables.count) has_side_effects |= tables->tables.items[i].side_effects.count > 0;
  text_add(dot, "  subgraph cluster_legend {\n    label=\"Legend\";\n    color=gray;\n"
                "    node [fontsize=9];\n    first [label=\"first\\nstate\", penwidth=2];\n"
                "    stable [label=\"stable\\nstate\"];\n"
                "    first -> stable [label=\" an event at      \\l this line\\l\"];\n");
  if (has_side_effects)
    text_add(dot, "    stable -> first [label=\" an event at another\\l line, or a fence\\l\", "
                  "style=dashed];\n");
  if (tables->style.transient)
    text_add(dot, "    transient [label=\"transient\\nstate\", shape=box, style=rounded];\n");
  text_add(dot, "  }\n");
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
  dot_legend(&dot, tables);
  text_add(&dot, "}\n");
  return text_string(&dot);
}

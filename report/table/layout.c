#include "report/table/layout.h"

#include "base/markup.h"

#include <string.h>
#include <sys/param.h>

enum { NAME_COLUMNS = 18 };

const char *heading(const Tables *tables) {
  const Protocol *const protocol = tables->protocol;
  return printable(format("%s%s%s", protocol->name, *protocol->title ? ": " : "", protocol->title));
}

Entry entry_in_grid(const Table *table, int row, int column) {
  if (row >= 0 && column >= 0) return table->rows.items[row].entries[column];
  Entry head = {0};
  if (column >= 0) PUSH(head.lines, table->columns.items[column]);
  if (row >= 0) PUSH(head.lines, table->rows.items[row].name);
  if (row >= 0 && table->rows.items[row].waits) PUSH(head.lines, table->rows.items[row].waits);
  return head;
}

int part_column(int first, int nth) { return nth ? first + nth - 1 : -1; }

const char *footnote_marks(const Entry *entry) {
  if (!entry->notes.count) return "";
  bool is_marked[MAX_NOTES + 1] = {0};
  EACH (i, entry->notes.count) is_marked[entry->notes.items[i]->number] = true;
  Strings marks = {0};
  EACH (number, MAX_NOTES + 1)
    if (is_marked[number]) PUSH(marks, format("%d", number));
  return join(&marks, ",");
}

Strings plain_lines(Entry entry) {
  Strings lines = {0};
  EACH (i, entry.lines.count) PUSH(lines, entry.lines.items[i]);
  if (entry.notes.count) PUSH(lines, format("[%s]", footnote_marks(&entry)));
  return lines;
}

Strings wrapped_at(const Table *table, int row, int column, int most) {
  const Strings lines = plain_lines(entry_in_grid(table, row, column));
  Strings wrapped = {0};
  EACH_ITEM (const char *, line, lines)
    wrap_text(&wrapped, line, column < 0 ? MIN(most, NAME_COLUMNS) : most, row < 0 ? "" : "    ");
  return wrapped;
}

const char *source_line(const Tables *tables, Place place) {
  return place.source && !tables->style.no_source ? printable(short_place(place)) : NULL;
}

const char *footnote_text(const Tables *tables, const Footnote *note) {
  const char *const line = source_line(tables, note->place);
  return line ? format("%s (%s)", note->text, line) : note->text;
}

const char *marked_up(Strings lines, Escape *escape, const char *indent, const char *line_break) {
  Text text = {0};
  EACH (i, lines.count) {
    const int spaces = (int)strspn(lines.items[i], " ");
    if (i) text_add(&text, line_break);
    EACH (level, spaces / 2) text_add(&text, indent);
    text_add(&text, escape(lines.items[i] + spaces));
  }
  return text_string(&text);
}

const char *with_backslashes(const char *text, const char *special) {
  Text escaped = {0};
  for (; *text; text++) text_printf(&escaped, "%s%c", strchr(special, *text) ? "\\" : "", *text);
  return text_string(&escaped);
}

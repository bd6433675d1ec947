/* Tables as text, Markdown and HTML. */
#include "base/markup.h"
#include "report/table/layout.h"
#include "verify/trace/trace.h"

#include <string.h>
#include <sys/param.h>

enum { ENTRY_COLUMNS = 30, PADDING = 3 };

static int column_width(const Table *table, int column) {
  int width = 1;
  for (int row = -1; row < table->rows.count; row++) {
    const Strings lines = wrapped_at(table, row, column, ENTRY_COLUMNS);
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
      entries[nth] = wrapped_at(table, row, part_column(first, nth), ENTRY_COLUMNS);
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

static const char *plain_footnote(const Tables *tables, const Footnote *note) {
  return note->number ? format("[%d] %s", note->number, footnote_text(tables, note))
                      : footnote_text(tables, note);
}

static const char *plain_name(const Definition *definition) {
  return definition->entry.notes.count
             ? format("%s [%s]", definition->name, footnote_marks(&definition->entry))
             : definition->name;
}

static void text_key(Text *text, const Tables *tables, int width) {
  Strings lines = {0};
  if (tables->key.count) PUSH(lines, "\nKey");
  EACH_REF (const Definition *, definition, tables->key) {
    const Strings body = definition->entry.lines;
    wrap_text(&lines, format("  %s", plain_name(definition)), width, "    ");
    EACH (k, body.count) wrap_text(&lines, format("    %s", body.items[k]), width, "    ");
  }
  if (tables->footnotes.count) PUSH(lines, "\nNotes");
  EACH_ITEM (const Footnote *, note, tables->footnotes)
    wrap_text(&lines, format("  %s", plain_footnote(tables, note)), width, "    ");
  EACH (i, lines.count) text_printf(text, "%s\n", lines.items[i]);
}

const char *tables_text(const Tables *tables, int width) {
  Text text = {0};
  text_printf(&text, "%s\n", heading(tables));
  EACH_REF (const Table *, table, tables->tables) {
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
  text_key(&text, tables, width);
  return text_string(&text);
}

static const char *markdown_text(const char *text) {
  return with_backslashes(xml_text(text), "\\`*_[]|~$");
}

static const char *markdown_lines(Strings lines) {
  return marked_up(lines, markdown_text, "&emsp;", "<br>");
}

static void markdown_key(Text *text, const Tables *tables) {
  if (tables->key.count) text_add(text, "\n## Key\n\n| Function | What it does |\n|---|---|\n");
  EACH_REF (const Definition *, definition, tables->key)
    text_printf(text, "| %s | %s |\n", markdown_text(plain_name(definition)),
                markdown_lines(definition->entry.lines));
  if (tables->footnotes.count) text_add(text, "\n## Notes\n\n");
  EACH (i, tables->footnotes.count)
    text_printf(text, "- %s\n", markdown_text(plain_footnote(tables, tables->footnotes.items[i])));
}

const char *tables_markdown(const Tables *tables) {
  Text text = {0};
  text_printf(&text, "# %s\n", markdown_text(heading(tables)));
  EACH_REF (const Table *, table, tables->tables) {
    text_printf(&text, "\n## %s\n\n", markdown_text(table->title));
    for (int row = -1; row < table->rows.count; row++) {
      for (int column = -1; column < table->columns.count; column++)
        text_printf(&text, "| %s ", markdown_lines(plain_lines(entry_in_grid(table, row, column))));
      text_add(&text, "|\n");
      if (row < 0)
        EACH (column, table->columns.count + 1) text_add(&text, column ? "---|" : "|---|");
      if (row < 0) text_add(&text, "\n");
    }
  }
  markdown_key(&text, tables);
  return text_string(&text);
}

static void html_entry(Text *html, const Tables *tables, const char *tag, Entry entry) {
  const char *const line = source_line(tables, entry.place);
  text_printf(html, "<%s%s>", tag, line ? format(" title='%s'", xml_text(line)) : "");

  EACH (i, entry.lines.count) {
    const int spaces = (int)strspn(entry.lines.items[i], " ");
    text_printf(html, "<p%s>%s</p>", spaces ? format(" style='margin-left: %dem'", spaces / 2) : "",
                xml_text(entry.lines.items[i] + spaces));
  }
  if (entry.notes.count) text_printf(html, "<sup>%s</sup>", footnote_marks(&entry));
  text_printf(html, "</%s>", tag);
}

static void html_key(Text *html, const Tables *tables) {
  if (tables->key.count) text_add(html, "<h2>Key</h2>\n<dl>\n");
  EACH_REF (const Definition *, definition, tables->key) {
    const Entry *const entry = &definition->entry;
    text_printf(html, "<div><dt>%s<sup>%s</sup></dt>", xml_text(definition->name),
                footnote_marks(entry));
    html_entry(html, tables, "dd", (Entry){.lines = entry->lines, .place = entry->place});
    text_add(html, "</div>\n");
  }
  if (tables->key.count) text_add(html, "</dl>\n");
  if (tables->footnotes.count) text_add(html, "<h2>Notes</h2>\n");
  EACH_ITEM (const Footnote *, note, tables->footnotes)
    text_printf(html, "<p class='note'>%s%s</p>\n",
                note->number ? format("<sup>%d</sup> ", note->number) : "",
                xml_text(footnote_text(tables, note)));
}

const char *tables_html(const Tables *tables) {
  Text html = {0};
  EACH_REF (const Table *, table, tables->tables) {
    text_printf(&html, "<h2>%s</h2>\n<table>\n", xml_text(table->title));
    for (int row = -1; row < table->rows.count; row++) {
      text_add(&html, row >= 0 && table->rows.items[row].waits ? "<tr class='busy'>" : "<tr>");
      for (int column = -1; column < table->columns.count; column++)
        html_entry(&html, tables, row < 0 || column < 0 ? "th" : "td",
                   entry_in_grid(table, row, column));
      text_add(&html, "</tr>\n");
    }
    text_add(&html, "</table>\n");
  }
  html_key(&html, tables);
  const char *parts[] = {xml_text(heading(tables)), text_string(&html)};
  return fill_pattern(asset("table.html"), &(Strings){parts, COUNT_OF(parts), 0});
}

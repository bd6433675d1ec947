#include "report/extent.h"

#include "base/files.h"

#include <string.h>

enum { LINE_WIDTH = 100, GAP = 2, NEVER_RAN_LINES = 3 };

static const char *span_text(const ReachRow *row, Span span) {
  if (!span.is_any) return "-";
  return row->is_count || span.least == span.most ? format("%d", span.most)
                                                  : format("%d-%d", span.least, span.most);
}

static const char *entry_text(const ReachRow *row, int column) {
  return format("%s / %s", span_text(row, row->whole[column]),
                span_text(row, row->sampled[column]));
}

static int wider(int width, const char *text) {
  return (int)strlen(text) + GAP > width ? (int)strlen(text) + GAP : width;
}

static int column_width(const Reaches *extent, int column) {
  int width = wider(0, extent->properties.items[column]);
  EACH (i, extent->rows.count) width = wider(width, entry_text(&extent->rows.items[i], column));
  return width;
}

/* The columns from `first` on that fit a line. Returns the one after them. */
static int add_columns(Text *text, const Reaches *extent, int first) {
  int label_width = 0;
  EACH (i, extent->rows.count) label_width = wider(label_width, extent->rows.items[i].name);
  int end = first + 1, width = GAP + label_width + column_width(extent, first);
  while (end < extent->properties.count && (width += column_width(extent, end)) <= LINE_WIDTH)
    end++;
  for (int i = -1; i < extent->rows.count; i++) {
    const ReachRow *const row = i < 0 ? NULL : &extent->rows.items[i];
    text_printf(text, "%*s%-*s", GAP, "", label_width, row ? row->name : "");
    for (int column = first; column < end; column++)
      text_printf(text, "%-*s", column + 1 < end ? column_width(extent, column) : 0,
                  row ? entry_text(row, column) : extent->properties.items[column]);
    text_add(text, "\n");
  }
  return end;
}

void grid_text(Text *text, const Reaches *extent) {
  if (!extent->properties.count) return;
  text_add(text, "Each entry gives the largest size that was searched whole, with the other sizes "
                 "small, and\nafter the / the largest that was only sampled, by random runs.\n");
  for (int first = 0; first < extent->properties.count;) first = add_columns(text, extent, first);
  text_add(text, "\n");
}

/* Such as "lrcc.c:40, 52", once for each file. */
static Strings place_words(const Reaches *extent) {
  Strings words = {0};
  EACH (i, extent->never_ran.count) {
    const Place place = extent->never_ran.items[i]->place;
    const Place before = i ? extent->never_ran.items[i - 1]->place : (Place){0};
    if (place.source != before.source)
      PUSH(words, short_place(place));
    else if (place.line != before.line)
      PUSH(words, format("%d", place.line));
  }
  return words;
}

void never_ran_text(Text *text, const Reaches *extent, bool verbose) {
  static const char heading[] = "Code that never ran, and so was not checked:";
  static const char rest[] = " and more; see --verbose";
  if (!extent->never_ran.count) return;
  text_add(text, heading);
  EACH (i, verbose ? extent->never_ran.count : 0)
    text_printf(text, "\n  - %s: %s", short_place(extent->never_ran.items[i]->place),
                printable(extent->never_ran.items[i]->text));
  const Strings words = verbose ? (Strings){0} : place_words(extent);
  size_t used = strlen(heading);
  for (int i = 0, lines = 1; i < words.count; i++) {
    const char *const word = format(" %s%s", words.items[i], i + 1 < words.count ? "," : "");
    const size_t room = LINE_WIDTH - (lines == NEVER_RAN_LINES ? strlen(rest) : 0);
    if (used + strlen(word) > room) {
      text_add(text, lines == NEVER_RAN_LINES ? rest : "\n ");
      if (lines++ == NEVER_RAN_LINES) break;
      used = 1;
    }
    text_add(text, word);
    used += strlen(word);
  }
  text_add(text, "\n");
}

json_t *never_ran_json(const Reaches *extent) {
  json_t *const branches = checked_json(json_array());
  EACH (i, extent->never_ran.count) {
    const BranchInfo *const branch = extent->never_ran.items[i];
    append_json(branches,
                json_pack("{s:s, s:i, s:s}", "file", printable(branch->place.source->path), "line",
                          branch->place.line, "text", printable(branch->text)));
  }
  return branches;
}

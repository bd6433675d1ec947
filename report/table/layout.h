/* What the formats share: the grid of a table, its widths, and its text as markup. */
#pragma once

#include "report/table/table.h"

const char *heading(const Tables *tables);

/* Row -1 has the events, and column -1 the states. */
Entry entry_in_grid(const Table *table, int row, int column);
/* The nth column of the part of a table that starts at `first`. Each part repeats the states. */
int part_column(int first, int nth);
/* The numbers of an entry's footnotes, such as "1,3"; "" if it has none. */
const char *footnote_marks(const Entry *entry);
/* The lines of an entry as plain text, and last its marks in brackets. */
Strings plain_lines(Entry entry);
/* The same in lines of at most `most` characters, as far as its words allow. */
Strings wrapped_at(const Table *table, int row, int column, int most);

/* Such as "tc.c:25", or NULL if there is no place or the style leaves it out. */
const char *source_line(const Tables *tables, Place place);
/* With its file and line. */
const char *footnote_text(const Tables *tables, const Footnote *note);

typedef const char *Escape(const char *text);

/* The lines as one piece of markup, with `indent` for each level of nesting. */
const char *marked_up(Strings lines, Escape *escape, const char *indent, const char *line_break);
const char *with_backslashes(const char *text, const char *special);

#include "report/table/key.h"

#include "report/table/entry.h"

#include <ctype.h>
#include <string.h>

typedef struct {
  const Protocol *protocol;
  LIST(const Function *) functions;

} Named;

/* Going by the printed text, the key has just what a reader can come across. */
static void find_calls(Named *named, const Strings *lines) {
  EACH_ITEM (const char *, line, *lines)
    for (const char *end = line; (end = strchr(end, '(')); end++) {
      const char *start = end;
      while (start > line && (isalnum((unsigned char)start[-1]) || start[-1] == '_')) start--;
      const Symbol *const symbol =
          find_symbol(named->protocol, substring(start, (size_t)(end - start)));
      if (symbol && symbol->kind == SYMBOL_FUNCTION) PUSH_NEW(named->functions, symbol->function);
    }
}

static Definition define(Reading *reading, const Controller *controller, const Function *function) {
  Strings parameters = {0};
  EACH (i, function->parameters.count) PUSH(parameters, function->parameters.items[i]->name);
  const Passage passage = function_passage(reading, controller, function);
  Definition definition = {.name = format("%s(%s)", function->name, join(&parameters, ", ")),
                           .entry = whole_entry(controller, &passage.actions, 0)};
  definition.entry.notes = passage.notes;
  definition.entry.place = function->body->span;
  return definition;
}

/* A function that two controllers call stands twice only if it reads differently at each. */
static void add_definition(Tables *tables, Definition definition, const Controller *controller) {
  EACH_REF (const Definition *, known, tables->key) {
    if (!equal(known->name, definition.name)) continue;
    if (same_entry(&known->entry, &definition.entry)) return;
    definition.name = format("%s at %s", definition.name, controller->name);
  }
  PUSH(tables->key, definition);
}

void add_key(Tables *tables, Reading *reading, const Controller *controller) {
  Named named = {.protocol = tables->protocol};
  EACH_REF (const Table *, table, tables->tables) {
    if (table->controller != controller) continue;
    find_calls(&named, &table->columns);
    EACH_REF (const TableRow *, found, table->rows) {
      const Strings waits = STRINGS(found->waits);
      find_calls(&named, &waits);
      EACH (column, table->columns.count) find_calls(&named, &found->entries[column].lines);
    }
  }
  EACH (i, named.functions.count) {
    const Definition definition = define(reading, controller, named.functions.items[i]);
    find_calls(&named, &definition.entry.lines);
    add_definition(tables, definition, controller);
  }
}

static void number_notes(Tables *tables, const Entry *entry) {
  EACH_ITEM (Footnote *, note, entry->notes) {
    if (note->number) continue;
    PUSH(tables->footnotes, note);
    note->number = tables->footnotes.count;
  }
}

void add_footnotes(Tables *tables, const Reading *reading) {
  EACH_REF (const Table *, table, tables->tables)
    EACH_REF (const TableRow *, row, table->rows)
      EACH (column, table->columns.count) number_notes(tables, &row->entries[column]);
  EACH (i, tables->key.count) number_notes(tables, &tables->key.items[i].entry);
  const Footnotes *const all = &reading->annotations.all;
  EACH (i, all->count)
    if (all->items[i]->is_general) PUSH(tables->footnotes, all->items[i]);
}

#include "gen/dsl/name_table.h"

#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

enum { BUCKETS = 4096 };

typedef struct NameEntry {
  const char *name;
  void *value;
  struct NameEntry *next;
} NameEntry;

static size_t bucket_of(const char *name) { return XXH3_64bits(name, strlen(name)) % BUCKETS; }

static NameEntry *find_entry(const NameTable *table, const char *name) {
  NameEntry *entry = table->buckets ? table->buckets[bucket_of(name)] : NULL;
  while (entry && !equal(entry->name, name)) entry = entry->next;
  return entry;
}

void *look_up_name(const NameTable *table, const char *name) {
  const NameEntry *const entry = find_entry(table, name);
  return entry ? entry->value : NULL;
}

void add_name(NameTable *table, const char *name, void *value) {
  NameEntry *const known = find_entry(table, name);
  if (known) {
    known->value = value;
    return;
  }
  if (!table->buckets) table->buckets = NEW_ARRAY(NameEntry *, BUCKETS);
  NameEntry **const bucket = &table->buckets[bucket_of(name)];
  *bucket = NEW_WITH(NameEntry, .name = name, .value = value, .next = *bucket);
}

/* A map from names to anything, in the arena. Zero is the empty map. */
#pragma once

#include "base/text.h"

typedef struct {
  struct NameEntry **buckets;
} NameTable;

/* The value last given to the name, or NULL. */
void *look_up_name(const NameTable *table, const char *name);
void add_name(NameTable *table, const char *name, void *value);

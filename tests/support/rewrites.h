/* Edits to a protocol's source that keep its meaning. */
#pragma once

#include "gen/dsl/protocol.h"

typedef struct {
  const char *kind; /* Such as "if to ?:". */
  Place place;      /* What it replaces. */
  const char *replacement;
  const char *appended; /* Declarations, for the end of that file. */
} Rewrite;

typedef LIST(Rewrite) Rewrites;

/* `serial` goes into the names that they declare. */
Rewrites find_rewrites(const Protocol *protocol, int serial);
/* NULL if the result has errors. */
const Protocol *rewritten(const Protocol *protocol, const Rewrite *rewrite,
                          Diagnostics *diagnostics);

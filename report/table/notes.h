/* The comments of a protocol that mark a departure from its source or an extension of it. */
#pragma once

#include "gen/dsl/protocol.h"

enum { MAX_NOTES = 999 };

typedef struct {
  const char *text; /* From "Departure" or "Extension" to the end of the comment. */
  Place place;
  bool is_general; /* It stands before no cell, function or statement. */
  int number;      /* Of its footnote; 0 until some entry refers to it. */
} Footnote;

typedef LIST(Footnote *) Footnotes;

typedef struct {
  const Source *source;
  Footnote **at_token; /* By the offset at which a token starts. */
} NotedSource;

typedef struct {
  Footnotes all;
  LIST(NotedSource) sources;
} Annotations;

/* Exits with status 2 if there are more than a page could number. */
Annotations read_notes(const Protocol *protocol);
/* The innermost note about the code that starts at `place`, or NULL. */
Footnote *note_at(const Annotations *annotations, Place place);
/* Unless it is NULL, or there already. */
void add_note(Footnotes *notes, Footnote *note);

/* Macros without parameters, and the conditions of #if. */
#pragma once

#include "gen/dsl/lex.h"
#include "gen/dsl/name_table.h"

typedef struct {
  NameTable table;
  int changes; /* How often one was defined or removed. */
  int tokens;  /* All that were ever added or replaced, against the limit. */
  Diagnostics *diagnostics;
} Macros;

/* With no body, removes the macro. */
void define_macro(Macros *macros, const char *name, const Tokens *body);
bool is_defined(const Macros *macros, const char *name);
/* The value of `changes` when the name's meaning last changed; 0 if it never did. */
int last_change(const Macros *macros, const char *name);
/* Adds a token, or what it stands for, which then has its place. Reports an invalid one. */
void add_expanded(Macros *macros, Tokens *tokens, Token token);
/* Whether there are too many tokens or errors to go on. */
bool is_exhausted(const Macros *macros);
/* The truth of the rest of an #if line. */
bool condition_holds(Macros *macros, const Tokens *line, Place directive);

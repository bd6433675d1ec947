/* The tokens of one file, as C has them before its directives are obeyed. */
#pragma once

#include "gen/dsl/lex.h"

typedef struct {
  const Source *source;
  const char *text;   /* With each line that ends in a backslash joined to the next. */
  const int *offsets; /* For each byte of it, where that is in the source; NULL if the same. */
  int at;
  int line, counted; /* The line of the source's byte `counted`. */
  Strings *warnings;
} Scanner;

Scanner new_scanner(const Source *source, Strings *warnings);
/* What is no token of the DSL is a TOKEN_INVALID, which only matters if it is not skipped. */
Token scan_token(Scanner *scanner);
/* Whether only white space and comments are left on this line. */
bool at_line_end(Scanner *scanner);
/* A "file" or <file> as a TOKEN_STRING, or else the next token as a TOKEN_INVALID. */
Token scan_file_name(Scanner *scanner);
/* Whether this character comes next, with no space before it. */
bool touches(const Scanner *scanner, char character);

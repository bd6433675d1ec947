/* Turns a protocol file and those it includes into one list of tokens. */
#pragma once

#include "base/source.h"

enum { MAX_NAME_LENGTH = 255, MAX_INCLUDED_FILES = 64, MAX_NUMBER = 65535 };

typedef enum { TOKEN_END, TOKEN_NAME, TOKEN_NUMBER, TOKEN_STRING, TOKEN_PUNCTUATION } TokenKind;

typedef struct {
  TokenKind kind;
  const char *text; /* A string's is without its quotes. */
  int number;
  Place place;
} Token;

typedef LIST(Token) Tokens;
typedef LIST(const Source *) Sources;

/* A bundled protocol file by its path under protocols/, or NULL. */
const Source *bundled_source(const char *path);

/* Ends with TOKEN_END. Each file read is added to `sources`, and is read only once. If `saved` is
   not NULL, an included file is taken from it, and never from the disk. */
Tokens lex(const Source *source, const Sources *saved, Sources *sources, Diagnostics *diagnostics);

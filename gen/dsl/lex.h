/* Turns a protocol file and those it includes into one list of tokens, obeying C's directives. */
#pragma once

#include "base/source.h"

enum {
  MAX_NAME_LENGTH = 255,
  MAX_INCLUDED_FILES = 64,
  MAX_NUMBER = 65535,
  MAX_NESTING = 200,
  MAX_TOKENS = 2000000,
};

typedef enum {
  TOKEN_END,
  TOKEN_NAME,
  TOKEN_NUMBER,
  TOKEN_STRING,
  TOKEN_PUNCTUATION,
  TOKEN_INVALID, /* Its text is the error. The parser never sees one. */
} TokenKind;

typedef struct {
  TokenKind kind;
  int number;
  const char *text; /* A string's is without its quotes. */
  const char *remedy;
  Place place;
  bool starts_line;
} Token;

/* Whether it is this name or punctuation. */
bool token_is(const Token *token, const char *text);

typedef LIST(Token) Tokens;
typedef LIST(const Source *) Sources;

/* How the path of a bundled file starts. */
#define BUNDLED_PREFIX "<protocheck>/"

bool is_bundled(const Source *source);

/* A bundled protocol file by its path under protocols/, or NULL. */
const Source *bundled_source(const char *path);

/* Ends with TOKEN_END. Each file read is added to `sources`. If `saved` is
   not NULL, an included file is taken from it, and never from the disk. */
Tokens lex(const Source *source, const Sources *saved, Sources *sources, Diagnostics *diagnostics);

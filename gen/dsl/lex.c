#include "gen/dsl/lex.h"

#include "base/bundled.h"
#include "base/files.h"

#include <ctype.h>
#include <string.h>
#include <unistd.h>

#define BUNDLED_PREFIX "<protocheck>/"

typedef struct {
  Tokens tokens;
  const Sources *saved;
  Sources *sources;
  Diagnostics *diagnostics;
} Lexer;

typedef struct {
  const Source *source;
  const char *at;
  int line;
} Cursor;

static void lex_source(Lexer *lexer, const Source *source);

static Place place_at(const Cursor *cursor, size_t length) {
  return (Place){cursor->source, (int)(cursor->at - cursor->source->text), (int)length,
                 cursor->line};
}

static void advance(Cursor *cursor, size_t length) {
  for (; length && *cursor->at; length--) cursor->line += *cursor->at++ == '\n';
}

const Source *bundled_source(const char *path) {
  const BundledFile *const file = bundled_file(format("protocols/%s", path));
  const char *error = NULL;
  return file ? source_decode(format(BUNDLED_PREFIX "%s", path), file->bytes, file->size, &error)
              : NULL;
}

/* The path of `name` beside `includer`, with leading "../" resolved inside the bundle. */
static const char *path_beside(const char *includer, const char *name) {
  if (name[0] == '/' || !strchr(includer, '/')) return name;
  const char *folder = directory_name(includer);
  for (; starts_with(folder, BUNDLED_PREFIX) && starts_with(name, "../"); name += 3)
    folder = directory_name(folder);
  return format("%s/%s", folder, name);
}

static const Source *find_source(const Sources *sources, const char *path) {
  EACH (i, sources->count)
    if (equal(sources->items[i]->path, path)) return sources->items[i];
  return NULL;
}

/* Looks beside the including file, then among the bundled protocols. */
static const Source *included_source(const Lexer *lexer, const Source *includer, const char *name,
                                     const char **error) {
  const char *const beside = path_beside(includer->path, name);
  while (starts_with(name, "../")) name += 3;
  const char *const in_bundle =
      starts_with(beside, BUNDLED_PREFIX) ? beside + strlen(BUNDLED_PREFIX) : name;
  const Source *source = NULL;
  if (lexer->saved) {
    source = find_source(lexer->saved, beside);
    if (!source) source = find_source(lexer->saved, format(BUNDLED_PREFIX "%s", in_bundle));
  } else if (!starts_with(beside, BUNDLED_PREFIX) && access(beside, F_OK) == 0) {
    if (is_regular_file(beside)) return source_read(beside, error);
  } else {
    source = bundled_source(in_bundle);
    if (!source) source = bundled_source(format("pitfalls/%s", name));
  }
  if (!source) *error = format("cannot find the file '%s'", printable(name));
  return source;
}

static void include(Lexer *lexer, const Cursor *cursor, const char *name, Place place) {
  if (equal(base_name(name), "protocheck.h")) return;
  const char *error = NULL;
  const Source *const source = included_source(lexer, cursor->source, name, &error);
  if (!source) {
    diagnose(lexer->diagnostics, place,
             "name a file beside this one, or a bundled one such as \"msi.c\"", "%s", error);
    return;
  }
  /* By contents, since one file has many paths. */
  EACH (i, lexer->sources->count)
    if (equal(lexer->sources->items[i]->text, source->text)) {
      if (equal(source->text, cursor->source->text))
        diagnose(lexer->diagnostics, place,
                 "rename this file, so that the name finds the other one",
                 "this file includes itself");
      return;
    }
  if (lexer->sources->count < MAX_INCLUDED_FILES)
    lex_source(lexer, source);
  else
    diagnose(lexer->diagnostics, place, "join some of them", "more than the limit of %d files",
             MAX_INCLUDED_FILES);
}

static void directive(Lexer *lexer, Cursor *cursor) {
  const size_t length = strcspn(cursor->at, "\n");
  const Place place = place_at(cursor, length);
  const char *word = cursor->at + 1 + strspn(cursor->at + 1, " \t");
  if (starts_with(word, "include")) {
    word += strlen("include");
    word += strspn(word, " \t");
    const size_t name_length = *word == '"' || *word == '<' ? strcspn(word + 1, "\">\n") : 0;
    if (name_length && word[name_length + 1] != '\n') {
      include(lexer, cursor, substring(word + 1, name_length), place);
      cursor->at = word + name_length + 2;
      return;
    }
    diagnose(lexer->diagnostics, place, "write #include \"file.c\"",
             "#include needs a file name in quotes");
  } else if (!starts_with(word, "pragma once")) {
    diagnose(lexer->diagnostics, place,
             "use PARAMETER for a constant and a static function for shared code",
             "the directive #%.*s is not part of the DSL",
             (int)strspn(word, "abcdefghijklmnopqrstuvwxyz"), word);
  }
  advance(cursor, length);
}

static void add_token(Lexer *lexer, Cursor *cursor, TokenKind kind, size_t length) {
  Token token = {kind, substring(cursor->at, length), 0, place_at(cursor, length)};
  int64_t number = 0;
  if (kind == TOKEN_STRING) token.text = printable(substring(cursor->at + 1, length - 2));
  if (kind == TOKEN_NAME && length > MAX_NAME_LENGTH) {
    diagnose(lexer->diagnostics, token.place, "shorten it",
             "this name is longer than the limit of %d characters", MAX_NAME_LENGTH);
    token.text = substring(cursor->at, MAX_NAME_LENGTH);
  }
  if (kind == TOKEN_NUMBER &&
      ((length > 1 && *token.text == '0') || !parse_integer(token.text, 0, MAX_NUMBER, &number)))
    diagnose(lexer->diagnostics, token.place, format("write a decimal number up to %d", MAX_NUMBER),
             "this is not a number of the DSL");
  token.number = (int)number;
  PUSH(lexer->tokens, token);
  advance(cursor, length);
}

static void string(Lexer *lexer, Cursor *cursor) {
  size_t end = 1;
  while (cursor->at[end] != '"' && cursor->at[end] != '\n')
    end += cursor->at[end] == '\\' && cursor->at[end + 1] != '\n' ? 2 : 1;
  if (cursor->at[end] == '"') {
    add_token(lexer, cursor, TOKEN_STRING, end + 1);
    return;
  }
  diagnose(lexer->diagnostics, place_at(cursor, 1), "add the closing quote",
           "this string does not end");
  advance(cursor, end);
}

static void comment(Lexer *lexer, Cursor *cursor) {
  const char *const end =
      cursor->at[1] == '/' ? strchr(cursor->at, '\n') : strstr(cursor->at + 2, "*/");
  if (!end)
    diagnose(lexer->diagnostics, place_at(cursor, 2), "add */", "this comment does not end");
  advance(cursor, end ? (size_t)(end - cursor->at) + (*end == '*' ? 2 : 0) : SIZE_MAX);
}

static size_t punctuation_length(const char *at) {
  static const char *const pairs[] = {"==", "!=", "<=", ">=", "&&", "||", "++", "--",
                                      "+=", "-=", "|=", "&=", "->", "<<", ">>"};
  EACH (i, COUNT_OF(pairs))
    if (starts_with(at, pairs[i])) return 2;
  return strchr("(){}[];,.?:!~=<>+-*/%|&^", *at) != NULL;
}

static void lex_source(Lexer *lexer, const Source *source) {
  PUSH(*lexer->sources, source);
  for (Cursor cursor = {source, source->text, 1}; *cursor.at;) {
    const char *const at = cursor.at;
    size_t word = 0;
    while (isalnum((unsigned char)at[word]) || at[word] == '_') word++;
    if (word)
      add_token(lexer, &cursor, isdigit((unsigned char)*at) ? TOKEN_NUMBER : TOKEN_NAME, word);
    else if (isspace((unsigned char)*at))
      advance(&cursor, 1);
    else if (starts_with(at, "//") || starts_with(at, "/*"))
      comment(lexer, &cursor);
    else if (*at == '#')
      directive(lexer, &cursor);
    else if (*at == '"')
      string(lexer, &cursor);
    else if (punctuation_length(at))
      add_token(lexer, &cursor, TOKEN_PUNCTUATION, punctuation_length(at));
    else {
      diagnose(lexer->diagnostics, place_at(&cursor, 1),
               "outside comments and strings, use ASCII letters, digits and C's operators",
               "this character is not part of the DSL");
      do advance(&cursor, 1);
      while (*cursor.at & 0x80);
    }
  }
}

Tokens lex(const Source *source, const Sources *saved, Sources *sources, Diagnostics *diagnostics) {
  Lexer lexer = {.saved = saved, .sources = sources, .diagnostics = diagnostics};
  lex_source(&lexer, source);
  Place end = {source, 0, 1, 1};
  if (lexer.tokens.count) end = lexer.tokens.items[lexer.tokens.count - 1].place;
  PUSH(lexer.tokens, (Token){TOKEN_END, "the end of the file", 0, end});
  return lexer.tokens;
}

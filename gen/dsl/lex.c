#include "gen/dsl/lex.h"

#include "base/bundled.h"
#include "base/files.h"
#include "base/stop.h"
#include "gen/dsl/macros.h"
#include "gen/dsl/released_names.h"
#include "gen/dsl/scan.h"

#include <limits.h>
#include <string.h>
#include <unistd.h>

typedef struct {
  const Source *source;
  int changes; /* Of macros, when it was last read to its end; INT_MAX if it is never read again. */
} Reading;

typedef struct {
  Tokens tokens;
  const Sources *saved;
  Sources *sources;
  LIST(Reading *) readings;
  int inclusions;
  Macros macros;
  NameTable own_macros; /* Those that the user's files have defined. */
  Diagnostics *diagnostics;
} Lexer;

/* An #if that is not yet closed. */
typedef struct {
  Place place;
  bool active, was_active, has_else;
} Conditional;

typedef struct {
  Scanner scanner;
  LIST(Conditional) conditionals;
  bool only_once;
} File;

static void lex_source(Lexer *lexer, Reading *reading);

bool token_is(const Token *token, const char *text) {
  return (token->kind == TOKEN_NAME || token->kind == TOKEN_PUNCTUATION) && *token->text == *text &&
         equal(token->text, text);
}

const Source *bundled_source(const char *path) {
  const BundledFile *const file = bundled_file(format("protocols/%s", path));
  const char *error = NULL;
  return file ? source_decode(format(BUNDLED_PREFIX "%s", path), file->bytes, file->size, &error)
              : NULL;
}

bool is_bundled(const Source *source) { return starts_with(source->path, BUNDLED_PREFIX); }

/* The path of `name` beside `includer`, with leading "../" resolved inside the bundle. */
static const char *path_beside(const char *includer, const char *name) {
  if (name[0] == '/' || !strchr(includer, '/')) return name;
  const char *folder = directory_name(includer);
  for (; starts_with(folder, BUNDLED_PREFIX) && starts_with(name, "../"); name += 3)
    folder = directory_name(folder);
  return format("%s/%s", folder, name);
}

static const Source *find_source(const Sources *sources, const char *path) {
  EACH_ITEM (const Source *, source, *sources)
    if (equal(source->path, path)) return source;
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
    if (!source) source = find_source(lexer->saved, format(BUNDLED_PREFIX "pitfalls/%s", name));
  } else if (!starts_with(beside, BUNDLED_PREFIX) && access(beside, F_OK) == 0) {
    if (is_regular_file(beside)) return source_read(beside, error);
  } else {
    source = bundled_source(in_bundle);
    if (!source) source = bundled_source(format("pitfalls/%s", name));
  }
  if (!source) *error = format("cannot find the file '%s'", printable(name));
  return source;
}

/* A file is read once, unless a macro that it mentions has changed, as C would then see another
   text. */
static bool reads_differently(const Lexer *lexer, const Reading *reading) {
  if (reading->changes >= lexer->macros.changes) return false;
  const ArenaMark mark = arena_mark();
  Scanner scanner = new_scanner(reading->source, &(Strings){0});
  bool differs = false;
  for (Token token; !differs && (token = scan_token(&scanner)).kind != TOKEN_END;)
    differs =
        token.kind == TOKEN_NAME && last_change(&lexer->macros, token.text) > reading->changes;
  arena_release(mark);
  return differs;
}

static Reading *reading_of(Lexer *lexer, const Source *source) {
  /* By contents, since one file has many paths. */
  EACH_ITEM (Reading *, known, lexer->readings)
    if (known->source->length == source->length && equal(known->source->text, source->text))
      return reads_differently(lexer, known) ? known : NULL;
  Reading *const added = NEW_WITH(Reading, .source = source);
  PUSH(lexer->readings, added);
  PUSH(*lexer->sources, source);
  return added;
}

/* What these declare is either built in, or refused by name where it is used. */
static bool is_standard_header(const char *name) {
  return strstr(" stdbool.h stdint.h stddef.h inttypes.h assert.h ", format(" %s ", name));
}

static void include(Lexer *lexer, const Source *includer, Token name) {
  stop_if_asked();
  if (name.kind == TOKEN_INVALID) add_expanded(&lexer->macros, &lexer->tokens, name);
  if (name.kind == TOKEN_INVALID || equal(base_name(name.text), "protocheck.h")) return;
  const char *error = NULL;
  const Source *const source = included_source(lexer, includer, name.text, &error);
  if (!source && is_standard_header(name.text)) return;
  if (!source) {
    if (includer->text[name.place.offset] == '<')
      error = format("the header <%s> is not part of the DSL", printable(name.text));
    diagnose(
        lexer->diagnostics, name.place,
        "name a file beside this one, a bundled one such as \"msi.c\", <stdbool.h> or <stdint.h>",
        "%s", error);
    return;
  }
  if (equal(source->text, includer->text))
    diagnose(lexer->diagnostics, name.place,
             "rename this file, so that the name finds the other one", "this file includes itself");
  Reading *const reading = reading_of(lexer, source);
  if (reading && ++lexer->inclusions > MAX_INCLUDED_FILES)
    diagnose(lexer->diagnostics, name.place, "join some of them",
             "more included files than the limit of %d", MAX_INCLUDED_FILES);
  else if (reading)
    lex_source(lexer, reading);
}

static Tokens rest_of_line(File *file) {
  Tokens tokens = {0};
  stop_if_asked();
  while (!at_line_end(&file->scanner)) PUSH(tokens, scan_token(&file->scanner));
  return tokens;
}

static bool is_active(const File *file) {
  return !file->conditionals.count || file->conditionals.items[file->conditionals.count - 1].active;
}

/* The name after a directive, or NULL. */
static const char *macro_name(Lexer *lexer, File *file, const Token *word) {
  const Token name = at_line_end(&file->scanner) ? (Token){0} : scan_token(&file->scanner);
  if (name.kind == TOKEN_NAME) return name.text;
  diagnose(lexer->diagnostics, word->place, "add one", "#%s needs a name", word->text);
  return NULL;
}

static bool test_holds(Lexer *lexer, File *file, const Token *word) {
  if (token_is(word, "else")) return true;
  if (token_is(word, "if") || token_is(word, "elif")) {
    const Tokens line = rest_of_line(file);
    return condition_holds(&lexer->macros, &line, word->place);
  }
  const char *const name = macro_name(lexer, file, word);
  return name && is_defined(&lexer->macros, name) == token_is(word, "ifdef");
}

/* False if the directive is no #if or one of its kin. */
static bool conditional(Lexer *lexer, File *file, const Token *word) {
  if (token_is(word, "if") || token_is(word, "ifdef") || token_is(word, "ifndef")) {
    const Conditional opened = {.place = word->place, .was_active = !is_active(file)};
    PUSH(file->conditionals, opened);
  } else if (!token_is(word, "elif") && !token_is(word, "else") && !token_is(word, "endif")) {
    return false;
  }
  Conditional *const open =
      file->conditionals.count ? &file->conditionals.items[file->conditionals.count - 1] : NULL;
  if (open && token_is(word, "endif")) {
    file->conditionals.count--;
  } else if (!open || open->has_else) {
    diagnose(lexer->diagnostics, word->place, "remove it, or add the #if", "this #%s has no #if",
             word->text);
  } else {
    open->active = !open->was_active && test_holds(lexer, file, word);
    open->was_active |= open->active;
    open->has_else = token_is(word, "else");
  }
  return true;
}

static void define(Lexer *lexer, File *file, const Token *word) {
  const char *const name = macro_name(lexer, file, word);
  if (!name) return;
  if (token_is(word, "define") && touches(&file->scanner, '('))
    diagnose(lexer->diagnostics, word->place, "write a static function",
             "the function-like macro '%s' is not part of the DSL", name);
  const Tokens body = rest_of_line(file);
  if (!is_bundled(word->place.source)) add_name(&lexer->own_macros, name, lexer);
  define_macro(&lexer->macros, name, token_is(word, "define") ? &body : NULL);
}

static void directive(Lexer *lexer, File *file) {
  if (at_line_end(&file->scanner)) return;
  const Token word = scan_token(&file->scanner);
  if (conditional(lexer, file, &word) || !is_active(file)) {
    rest_of_line(file);
  } else if (token_is(&word, "include")) {
    include(lexer, file->scanner.source, scan_file_name(&file->scanner));
  } else if (token_is(&word, "define") || token_is(&word, "undef")) {
    define(lexer, file, &word);
  } else {
    const Tokens rest = rest_of_line(file);
    if (token_is(&word, "pragma") && rest.count && token_is(rest.items, "once"))
      file->only_once = true;
    else if (token_is(&word, "error"))
      diagnose(lexer->diagnostics, word.place, "see the condition around it", "#error is reached");
    else
      diagnose(lexer->diagnostics, word.place,
               "the directives are #include, #define, #undef, #if and its kin, and #pragma once",
               "the directive #%s is not part of the DSL",
               word.kind == TOKEN_NAME ? word.text : "");
  }
}

static void add_token(Lexer *lexer, Token token) {
  if (token.kind == TOKEN_NAME && is_bundled(token.place.source) &&
      look_up_name(&lexer->own_macros, token.text) && name_gives_way(lexer->sources, token.text))
    PUSH(lexer->tokens, token);
  else
    add_expanded(&lexer->macros, &lexer->tokens, token);
}

static void lex_source(Lexer *lexer, Reading *reading) {
  File file = {.scanner = new_scanner(reading->source, &lexer->diagnostics->warnings)};
  reading->changes = INT_MAX;
  for (Token token;
       !is_exhausted(&lexer->macros) && (token = scan_token(&file.scanner)).kind != TOKEN_END;) {
    if (token_is(&token, "#") && (token.starts_line || is_active(&file)))
      directive(lexer, &file);
    else if (is_active(&file))
      add_token(lexer, token);
  }
  if (file.conditionals.count && !is_exhausted(&lexer->macros))
    diagnose(lexer->diagnostics, file.conditionals.items[file.conditionals.count - 1].place,
             "add #endif", "this #if does not end");
  if (!file.only_once) reading->changes = lexer->macros.changes;
}

Tokens lex(const Source *source, const Sources *saved, Sources *sources, Diagnostics *diagnostics) {
  Lexer lexer = {.saved = saved,
                 .sources = sources,
                 .macros = {.diagnostics = diagnostics},
                 .diagnostics = diagnostics};
  lex_source(&lexer, reading_of(&lexer, source));
  Place end = {.source = source, .length = 1, .line = 1};
  if (lexer.tokens.count) end = lexer.tokens.items[lexer.tokens.count - 1].place;
  PUSH(lexer.tokens, (Token){.kind = TOKEN_END, .text = "the end of the file", .place = end});
  return lexer.tokens;
}

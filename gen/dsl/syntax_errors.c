/* What the parser says when it cannot go on, and how it finds its feet again. */
#include "gen/dsl/parse.h"

#include "base/stop.h"
#include "gen/dsl/check.h"

#include <string.h>

/* The rest of C, each with what to write in its place. */
static const struct {
  const char *words, *what, *remedy;
} foreign[] = {
    {" for do ", "", "use while around an await, or FOR_EACH"},
    {" goto continue ", "", "use if, or return from a function"},
    {" break ", " outside a switch", "end a loop by its condition, or return from a function"},
    {" case default ", " outside a switch", "put the label directly inside the braces of a switch"},
    {" switch ", " without braces", "write switch (x) { case A: ... }"},
    {" else ", " without an if", "put braces around the statements after the if"},
    {" struct union ", "", "declare a record, with PER_LINE or the like"},
    {" typedef ", "", "write the type out, or name it with #define"},
    {" float double ", "", "use whole numbers"},
    {" extern volatile register auto restrict _Atomic _Noreturn _Alignas _Thread_local "
     "__attribute__ asm ",
     "", "leave it out"},
    {" sizeof _Alignof _Generic ", "", "write the number"},
    {" _Static_assert static_assert ", "", "use assert in a cell, or #if and #error"},
    {" NULL ", "", "write nobody, nowhere or NO_VALUE"},
    {" [ ] ", ", for arrays,", "for a list, declare a QUEUE; for each line or thread, a record"},
    {" * & -> ", ", for pointers,", "pass values, and keep what changes in a record"},
    {" / % /= %= ", "", "there is no division; compare, or count with + and -"},
    {" ^ << >> ^= <<= >>= ", "", "there are no bit operations; use bool fields or a cache_set"},
    {" ... ", "", "give each parameter a type and a name"},
    {" = += -= *= |= &= ++ -- ", " inside an expression",
     "make it a statement of its own; to compare, write =="},
};

bool diagnose_foreign(Diagnostics *diagnostics, Place place, const char *word) {
  const char *const spaced = format(" %s ", word);
  EACH (i, COUNT_OF(foreign)) {
    if (!strstr(foreign[i].words, spaced)) continue;
    diagnose(diagnostics, place, foreign[i].remedy, "C's '%s'%s is not part of the DSL", word,
             foreign[i].what);
    return true;
  }
  return false;
}

void refuse_foreign(Parser *parser, const Token *token) {
  if ((token->kind == TOKEN_NAME || token->kind == TOKEN_PUNCTUATION) &&
      diagnose_foreign(parser->diagnostics, token->place, token->text))
    longjmp(*parser->recovery, 1);
}

void syntax_error(Parser *parser, Place place, const char *remedy, const char *message) {
  diagnose(parser->diagnostics, place, remedy, "%s", message);
  longjmp(*parser->recovery, 1);
}

void within_limit(Parser *parser, int count, int limit, const char *what) {
  if (count >= limit)
    syntax_error(parser, parser->token[-1].place, "simplify the protocol",
                 format("more %s than the limit of %d", what, limit));
}

/* C that is told by where a token stands, and not by the token alone. */
static void refuse_misplaced(Parser *parser, const char *what) {
  const Token *const token = parser->token;
  const bool wants_end = equal(what, "';'"), wants_operand = equal(what, "an expression");
  if (token_is(token, ",") && (wants_end || equal(what, "')'")) && parser->nesting)
    syntax_error(parser, token->place, "write separate statements",
                 "C's comma operator is not part of the DSL");
  if (token_is(token, ":") && wants_end)
    syntax_error(parser, token->place, "use if in place of goto, and COUNTER(most) for a few bits",
                 "C's labels and bit-fields are not part of the DSL");
  if (token_is(token, "{") && wants_operand)
    syntax_error(parser, token->place, "give one value, without braces",
                 "C's initialiser lists are not part of the DSL");
  if (token->kind == TOKEN_STRING && wants_operand)
    syntax_error(parser, token->place, "say it in a comment",
                 "C's strings, in an expression, are not part of the DSL");
  if (wants_end && token->kind == TOKEN_NAME && token[-1].kind == TOKEN_NAME &&
      !token->starts_line &&
      (token[-1].starts_line || token_is(token - 2, ";") || token_is(token - 2, "{") ||
       token_is(token - 2, "}")))
    syntax_error(parser, token[-1].place, "use one of the types of docs/dsl.md",
                 format("the type '%s' is not part of the DSL", token[-1].text));
}

static _Noreturn void unexpected(Parser *parser, const char *what) {
  const Token *const token = parser->token;
  const bool after_last = equal(what, "';'");
  if (token->kind == TOKEN_PUNCTUATION && !(after_last && token->starts_line))
    refuse_foreign(parser, token);
  refuse_misplaced(parser, what);
  const char *const found = token->kind == TOKEN_END ? token->text : format("'%s'", token->text);
  syntax_error(parser, after_last ? token[-1].place : token->place,
               format("add %s%s", what, after_last ? " after this" : ""),
               format("expected %s before %s", what, found));
}

void expect_token(Parser *parser, const char *text) {
  if (!accept_token(parser, text)) unexpected(parser, format("'%s'", text));
}

const Token *expect_kind(Parser *parser, TokenKind kind, const char *what) {
  if (parser->token->kind != kind) unexpected(parser, what);
  return parser->token++;
}

static void skip_statement(Parser *parser) {
  const Token *const first = parser->token;
  const bool ends_in_while = token_is(first, "do");
  for (int braces = 0, parentheses = 0; parser->token->kind != TOKEN_END; parser->token++) {
    if (at_token(parser, "}") && !braces && parser->token != first) return;
    braces += at_token(parser, "{") - at_token(parser, "}");
    parentheses += at_token(parser, "(") - at_token(parser, ")");
    const Token *const next = parser->token + 1;
    const bool has_declarator = next->kind == TOKEN_NAME && token_is(next + 1, ";");
    const bool ends =
        (at_token(parser, "}") && !has_declarator) || (at_token(parser, ";") && parentheses <= 0);
    if (braces <= 0 && ends && !token_is(next, "else") &&
        !(ends_in_while && token_is(next, "while"))) {
      parser->token++;
      return;
    }
  }
}

bool parse_or_skip(Parser *parser, void (*parse)(Parser *, void *), void *context) {
  stop_if_asked();
  if (has_many_errors(parser->diagnostics)) {
    parser->token = parser->end;
    return false;
  }
  const Parser before = *parser;
  jmp_buf recovery;
  parser->recovery = &recovery;
  if (setjmp(recovery)) {
    *parser = before;
    skip_statement(parser);
    return false;
  }
  parse(parser, context);
  parser->recovery = before.recovery;
  return true;
}

typedef struct {
  const Token *brace;
  int indentation; /* Of the line on which its statement starts. */
} Opening;

static int indentation_of(const Token *token) {
  int width = 0;
  const char *const text = token->place.source->text;
  for (int at = token->place.offset - 1; at >= 0 && (text[at] == ' ' || text[at] == '\t'); at--)
    width += text[at] == '\t' ? 8 : 1;
  return width;
}

/* How many braces may be open at this token; -1 for any number. */
static int deepest_for(const Token *token) {
  if (token->kind != TOKEN_NAME || !token_is(token + 1, "(")) return -1;
  if (token_is(token, "CONTROLLER") || token_is(token, "INVARIANT")) return 0;
  return token_is(token, "ON") || token_is(token, "REPLACE") ? 1 : -1;
}

/* Counting says only that some brace is left open. The layout says which: the first whose partner
   stands further left than its own statement, or in which the next cell or table begins. */
const Token *unclosed_brace(const Tokens *tokens) {
  Opening open[MAX_NESTING + 2];
  const Token *suspect = NULL;
  int depth = 0, parentheses = 0, indentation = 0;
  EACH (i, tokens->count - 1) {
    const Token *const token = &tokens->items[i];
    if (token->starts_line && parentheses <= 0) indentation = indentation_of(token);
    parentheses += token_is(token, "(") - token_is(token, ")");
    const bool closes = token_is(token, "}") && depth;
    const int deepest = deepest_for(token);
    if (!suspect && ((closes && token->starts_line && indentation < open[depth - 1].indentation) ||
                     (deepest >= 0 && depth > deepest)))
      suspect = open[depth - 1].brace;
    depth -= closes;
    if (!token_is(token, "{")) continue;
    if (depth == COUNT_OF(open)) return NULL; /* The parser names that limit. */
    open[depth++] = (Opening){token, indentation};
  }
  return !depth ? NULL : suspect ? suspect : open[depth - 1].brace;
}

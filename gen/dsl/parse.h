/* The parser: declarations in parse.c, statements and expressions in parse_code.c. */
#pragma once

#include "gen/dsl/protocol.h"

#include <setjmp.h>

/* Reports what it can, and goes on. False if the declarations are too damaged to check. */
bool parse_protocol(Protocol *protocol, const Tokens *tokens, Diagnostics *diagnostics);

typedef struct {
  Protocol *protocol;
  Diagnostics *diagnostics;
  const Token *token;
  int nesting;
  jmp_buf *recovery; /* Where a syntax error goes on. */
} Parser;

_Noreturn void syntax_error(Parser *parser, Place place, const char *remedy, const char *message);
bool at_token(const Parser *parser, const char *text);
bool accept_token(Parser *parser, const char *text);
void expect_token(Parser *parser, const char *text);
const Token *expect_kind(Parser *parser, TokenKind kind, const char *what);
/* From `start` to the last token taken. */
Place span_from(const Parser *parser, Place start);
/* Runs `parse`. After a syntax error, skips its statement or declaration and returns false. */
bool parse_or_skip(Parser *parser, void (*parse)(Parser *, void *), void *context);

/* A variable with no name yet, or NULL if no type starts here. */
Variable *parse_type(Parser *parser);
Variable *parse_variable_name(Parser *parser, const Variable *type);
Node *parse_expression(Parser *parser);
Node *parse_block(Parser *parser);

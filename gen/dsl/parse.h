/* The parser, and what its files share. */
#pragma once

#include "gen/dsl/protocol.h"

#include <setjmp.h>

/* Reports what it can, and goes on. False if the declarations are too damaged to check. */
bool parse_protocol(Protocol *protocol, const Tokens *tokens, Diagnostics *diagnostics);

typedef struct {
  Protocol *protocol;
  Diagnostics *diagnostics;
  const Token *token, *end;
  int nesting;
  bool may_break;    /* The innermost loop, walk, AWAIT or switch is a switch. */
  jmp_buf *recovery; /* Where a syntax error goes on. */
} Parser;

/* syntax_errors.c */
_Noreturn void syntax_error(Parser *parser, Place place, const char *remedy, const char *message);
/* A syntax error if the token belongs to the part of C that the DSL lacks. */
void refuse_foreign(Parser *parser, const Token *token);
/* A syntax error if there is no room for one more. */
void within_limit(Parser *parser, int count, int limit, const char *what);
void expect_token(Parser *parser, const char *text);
const Token *expect_kind(Parser *parser, TokenKind kind, const char *what);
/* Runs `parse`. After a syntax error, skips its statement or declaration and returns false. */
bool parse_or_skip(Parser *parser, void (*parse)(Parser *, void *), void *context);
/* The brace that was most likely left open, or NULL if none was. */
const Token *unclosed_brace(const Tokens *tokens);

/* parse.c: the DSL's declarations. */
Symbol *declare_symbol(Parser *parser, const Token *name, SymbolKind kind);
/* Takes the name of one. */
Symbol *declared_symbol(Parser *parser, SymbolKind kind, const char *what);

/* parse_c.c: C's declarations. The last two return false if none starts here. */
bool is_type_word(const Token *token);
/* A variable with no name yet. */
Variable *required_type(Parser *parser);
Variable *parse_variable_name(Parser *parser, const Variable *type);
bool parse_local_declaration(Parser *parser, Node *block);
bool parse_c_declaration(Parser *parser);

/* parse_code.c: expressions and statements. */
bool at_token(const Parser *parser, const char *text);
bool accept_token(Parser *parser, const char *text);
/* From `start` to the last token taken. */
Place span_from(const Parser *parser, Place start);
Node *new_node(NodeKind kind, const Token *token);
Node *parse_expression(Parser *parser);
Node *parse_block(Parser *parser);

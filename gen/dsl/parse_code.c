#include "gen/dsl/parse.h"

#include <string.h>

void syntax_error(Parser *parser, Place place, const char *remedy, const char *message) {
  diagnose(parser->diagnostics, place, remedy, "%s", message);
  longjmp(*parser->recovery, 1);
}

static bool token_is(const Token *token, const char *text) {
  return (token->kind == TOKEN_NAME || token->kind == TOKEN_PUNCTUATION) &&
         equal(token->text, text);
}

bool at_token(const Parser *parser, const char *text) { return token_is(parser->token, text); }

bool accept_token(Parser *parser, const char *text) {
  if (!at_token(parser, text)) return false;
  parser->token++;
  return true;
}

static _Noreturn void unexpected(Parser *parser, const char *what) {
  static const char *const foreign[] = {"[", "->", "/", "%", "^", "<<", ">>"};
  const Token *const token = parser->token;
  EACH (i, COUNT_OF(foreign))
    if (token_is(token, foreign[i]))
      syntax_error(parser, token->place,
                   "the DSL has no arrays, pointers, division or bit operations; for a list, "
                   "declare a QUEUE",
                   format("C's '%s' is not part of the DSL", token->text));
  const bool after_last = equal(what, "';'");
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

Place span_from(const Parser *parser, Place start) {
  const Place last = parser->token[-1].place;
  if (last.source == start.source && last.offset >= start.offset)
    start.length = last.offset + last.length - start.offset;
  return start;
}

static void skip_statement(Parser *parser) {
  const Token *const first = parser->token;
  for (int braces = 0, parentheses = 0; parser->token->kind != TOKEN_END; parser->token++) {
    if (at_token(parser, "}") && !braces && parser->token != first) return;
    braces += at_token(parser, "{") - at_token(parser, "}");
    parentheses += at_token(parser, "(") - at_token(parser, ")");
    const bool ends = at_token(parser, "}") || (at_token(parser, ";") && parentheses <= 0);
    if (braces <= 0 && ends && !token_is(parser->token + 1, "else")) {
      parser->token++;
      return;
    }
  }
}

bool parse_or_skip(Parser *parser, void (*parse)(Parser *, void *), void *context) {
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

static void nest(Parser *parser) {
  if (++parser->nesting > MAX_NESTING)
    syntax_error(parser, parser->token->place, "split it into smaller parts",
                 format("this is nested deeper than the limit of %d", MAX_NESTING));
}

static Node *new_node(NodeKind kind, const Token *token) {
  return NEW_WITH(Node, .kind = kind, .place = token->place, .span = token->place,
                  .text = token->text, .number = token->number);
}

static Node *with_children(Node *node, Node *first, Node *second) {
  PUSH(node->children, first);
  if (second) PUSH(node->children, second);
  return node;
}

static Node *ended(const Parser *parser, Node *node, Place start) {
  node->span = span_from(parser, start);
  return node;
}

static Node *argument(Parser *parser) {
  const Place start = parser->token->place;
  if (!accept_token(parser, ".")) return parse_expression(parser);
  Node *const node = new_node(NODE_DESIGNATED, expect_kind(parser, TOKEN_NAME, "a field's name"));
  expect_token(parser, "=");
  return ended(parser, with_children(node, parse_expression(parser), NULL), start);
}

static Node *primary(Parser *parser) {
  if (accept_token(parser, "(")) {
    const Place start = parser->token[-1].place;
    Node *const inner = parse_expression(parser);
    expect_token(parser, ")");
    return ended(parser, inner, start);
  }
  if (parser->token->kind == TOKEN_NUMBER) return new_node(NODE_NUMBER, parser->token++);
  Node *const node = new_node(NODE_NAME, expect_kind(parser, TOKEN_NAME, "an expression"));
  if (accept_token(parser, ".")) {
    node->kind = NODE_FIELD;
    node->member = expect_kind(parser, TOKEN_NAME, "a field's name")->text;
    node->place = span_from(parser, node->place);
  } else if (accept_token(parser, "(")) {
    node->kind = NODE_CALL;
    if (!at_token(parser, ")")) do {
        Node *const next = argument(parser);
        PUSH(node->children, next);
      } while (accept_token(parser, ","));
    expect_token(parser, ")");
  }
  return ended(parser, node, node->place);
}

static Operator operator_at(const Parser *parser, bool unary) {
  return parser->token->kind == TOKEN_PUNCTUATION ? find_operator(parser->token->text, unary)
                                                  : OPERATOR_NONE;
}

static Node *unary(Parser *parser) {
  const Operator op = operator_at(parser, true);
  if (!op) return primary(parser);
  nest(parser);
  Node *const node = new_node(NODE_UNARY, parser->token++);
  node->op = op;
  return ended(parser, with_children(node, unary(parser), NULL), node->place);
}

/* Takes the operators that bind tighter than `outer`. */
static Node *binary(Parser *parser, Precedence outer) {
  const int nesting = parser->nesting;
  const Place start = parser->token->place;
  Node *left = unary(parser);
  for (Operator op; operator_precedence(op = operator_at(parser, false)) > outer;) {
    nest(parser); /* A long chain makes a tree just as deep. */
    Node *const node = new_node(NODE_BINARY, parser->token++);
    node->op = op;
    left = ended(parser, with_children(node, left, binary(parser, operator_precedence(op))), start);
  }
  parser->nesting = nesting;
  return left;
}

Node *parse_expression(Parser *parser) {
  nest(parser);
  const Place start = parser->token->place;
  Node *node = binary(parser, PRECEDENCE_CHOICE);
  if (at_token(parser, "?")) {
    node = with_children(new_node(NODE_CHOICE, parser->token++), node, NULL);
    with_children(node, parse_expression(parser), NULL);
    expect_token(parser, ":");
    ended(parser, with_children(node, parse_expression(parser), NULL), start);
  }
  parser->nesting--;
  return node;
}

Variable *parse_type(Parser *parser) {
  static const struct {
    const char *name;
    TypeKind type;
  } types[] = {{"bool", TYPE_BOOL},        {"int", TYPE_NUMBER},          {"value", TYPE_VALUE},
               {"cache", TYPE_CACHE},      {"cache_set", TYPE_CACHE_SET}, {"address", TYPE_ADDRESS},
               {"state_name", TYPE_STATE}, {"message", TYPE_EVENT}};
  if (at_token(parser, "const") && parser->token[1].kind == TOKEN_NAME) parser->token++;
  if (at_token(parser, "COUNTER") || at_token(parser, "TIMER")) {
    Variable *const type =
        NEW_WITH(Variable, .type = TYPE_NUMBER, .is_timer = at_token(parser, "TIMER"));
    parser->token++;
    expect_token(parser, "(");
    type->most = parse_expression(parser);
    expect_token(parser, ")");
    return type;
  }
  EACH (i, COUNT_OF(types))
    if (at_token(parser, types[i].name) && parser->token[1].kind == TOKEN_NAME) {
      parser->token++;
      return NEW_WITH(Variable, .type = types[i].type);
    }
  return NULL;
}

Variable *parse_variable_name(Parser *parser, const Variable *type) {
  const Token *const name = expect_kind(parser, TOKEN_NAME, "a name");
  Variable *const variable = arena_copy(type, sizeof *type);
  variable->name = name->text;
  variable->place = name->place;
  return variable;
}

static Node *statement(Parser *parser);

static Node *condition(Parser *parser) {
  expect_token(parser, "(");
  Node *const node = parse_expression(parser);
  expect_token(parser, ")");
  return node;
}

/* A branch or body is a scope of its own, braces or not. */
static Node *body(Parser *parser) {
  Node *const node = statement(parser);
  if (node->kind == NODE_DECLARE)
    syntax_error(parser, node->place, "put braces around it",
                 "a declaration cannot stand alone here");
  return node;
}

static Node *assignment(Parser *parser, Node *target) {
  static const char *const operators[] = {"=", "+=", "-=", "|=", "&=", "++", "--"};
  int found = 0;
  while (found < COUNT_OF(operators) && !at_token(parser, operators[found])) found++;
  if (found == COUNT_OF(operators)) return target;
  const Token *const token = parser->token++;
  Node *value = NULL;
  if (token->text[0] == token->text[1]) {
    value = new_node(NODE_NUMBER, token);
    value->number = 1;
  } else {
    value = parse_expression(parser);
  }
  if (found > 0) {
    value = with_children(new_node(NODE_BINARY, token), arena_copy(target, sizeof *target), value);
    value->op = find_operator(substring(token->text, 1), false);
  }
  return with_children(new_node(NODE_ASSIGN, token), target, value);
}

static void refuse_foreign_statement(Parser *parser) {
  static const char *const foreign[] = {
      "for",  "do",    "switch", "goto",     "break", "continue", "case",  "struct", "typedef",
      "enum", "union", "static", "unsigned", "char",  "long",     "float", "double"};
  const Token *const token = parser->token;
  EACH (i, COUNT_OF(foreign))
    if (token_is(token, foreign[i]) && !find_symbol(parser->protocol, token->text) &&
        !token_is(token + 1, "="))
      syntax_error(parser, token->place,
                   "the DSL has if, while, return, FOR_EACH and the types of docs/dsl.md",
                   format("C's '%s' is not part of the DSL", token->text));
}

static Node *simple_statement(Parser *parser) {
  const Token *const first = parser->token;
  const Variable *const type = parse_type(parser);
  Node *node = NULL;
  if (type) {
    node = new_node(NODE_DECLARE, parser->token);
    node->variable = parse_variable_name(parser, type);
    if (accept_token(parser, "=")) with_children(node, parse_expression(parser), NULL);
  } else if (accept_token(parser, "return")) {
    node = new_node(NODE_RETURN, first);
    if (!at_token(parser, ";")) with_children(node, parse_expression(parser), NULL);
  } else {
    refuse_foreign_statement(parser);
    node = assignment(parser, parse_expression(parser));
    const bool has_body = token_is(first, "AWAIT") || token_is(first, "FOR_EACH") ||
                          token_is(first, "FIRST") || token_is(first, "WITH_LINE");
    if (node->kind == NODE_CALL && has_body) {
      node->body = body(parser);
      return node;
    }
  }
  expect_token(parser, ";");
  return node;
}

static Node *statement(Parser *parser) {
  nest(parser);
  const Token *const first = parser->token;
  Node *node = NULL;
  if (at_token(parser, "{")) {
    node = parse_block(parser);
  } else if (accept_token(parser, ";")) {
    node = new_node(NODE_BLOCK, first);
  } else if (accept_token(parser, "if")) {
    node = with_children(new_node(NODE_IF, first), condition(parser), NULL);
    with_children(node, body(parser), NULL);
    with_children(node, accept_token(parser, "else") ? body(parser) : new_node(NODE_BLOCK, first),
                  NULL);
  } else if (accept_token(parser, "while")) {
    node = with_children(new_node(NODE_WHILE, first), condition(parser), NULL);
    with_children(node, body(parser), NULL);
  } else {
    node = simple_statement(parser);
  }
  parser->nesting--;
  return ended(parser, node, first->place);
}

static void add_statement(Parser *parser, void *block) {
  with_children(block, statement(parser), NULL);
}

Node *parse_block(Parser *parser) {
  Node *const block = new_node(NODE_BLOCK, parser->token);
  expect_token(parser, "{");
  while (!accept_token(parser, "}")) {
    if (parser->token->kind == TOKEN_END)
      syntax_error(parser, block->place, "add the closing '}'", "this block does not end");
    parse_or_skip(parser, add_statement, block);
  }
  return ended(parser, block, block->place);
}

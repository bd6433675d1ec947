#include "gen/dsl/parse.h"

enum { MAX_LABELS = 256 };

bool at_token(const Parser *parser, const char *text) { return token_is(parser->token, text); }

bool accept_token(Parser *parser, const char *text) {
  if (!at_token(parser, text)) return false;
  parser->token++;
  return true;
}

Place span_from(const Parser *parser, Place start) {
  const Place last = parser->token[-1].place;
  if (last.source == start.source && last.offset >= start.offset)
    start.length = last.offset + last.length - start.offset;
  return start;
}

static void nest(Parser *parser) {
  if (++parser->nesting > MAX_NESTING)
    syntax_error(parser, parser->token->place, "split it into smaller parts",
                 format("this is nested deeper than the limit of %d", MAX_NESTING));
}

Node *new_node(NodeKind kind, const Token *token) {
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

static void refuse_cast(Parser *parser) {
  const Token *const first = parser->token + 1, *token = first;
  while (is_type_word(token) || token_is(token, "void") || token_is(token, "const")) token++;
  /* In `(value) - 1`, the word may be a local. */
  if (token != first && token_is(token, ")") &&
      (token[1].kind == TOKEN_NAME || token[1].kind == TOKEN_NUMBER || token_is(token + 1, "(")))
    syntax_error(parser, first->place, "leave it out, or store the number in a local of that type",
                 "C's casts are not part of the DSL, but for (void) before a statement");
}

static Node *primary(Parser *parser) {
  if (at_token(parser, "(")) refuse_cast(parser);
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
  if (at_token(parser, "+")) {
    nest(parser);
    Node *const sum = with_children(new_node(NODE_BINARY, parser->token),
                                    new_node(NODE_NUMBER, parser->token), NULL);
    sum->op = OPERATOR_ADD;
    parser->token++;
    return ended(parser, with_children(sum, unary(parser), NULL), sum->place);
  }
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

static Node *statement(Parser *parser);

static Node *condition(Parser *parser) {
  expect_token(parser, "(");
  Node *const node = parse_expression(parser);
  expect_token(parser, ")");
  return node;
}

/* In C, AWAIT and the walks are loops too, so a break would leave them and not the switch. */
static Node *loop_body(Parser *parser) {
  const bool outer = parser->may_break;
  parser->may_break = false;
  Node *const node = statement(parser);
  parser->may_break = outer;
  return node;
}

static bool at_step(const Parser *parser) {
  return at_token(parser, "++") || at_token(parser, "--");
}

static bool is_assignment(const Token *token) {
  static const char *const signs[] = {"=", "+=", "-=", "*=", "|=", "&=", "++", "--"};
  EACH (i, COUNT_OF(signs))
    if (token_is(token, signs[i])) return true;
  return false;
}

/* `value` is NULL for ++ and --. */
static Node *assignment(const Token *sign, Node *target, Node *value) {
  if (!value) {
    value = new_node(NODE_NUMBER, sign);
    value->number = 1;
  }
  if (!token_is(sign, "=")) {
    value = with_children(new_node(NODE_BINARY, sign), arena_copy(target, sizeof *target), value);
    value->op = find_operator(substring(sign->text, 1), false);
  }
  return with_children(new_node(NODE_ASSIGN, sign), target, value);
}

static Node *expression_statement(Parser *parser) {
  const Token *sign = parser->token;
  if (at_step(parser)) {
    parser->token++;
    return assignment(sign, parse_expression(parser), NULL);
  }
  if (token_is(sign, "(") && token_is(sign + 1, "void") && token_is(sign + 2, ")") &&
      !is_assignment(sign + 3)) {
    parser->token += 3;
    return with_children(new_node(NODE_DISCARD, sign), parse_expression(parser), NULL);
  }
  Node *const node = parse_expression(parser);
  if (!is_assignment(parser->token)) return node;
  const bool steps = at_step(parser);
  sign = parser->token++;
  return assignment(sign, node, steps ? NULL : parse_expression(parser));
}

/* One of C's words is still a name where it is assigned, called or has fields. */
static void refuse_foreign_statement(Parser *parser) {
  const Token *const token = parser->token;
  if (token->kind == TOKEN_NAME && !find_symbol(parser->protocol, token->text) &&
      !is_assignment(token + 1) && !token_is(token + 1, ".") &&
      (!token_is(token + 1, "(") || token_is(token, "for")))
    refuse_foreign(parser, token);
}

static bool at_label(const Parser *parser) {
  const Token *const next = parser->token + 1;
  if (at_token(parser, "default")) return token_is(next, ":");
  return at_token(parser, "case") && !is_assignment(next) && !token_is(next, ".") &&
         !find_symbol(parser->protocol, "case");
}

static void add_statement(Parser *parser, void *block) {
  if (!parse_local_declaration(parser, block)) with_children(block, statement(parser), NULL);
}

static void add_statement_or_label(Parser *parser, void *block) {
  if (!at_label(parser)) {
    add_statement(parser, block);
    return;
  }
  Node *const label = new_node(NODE_CASE, parser->token);
  if (token_is(parser->token++, "case")) with_children(label, parse_expression(parser), NULL);
  with_children(block, ended(parser, label, label->place), NULL);
  expect_token(parser, ":");
}

static Node *block_of(Parser *parser, void (*add)(Parser *, void *)) {
  Node *const block = new_node(NODE_BLOCK, parser->token);
  expect_token(parser, "{");
  while (!accept_token(parser, "}")) {
    if (parser->token->kind == TOKEN_END)
      syntax_error(parser, block->place, "add the closing '}'", "this brace is never closed");
    parse_or_skip(parser, add, block);
  }
  return ended(parser, block, block->place);
}

static void check_labels(Parser *parser, const Node *block) {
  const Node *declaration = NULL;
  int labels = 0;
  EACH (i, block->children.count) {
    const Node *const node = child(block, i);
    labels += node->kind == NODE_CASE;
    if (!labels)
      syntax_error(parser, node->place, "move it before the switch",
                   "code before the first case is not part of the DSL");
    if (node->kind == NODE_DECLARE) declaration = node;
    if (node->kind == NODE_CASE && declaration)
      syntax_error(parser, declaration->place, "put braces around the statements of its case",
                   "a declaration that a later case jumps over is not part of the DSL");
    if (labels > MAX_LABELS)
      syntax_error(parser, node->place, "split the switch",
                   format("more cases than the limit of %d", MAX_LABELS));
  }
}

/* Up to its brace, a switch looks like a call. */
static Node *switch_from(Parser *parser, Node *call) {
  const bool outer = parser->may_break;
  parser->may_break = true;
  Node *const block = block_of(parser, add_statement_or_label);
  parser->may_break = outer;
  check_labels(parser, block);
  call->kind = NODE_SWITCH;
  return with_children(call, block, NULL);
}

static Node *simple_statement(Parser *parser) {
  const Token *const first = parser->token;
  Node *node = NULL;
  if (parse_local_declaration(parser, new_node(NODE_BLOCK, first)))
    syntax_error(parser, first->place, "put braces around it",
                 "a declaration cannot stand alone here");
  if (accept_token(parser, "return")) {
    node = new_node(NODE_RETURN, first);
    if (!at_token(parser, ";")) with_children(node, parse_expression(parser), NULL);
  } else if (parser->may_break && token_is(first, "break") && token_is(first + 1, ";")) {
    node = new_node(NODE_BREAK, parser->token++);
  } else {
    refuse_foreign_statement(parser);
    node = expression_statement(parser);
    if (node->kind == NODE_CALL && token_is(first, "switch") && !at_token(parser, ";")) {
      if (!at_token(parser, "{") || node->children.count != 1) refuse_foreign(parser, first);
      return switch_from(parser, node);
    }
    const bool has_body = token_is(first, "AWAIT") || token_is(first, "FOR_EACH") ||
                          token_is(first, "FIRST") || token_is(first, "WITH_LINE");
    if (node->kind == NODE_CALL && has_body) {
      node->body = loop_body(parser);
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
    with_children(node, statement(parser), NULL);
    with_children(
        node, accept_token(parser, "else") ? statement(parser) : new_node(NODE_BLOCK, first), NULL);
  } else if (accept_token(parser, "while")) {
    node = with_children(new_node(NODE_WHILE, first), condition(parser), NULL);
    with_children(node, loop_body(parser), NULL);
  } else {
    node = simple_statement(parser);
  }
  parser->nesting--;
  return ended(parser, node, first->place);
}

Node *parse_block(Parser *parser) { return block_of(parser, add_statement); }

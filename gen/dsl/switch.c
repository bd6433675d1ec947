/* A checked switch becomes ifs, so that nothing after the checker knows of it:

     switch (n) {                     if (n == 0)                { a(); if (x) {} else { b(); } }
     case 0: a();                     else if (n == 1 || n == 2) {      if (x) {} else { b(); } }
     case 1: case 2: if (x) break;    else                       { c(); }
       b(); break;
     default: c();
     }

   What follows a break moves into the branches that do not break. Names are already resolved, so
   statements can be moved and shared. All tests come before any effect, so they may repeat the
   subject, unless it chooses. */
#include "gen/dsl/check.h"

static Node *made(NodeKind kind, const Node *origin, Node *first, Node *second, Node *third) {
  Node *const node =
      NEW_WITH(Node, .kind = kind, .place = origin->place, .span = origin->span, .text = "");
  Node *const children[] = {first, second, third};
  EACH (i, COUNT_OF(children)) {
    if (!children[i]) continue;
    PUSH(node->children, children[i]);
    node->traits |= children[i]->traits;
  }
  return node;
}

static Node *block(const Node *origin, Node *first, Node *second) {
  return made(NODE_BLOCK, origin, first, second, NULL);
}

static Node *test(Operator op, const Node *origin, Node *left, Node *right) {
  Node *const node = made(NODE_BINARY, origin, left, right, NULL);
  node->op = op;
  node->type = TYPE_BOOL;
  return node;
}

static Node *sequence(const Node *outer, int start, int end, Node *after);

/* `node`, and then `after`, which may be NULL, unless it has met a break. */
static Node *then_unless_broken(Node *node, Node *after) {
  if (!(node->traits & MAY_BREAK)) return block(node, node, after);
  if (node->kind == NODE_BREAK) return block(node, NULL, NULL);
  if (node->kind == NODE_BLOCK) return sequence(node, 0, node->children.count, after);
  return made(NODE_IF, node, child(node, 0), then_unless_broken(child(node, 1), after),
              then_unless_broken(child(node, 2), after));
}

/* The same for some of the statements of a block. */
static Node *sequence(const Node *outer, int start, int end, Node *after) {
  for (;;) {
    int first = end;
    while (first > start && !(child(outer, first - 1)->traits & MAY_BREAK)) first--;
    Node *const tail = block(outer, NULL, NULL);
    for (int i = first; i < end; i++) PUSH(tail->children, child(outer, i));
    if (after) PUSH(tail->children, after);
    EACH (i, tail->children.count) tail->traits |= child(tail, i)->traits;
    if (first == start) return tail;
    end = first - 1;
    after = then_unless_broken(child(outer, end), tail);
  }
}

static Node *chain(const Node *body, Node *subject) {
  Node *const otherwise = block(body, NULL, NULL);
  Nodes tests = {0}, branches = {0};
  Node *code = NULL, *fallback = otherwise;
  for (int end = body->children.count, at = end - 1; at >= 0; at--) {
    const Node *const label = child(body, at);
    if (label->kind != NODE_CASE) continue;
    if (!code || at + 1 < end) code = sequence(body, at + 1, end, code);
    end = at;
    if (!label->children.count) {
      fallback = code;
      continue;
    }
    Node *matches = test(OPERATOR_EQUAL, label, subject, child(label, 0));
    if (branches.count && branches.items[branches.count - 1] == code) {
      matches = test(OPERATOR_OR, label, matches, tests.items[--tests.count]);
      branches.count--;
    }
    PUSH(tests, matches);
    PUSH(branches, code);
  }
  EACH (i, tests.count)
    fallback = made(NODE_IF, tests.items[i], tests.items[i], branches.items[i], fallback);
  return fallback;
}

static bool is_within(const Node *node, int depth, int *parts_left) {
  bool within = --*parts_left >= 0 && depth < MAX_DEPTH;
  for (int i = 0; within && i < node->children.count; i++)
    within = is_within(child(node, i), depth + 1, parts_left);
  return within && (!node->body || is_within(node->body, depth + 1, parts_left));
}

bool replace_switch(Node *node, int *parts_left) {
  const Node *const written = arena_copy(node, sizeof *node);
  Node *subject = child(node, 0), *declaration = NULL;
  if (subject->traits & MAY_CHOOSE) {
    declaration = made(NODE_DECLARE, subject, subject, NULL, NULL);
    declaration->variable = NEW_WITH(Variable, .name = "chosen", .place = subject->place,
                                     .type = subject->type, .is_fleeting = true);
    subject = made(NODE_NAME, subject, NULL, NULL, NULL);
    subject->variable = declaration->variable;
    subject->text = subject->variable->name;
    subject->type = subject->variable->type;
  }
  *node = *block(written, declaration, chain(child(written, 1), subject));
  node->as_written = written;
  if (is_within(node, 0, parts_left)) return true;
  node->children.count = 0;
  return false;
}

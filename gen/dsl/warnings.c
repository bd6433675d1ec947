/* Code that has a meaning, but hardly the one that its author had in mind. */
#include "gen/dsl/check.h"

void warn_of_comparison(Protocol *protocol, const Node *node, const char *cause) {
  add_warning(&protocol->warnings, node->span, "'%s' is %s: %s", node_text(node),
              node->op == OPERATOR_NOT_EQUAL ? "always true" : "never true", cause);
}

typedef struct {
  int least, most;
} Interval;

/* What a number can be at any size. */
static Interval interval_of(const Node *node) {
  if (node->kind == NODE_NUMBER) return (Interval){node->number, node->number};
  const Variable *const variable = node->variable;
  if (variable && !variable->is_fleeting) {
    const int least = variable->least || variable->is_signed ? INT32_MIN : 0;
    if (!variable->most) return (Interval){least, PLAIN_INT_MOST};
    return (Interval){least,
                      variable->most->kind == NODE_NUMBER ? variable->most->number : MAX_NUMBER};
  }
  if (node->op == OPERATOR_NEGATE && child(node, 0)->kind == NODE_NUMBER)
    return (Interval){-child(node, 0)->number, -child(node, 0)->number};
  const bool counts =
      node->word == WORD_SIZE || node->word == WORD_LENGTH || node->word == WORD_COUNT;
  return (Interval){counts ? 0 : INT32_MIN, INT32_MAX};
}

static void judge_numbers(Protocol *protocol, const Node *node) {
  const Interval left = interval_of(child(node, 0));
  const Interval right = interval_of(child(node, 1));
  if (left.least == left.most && right.least == right.most)
    return; /* A switch set by a constant. */
  const bool possible = operator_precedence(node->op) == PRECEDENCE_EQUALITY
                            ? left.least <= right.most && right.least <= left.most
                            : apply_operator(node->op, left.least, right.most) ||
                                  apply_operator(node->op, left.most, right.least);
  if (!possible) warn_of_comparison(protocol, node, "the number is out of the other side's range");
}

static bool is_home(const Node *node) {
  return node->kind == NODE_NAME && node->symbol && node->symbol->kind == SYMBOL_CONTROLLER;
}

void judge_comparison(Protocol *protocol, const Node *node) {
  if (child(node, 0)->type == TYPE_NUMBER && child(node, 1)->type == TYPE_NUMBER)
    judge_numbers(protocol, node);
  EACH (side, 2) {
    const Word word = child(node, side)->word;
    const Node *const other = child(node, !side);
    if (is_home(child(node, side)) && other->kind == NODE_FIELD)
      warn_of_comparison(protocol, node, "a field cannot hold a home");
    if (other->word == WORD_NOBODY &&
        (word == WORD_SELF || word == WORD_SENDER || word == WORD_REQUESTER))
      warn_of_comparison(protocol, node, "it is always a cache or a home");
    if (other->word == WORD_NOWHERE && word == WORD_HERE)
      warn_of_comparison(protocol, node, "a line always has an address");
  }
}

static const Node *named_home(const Node *node) {
  if (is_home(node)) return node;
  if (node->op != OPERATOR_UNION && node->kind != NODE_CHOICE) return NULL;
  const int last = node->children.count - 1;
  const Node *const found = named_home(child(node, last - 1));
  return found ? found : named_home(child(node, last));
}

void judge_store(Protocol *protocol, const Variable *target, const Node *value) {
  const Node *const home = target->record ? named_home(value) : NULL;
  if (home)
    add_warning(&protocol->warnings, home->place,
                "a field cannot hold a home, so %s is left out of '%s'", home->text, target->name);
}

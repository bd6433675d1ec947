#include "report/phrases.h"

#include <string.h>

enum { LEVEL_CHOICE, LEVEL_OR, LEVEL_AND, LEVEL_COMPARISON = 5, LEVEL_UNARY = 8, LEVEL_ATOM };

static const Node *child(const Node *node, int index) { return node->children.items[index]; }

static Phrase atom(const char *text) { return (Phrase){text, LEVEL_ATOM, TRUTH_UNKNOWN}; }

static Phrase constant(bool value) {
  return (Phrase){value ? "true" : "false", LEVEL_ATOM, value ? TRUTH_TRUE : TRUTH_FALSE};
}

static const char *within(Phrase phrase, int level) {
  return phrase.precedence < level ? format("(%s)", phrase.text) : phrase.text;
}

Phrase negated(Phrase phrase) {
  if (phrase.truth) return constant(phrase.truth == TRUTH_FALSE);
  return (Phrase){format("not %s", within(phrase, LEVEL_UNARY)), LEVEL_UNARY, TRUTH_UNKNOWN};
}

/* A field of the controller goes by its own name, unless another has the same. */
const char *variable_phrase(const Knowledge *known, const Variable *variable) {
  const Record *const record = variable->record;
  if (!record) return variable->name;
  int namesakes = 0;
  EACH (i, known->protocol->records.count) {
    const Record *const other = known->protocol->records.items[i];
    EACH (k, other->controller == record->controller ? other->fields.count : 0)
      namesakes += equal(other->fields.items[k]->name, variable->name);
  }
  return record->controller && !record->capacity && namesakes == 1
             ? variable->name
             : format("%s.%s", record->name, variable->name);
}

static Phrase name_phrase(const Knowledge *known, const Node *node) {
  for (const Argument *argument = known->arguments; argument; argument = argument->outer)
    if (argument->variable == node->variable) return argument->phrase;
  if (node->word == WORD_TRUE || node->word == WORD_FALSE) return constant(node->word == WORD_TRUE);
  if (node->word == WORD_EVENT) return atom(known->protocol->events.items[known->event].name);
  return atom(node->text);
}

/* The name of the state or event that an expression is known to be, or NULL. */
static const char *known_name(const Knowledge *known, const Node *node) {
  if (node->word == WORD_STATE)
    return known->state < 0 ? NULL : known->controller->states.items[known->state];
  if (node->kind != NODE_NAME) return NULL;
  const char *const name = name_phrase(known, node).text;
  EACH (i, known->protocol->events.count)
    if (equal(known->protocol->events.items[i].name, name)) return name;
  return index_of(&known->controller->states, name) >= 0 ? name : NULL;
}

static Truth state_among(const Knowledge *known, const Node *set) {
  if (set->kind == NODE_BINARY) {
    const Truth left = state_among(known, child(set, 0)), right = state_among(known, child(set, 1));
    return left == TRUTH_TRUE || right == TRUTH_TRUE ? TRUTH_TRUE
           : left == right                           ? left
                                                     : TRUTH_UNKNOWN;
  }
  const char *const name = known_name(known, set);
  if (!name || known->state < 0) return TRUTH_UNKNOWN;
  return constant(equal(name, known->controller->states.items[known->state])).truth;
}

static int level_of(const char *symbol) {
  static const char *const levels[] = {
      " ? ", " || ", " && ", " | ", " & ", " == != < <= > >= ", " + - ", " * "};
  int level = 0;
  while (level + 1 < COUNT_OF(levels) && !strstr(levels[level], format(" %s ", symbol))) level++;
  return level;
}

static Phrase binary_phrase(const Knowledge *known, const Node *node) {
  const Phrase left = phrase_of(known, child(node, 0)), right = phrase_of(known, child(node, 1));
  const int level = level_of(node->text);
  const bool logical = level == LEVEL_OR || level == LEVEL_AND;
  const Truth decisive = level == LEVEL_OR ? TRUTH_TRUE : TRUTH_FALSE;
  if (logical && left.truth) return left.truth == decisive ? left : right;
  if (logical && right.truth) return right.truth == decisive ? right : left;
  const char *const first = known_name(known, child(node, 0)), *const second = known_name(
                                                                   known, child(node, 1));
  if (level == LEVEL_COMPARISON && first && second)
    return constant(equal(first, second) == equal(node->text, "=="));
  const char *const symbol = !logical ? node->text : level == LEVEL_OR ? "or" : "and";
  return (Phrase){format("%s %s %s", within(left, level + (level == LEVEL_COMPARISON)), symbol,
                         within(right, level + !logical)),
                  level, TRUTH_UNKNOWN};
}

static Phrase call_phrase(const Knowledge *known, const Node *node) {
  if (node->word == WORD_EVENT_IN) return constant(HAS(node->events, known->event));
  const Truth among = node->word == WORD_IN ? state_among(known, child(node, 0)) : TRUTH_UNKNOWN;
  if (among) return constant(among == TRUTH_TRUE);
  Knowledge inner = *known;
  if (node->word == WORD_SOME || node->word == WORD_EVERY || node->word == WORD_COUNT ||
      node->word == WORD_AT)
    inner.state = -1;
  Strings arguments = {0};
  EACH (i, node->children.count) PUSH(arguments, phrase_of(&inner, child(node, i)).text);
  return atom(format("%s(%s)", node->text, join(&arguments, ", ")));
}

Phrase phrase_of(const Knowledge *known, const Node *node) {
  switch (node->kind) {
  case NODE_NUMBER: return atom(format("%d", node->number));
  case NODE_FIELD: return atom(variable_phrase(known, node->variable));
  case NODE_BINARY: return binary_phrase(known, node);
  case NODE_CALL: return call_phrase(known, node);
  case NODE_DESIGNATED:
    return atom(format("%s: %s", node->text, phrase_of(known, child(node, 0)).text));
  case NODE_UNARY: {
    const Phrase operand = phrase_of(known, child(node, 0));
    if (equal(node->text, "!")) return negated(operand);
    return (Phrase){format("%s%s", node->text, within(operand, LEVEL_UNARY)), LEVEL_UNARY,
                    TRUTH_UNKNOWN};
  }
  case NODE_CHOICE: {
    const Phrase test = phrase_of(known, child(node, 0)), then = phrase_of(known, child(node, 1)),
                 otherwise = phrase_of(known, child(node, 2));
    if (test.truth) return test.truth == TRUTH_TRUE ? then : otherwise;
    return (Phrase){format("%s ? %s : %s", within(test, LEVEL_OR), then.text, otherwise.text),
                    LEVEL_CHOICE, TRUTH_UNKNOWN};
  }
  default: return name_phrase(known, node);
  }
}

#include "report/table/expression_text.h"

static ExpressionText atom(const char *text) {
  return (ExpressionText){.text = text, .precedence = PRECEDENCE_ATOM};
}

static ExpressionText constant(bool value) {
  return (ExpressionText){.text = value ? "true" : "false",
                          .precedence = PRECEDENCE_ATOM,
                          .truth = value ? TRUTH_TRUE : TRUTH_FALSE};
}

static const char *within(ExpressionText phrase, Precedence level) {
  return phrase.precedence < level ? format("(%s)", phrase.text) : phrase.text;
}

ExpressionText negated(ExpressionText phrase) {
  if (phrase.truth) return constant(phrase.truth == TRUTH_FALSE);
  return (ExpressionText){.text = format("not %s", within(phrase, PRECEDENCE_UNARY)),
                          .precedence = PRECEDENCE_UNARY};
}

/* A field of the controller goes by its own name, unless another, or a parameter, has the same. */
const char *variable_wording(const Knowledge *known, const Variable *variable) {
  const Record *const record = variable->record;
  if (!record) return variable->name;
  int namesakes = 0;
  EACH_ITEM (const Record *, other, known->protocol->records)
    if (other->controllers & record->controllers)
      EACH (k, other->fields.count)
        namesakes += equal(other->fields.items[k]->name, variable->name);
  if (known->defined)
    EACH (i, known->defined->parameters.count)
      namesakes += equal(known->defined->parameters.items[i]->name, variable->name);
  return record->controller && !record->capacity && namesakes == 1
             ? variable->name
             : format("%s.%s", record->name, variable->name);
}

static ExpressionText name_wording(const Knowledge *known, const Node *node) {
  for (const Argument *argument = known->arguments; argument; argument = argument->outer)
    if (argument->variable == node->variable) return argument->phrase;
  if (node->word == WORD_TRUE || node->word == WORD_FALSE) return constant(node->word == WORD_TRUE);
  if (node->word == WORD_EVENT && !(known->events & (known->events - 1)))
    return atom(event_names(known->protocol, known->events));
  return atom(node->text);
}

/* The name of the state or event that an expression is known to be, or NULL. */
static const char *known_name(const Knowledge *known, const Node *node) {
  if (node->word == WORD_STATE)
    return known->state < 0 ? NULL : known->controller->states.items[known->state];
  if (node->kind != NODE_NAME) return NULL;
  const char *const name = name_wording(known, node).text;
  const Symbol *const symbol = find_symbol(known->protocol, name);
  if (symbol && symbol->kind == SYMBOL_EVENT) return name;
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

static ExpressionText binary_wording(const Knowledge *known, const Node *node) {
  if (known->size && is_comparison(node->op) && is_fixed(node))
    return constant(fixed_value(known->protocol, known->size, node));
  const ExpressionText left = expression_text(known, child(node, 0)),
                       right = expression_text(known, child(node, 1));
  const Precedence level = operator_precedence(node->op);
  const bool logical = level == PRECEDENCE_OR || level == PRECEDENCE_AND;
  const Truth decisive = level == PRECEDENCE_OR ? TRUTH_TRUE : TRUTH_FALSE;
  if (logical && left.truth) return left.truth == decisive ? left : right;
  if (logical && right.truth) return right.truth == decisive ? right : left;
  const char *const first = known_name(known, child(node, 0)), *const second = known_name(
                                                                   known, child(node, 1));
  if (is_comparison(node->op) && first && second)
    return constant(equal(first, second) == (node->op == OPERATOR_EQUAL));
  const char *const symbol = !logical                 ? operator_sign(node->op)
                             : level == PRECEDENCE_OR ? "or"
                                                      : "and";
  const bool compares = is_comparison(node->op);
  return (ExpressionText){
      .text = format("%s %s %s", within(left, compares ? PRECEDENCE_SUM : level), symbol,
                     within(right, compares ? PRECEDENCE_SUM : level + !logical)),
      .precedence = level};
}

static Mask events_named(const Knowledge *known, const Node *set) {
  if (set->kind == NODE_BINARY)
    return events_named(known, child(set, 0)) | events_named(known, child(set, 1));
  const Symbol *const symbol = find_symbol(known->protocol, name_wording(known, set).text);
  return symbol && symbol->kind == SYMBOL_EVENT ? BIT(symbol->event) : ~(Mask)0;
}

Mask known_events(const Knowledge *known, const Node *call) {
  const Mask events = events_named(known, child(call, 0));
  return ~events ? events : 0;
}

static ExpressionText call_wording(const Knowledge *known, const Node *node) {
  const Mask events = node->word == WORD_EVENT_IN ? known_events(known, node) : 0;
  if (events && !(known->events & events)) return constant(false);
  if (events && !(known->events & ~events)) return constant(true);
  for (const Assumption *assumed = known->assumed; assumed; assumed = assumed->outer)
    if (!node->word && assumed->test == node->symbol->function) return constant(assumed->holds);
  const Truth among = node->word == WORD_IN ? state_among(known, child(node, 0)) : TRUTH_UNKNOWN;
  if (among) return constant(among == TRUTH_TRUE);
  Knowledge inner = *known;
  if (node->word == WORD_SOME || node->word == WORD_EVERY || node->word == WORD_COUNT ||
      node->word == WORD_AT) {
    inner.state = -1;
    inner.assumed = NULL;
  }
  Strings arguments = {0};
  EACH (i, node->children.count) PUSH(arguments, expression_text(&inner, child(node, i)).text);
  return atom(format("%s(%s)", node->text, join(&arguments, ", ")));
}

ExpressionText expression_text(const Knowledge *known, const Node *node) {
  switch (node->kind) {
  case NODE_NUMBER: return atom(node->is_named ? node->text : format("%d", node->number));
  case NODE_FIELD:
    for (const Assumption *assumed = known->assumed; assumed; assumed = assumed->outer)
      if (assumed->flag == node->variable) return constant(assumed->holds);
    return atom(variable_wording(known, node->variable));
  case NODE_BINARY: return binary_wording(known, node);
  case NODE_CALL: return call_wording(known, node);
  case NODE_DESIGNATED: {
    const char *const given = expression_text(known, child(node, 0)).text;
    return atom(equal(given, node->text) ? given : format("%s: %s", node->text, given));
  }
  case NODE_UNARY: {
    const ExpressionText operand = expression_text(known, child(node, 0));
    if (node->op == OPERATOR_NOT) return negated(operand);
    return (ExpressionText){
        .text = format("%s%s", operator_sign(node->op), within(operand, PRECEDENCE_UNARY)),
        .precedence = PRECEDENCE_UNARY};
  }
  case NODE_CHOICE: {
    const ExpressionText test = expression_text(known, child(node, 0)),
                         then = expression_text(known, child(node, 1)),
                         otherwise = expression_text(known, child(node, 2));
    if (test.truth) return test.truth == TRUTH_TRUE ? then : otherwise;
    return (ExpressionText){
        .text = format("%s ? %s : %s", within(test, PRECEDENCE_OR), then.text, otherwise.text),
        .precedence = PRECEDENCE_CHOICE};
  }
  default: return name_wording(known, node);
  }
}

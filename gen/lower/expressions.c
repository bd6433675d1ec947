/* Expressions. Functions with a result have no effects, and are written out in place. */
#include "gen/lower/lowering.h"

#include "gen/dsl/check.h"

Entry entry_at_hand(Lowering *lowering, const Site *site, const Record *queue) {
  for (const Entry *entry = site->entries; entry; entry = entry->outer) {
    if (entry->queue != queue) continue;
    const Site *const walked = entry->site;
    if (walked->controller != site->controller || walked->cache != site->cache ||
        (queue->extent == PER_LINE && walked->line != site->line) ||
        (queue->extent == PER_THREAD && walked->thread != site->thread))
      corrected(lowering, 3, "a queue's entry within another walk");
    return *entry;
  }
  return (Entry){.queue = queue, .position = ex_number(0), .site = site};
}

const Expr *nearest_cache(const Site *site) {
  while (!site->cache && site->outside) site = site->outside;
  return site->cache;
}

Mask events_in_set(Lowering *lowering, const Site *site, const Node *call) {
  Mask events = call->events;
  EACH (i, call->set_parameters.count)
    events |= BIT(variable_value(lowering, site, call->set_parameters.items[i]).event);
  return events;
}

static Value scalar_value(TypeKind type, const Expr *scalar) {
  return (Value){.type = type, .scalar = scalar};
}

/* A stall is decided on the state before the step, in which the woken line still waits. */
static const Expr *is_busy(const Lowering *lowering, const Site *site) {
  const Expr *const waits = ex_is_not(line_await(lowering, site), 0);
  if (site->woken) corrected(lowering, 2, "busy before a stall inside AWAIT");
  return site->woken ? ex_and(waits, ex_differ(site->line, site->woken)) : waits;
}

static Value self(const Lowering *lowering, const Site *site) {
  const Expr *const cache = nearest_cache(site);
  if (cache != site->cache) corrected(lowering, 3, "self within a quantifier over a home");
  return cache ? (Value){.type = TYPE_CACHE, .exactly = cache} : home_value(site->controller);
}

static Value name(Lowering *lowering, const Site *site, const Node *node) {
  const System *const system = &lowering->system;
  const TypeKind type = node->type;
  if (node->variable) return variable_value(lowering, site, node->variable);
  switch (node->word) {
  case WORD_TRUE:
  case WORD_FALSE: return (Value){.type = type, .scalar = ex_bool(node->word == WORD_TRUE)};
  case WORD_ALL_WORDS: return scalar_value(type, ex_bool(true));
  case WORD_THIS_WORD: return scalar_value(type, this_word(lowering, site, node));
  case WORD_NO_WORDS:
  case WORD_NOBODY:
  case WORD_NOWHERE:
  case WORD_NO_VALUE: return zero_value(type);
  case WORD_EVERYONE: return (Value){.type = type, .holds = ex_bool(true)};
  case WORD_SELF: return self(lowering, site);
  case WORD_SENDER: return site->sender;
  case WORD_REQUESTER: return variable_value(lowering, site, lowering->requester);
  case WORD_HERE: return (Value){.type = type, .exactly = site->line};
  case WORD_STATE: return (Value){.type = type, .scalar = state_of(lowering, site)};
  case WORD_EVENT: return (Value){.type = type, .event = site->event};
  case WORD_RECEIVED: return (Value){.type = type, .event = site->received};
  case WORD_BUSY: return scalar_value(type, is_busy(lowering, site));
  case WORD_MEMORY: return read_slot(lowering, target_slot(lowering, site, node), type);
  case WORD_QUIESCENT: return (Value){.type = type, .scalar = ex_not(system->working)};
  default: break;
  }
  if (type == TYPE_NUMBER) return scalar_value(type, ex_number(fixed_number(lowering, node)));
  if (type == TYPE_EVENT) return (Value){.type = type, .event = node->symbol->event};
  if (type == TYPE_CACHE) return named_home(lowering, site, node);
  const Domain *const states = lowering->controllers[site->controller->index].state->domain;
  return (Value){.type = type,
                 .scalar = ex_member(states, index_of(&site->controller->states, node->text))};
}

static Value computed(Lowering *lowering, const Node *node, const Expr *result) {
  if (!result)
    lowering_error(lowering, node->place, "use smaller numbers", "this arithmetic could overflow");
  return (Value){.type = node->type, .scalar = result};
}

/* An operand that counts only where `reached` holds. */
static Value evaluate_where(Lowering *lowering, const Site *site, const Node *node,
                            const Expr *reached) {
  Model *const model = lowering->system.model;
  const int first = lowering->range_checks.count;
  const Uncovered before = model->uncovered;
  const Value value = evaluate(lowering, site, node);
  limit_range_checks(lowering, first, reached, NULL);
  if (expr_is_constant(reached, false)) model->uncovered = before;
  return value;
}

static Value unary(Lowering *lowering, const Site *site, const Node *node) {
  const Value operand = evaluate(lowering, site, child(node, 0));
  if (is_set(node->type)) return set_complement(lowering, operand);
  return computed(lowering, node,
                  node->op != OPERATOR_NEGATE
                      ? ex_not(operand.scalar)
                      : ex_binary(EXPR_SUBTRACT, ex_number(0), operand.scalar));
}

static Value connective(Lowering *lowering, const Site *site, const Node *node) {
  const bool both = node->op == OPERATOR_AND;
  const Expr *const left = evaluate_scalar(lowering, site, child(node, 0));
  const Value right = evaluate_where(lowering, site, child(node, 1), both ? left : ex_not(left));
  return scalar_value(TYPE_BOOL, ex_binary(both ? EXPR_AND : EXPR_OR, left, right.scalar));
}

static Value binary(Lowering *lowering, const Site *site, const Node *node) {
  static const ExprKind kinds[] = {
      [OPERATOR_INTERSECTION] = EXPR_AND, [OPERATOR_UNION] = EXPR_OR,
      [OPERATOR_LESS] = EXPR_LESS,        [OPERATOR_LESS_EQUAL] = EXPR_LESS_EQUAL,
      [OPERATOR_GREATER] = EXPR_LESS,     [OPERATOR_GREATER_EQUAL] = EXPR_LESS_EQUAL,
      [OPERATOR_ADD] = EXPR_ADD,          [OPERATOR_SUBTRACT] = EXPR_SUBTRACT};
  const Operator op = node->op;
  if (op == OPERATOR_AND || op == OPERATOR_OR) return connective(lowering, site, node);
  const bool reversed = op == OPERATOR_GREATER || op == OPERATOR_GREATER_EQUAL;
  const Value left = evaluate(lowering, site, child(node, reversed));
  const Value right = evaluate(lowering, site, child(node, !reversed));
  if (is_comparison(op) && (child(node, 0)->is_unsigned || child(node, 1)->is_unsigned)) {
    check_unsigned(lowering, node->span, left.scalar);
    check_unsigned(lowering, node->span, right.scalar);
  }
  if (op == OPERATOR_EQUAL)
    return scalar_value(TYPE_BOOL, values_equal(lowering, node->span, left, right));
  if (op == OPERATOR_NOT_EQUAL)
    return scalar_value(TYPE_BOOL, ex_not(values_equal(lowering, node->span, left, right)));
  if (is_set(node->type)) return set_combination(lowering, kinds[op], left, right);
  return computed(lowering, node,
                  op == OPERATOR_MULTIPLY
                      ? checked_product(lowering, node->span, left.scalar, right.scalar)
                      : ex_binary(kinds[op], left.scalar, right.scalar));
}

const Bound *enter_range(Lowering *lowering, Site *site, const Node *range, const Expr **in_range) {
  const System *const system = &lowering->system;
  const Bound *bound = NULL;
  *in_range = ex_bool(true);
  site->outside = arena_copy(site, sizeof *site);
  if (range->type == TYPE_ADDRESS || range->word == WORD_LINES || range->word == WORD_OTHER_LINES) {
    bound = any_member(lowering, TYPE_ADDRESS);
    if (range->type == TYPE_ADDRESS)
      *in_range = has_member(evaluate(lowering, site, range), ex_bound(bound));
    if (range->word == WORD_OTHER_LINES && site->line)
      *in_range = ex_differ(ex_bound(bound), site->line);
    site->line = ex_bound(bound);
    if (site->controller) *in_range = ex_and(*in_range, has_line(lowering, site));
  } else if (range->word == WORD_THREADS) {
    bound = new_bound(system->model, "thread", system->threads);
    site->thread = ex_bound(bound);
    *in_range = thread_exists(system, site->cache, site->thread);
  } else if (range->symbol->kind == SYMBOL_RECORD) {
    Slot length;
    bound = new_bound(system->model, "position",
                      ordered_queue(lowering, site, range, &length)->positions);
    site->entries = NEW_WITH(Entry, .queue = range->symbol->record, .position = ex_bound(bound),
                             .site = site->outside, .outer = site->entries);
    *in_range = ex_less(ex_bound(bound), slot_expr(length));
  } else {
    bound = site->controller->is_cache ? cache_at(lowering, range->span)
                                       : new_bound(system->model, "home", number_domain(1));
    site->cache = site->controller->is_cache ? ex_bound(bound) : NULL;
    *in_range =
        site->cache ? cache_is(system, site->cache, site->controller) : has_line(lowering, site);
  }
  return bound;
}

static const Expr *quantified(Lowering *lowering, Site site, const Node *node) {
  const Expr *in_range = NULL;
  const Bound *const bound = enter_range(lowering, &site, child(node, 0), &in_range);
  const int first = lowering->range_checks.count;
  const Expr *const test = evaluate_scalar(lowering, &site, child(node, 1));
  limit_range_checks(lowering, first, in_range, bound);
  if (node->word == WORD_EVERY) return ex_forall(bound, ex_or(ex_not(in_range), test));
  return ex_quantify(node->word == WORD_COUNT ? EXPR_COUNT : EXPR_EXISTS, bound,
                     ex_and(in_range, test));
}

/* Over a controller, it takes in each instance. So does AT under a bank, in an invariant, since the
   line may be that of another. */
static const Expr *quantifier(Lowering *lowering, Site site, const Node *node) {
  const Protocol *const protocol = lowering->system.protocol;
  const Node *const range = child(node, 0);
  const Controller *over =
      node->word != WORD_AT && range->symbol ? range->symbol->controller : NULL;
  if (node->word == WORD_AT && !site.cell && site.controller && is_bank(site.controller)) {
    over = site.controller->declared;
    corrected(lowering, 3, "AT under a bank");
  }
  if (!over) return quantified(lowering, site, node);
  const ExprKind join = node->word == WORD_EVERY   ? EXPR_AND
                        : node->word == WORD_COUNT ? EXPR_ADD
                                                   : EXPR_OR;
  const Expr *all = NULL;
  EACH (i, protocol->controllers.count) {
    site.controller = protocol->controllers.items[i];
    if (site.controller->declared != over) continue;
    const Expr *const one = quantified(lowering, site, node);
    all = all ? ex_binary(join, all, one) : one;
  }
  return all;
}

static const Bound *choice_among(Lowering *lowering, const Node *node, int options) {
  int position = lowering->shares_choices ? 0 : lowering->choices.count;
  while (position < lowering->choices.count &&
         (lowering->choices_taken >> position & 1 ||
          lowering->choices.items[position]->domain->kind != DOMAIN_NUMBER ||
          lowering->choices.items[position]->domain->size != options))
    position++;
  if (position == lowering->choices.count) {
    PUSH(lowering->choices, new_bound(lowering->system.model, "choice", number_domain(options)));
    limit_choices(lowering, node->span);
  }
  if (lowering->shares_choices) lowering->choices_taken |= 1U << position;
  return lowering->choices.items[position];
}

static const Expr *choose(Lowering *lowering, const Site *site, const Node *node) {
  enum { MAX_OPTIONS = 256 };
  const int least = bounded_value(lowering, child(node, 0), 0, MAX_NUMBER);
  const int most = bounded_value(lowering, child(node, 1), least, least + MAX_OPTIONS - 1);
  if (site->probing || least == most) return ex_number(least);
  if (site->snoops && site->cache)
    lowering_error(lowering, node->span,
                   "choose in a step of the cache's own, and keep it in a field",
                   "a cache cannot choose while it snoops");
  const Bound *const choice = choice_among(lowering, node, most - least + 1);
  return ex_binary(EXPR_ADD, ex_bound(choice), ex_number(least));
}

static Value alias(Lowering *lowering, const Site *site, const Node *node) {
  const Value address = evaluate(lowering, site, child(node, 0));
  const int count = bounded_value(lowering, child(node, 1), 1, MAX_NUMBER);
  Domain *const addresses = lowering->system.model->addresses;
  if (count >= addresses->size) return address;
  addresses->symmetric = false;
  const Bound *const member = any_member(lowering, TYPE_ADDRESS);
  const Bound *const original = any_member(lowering, TYPE_ADDRESS);
  const Expr *const falls_on =
      ex_equal(ex_binary(EXPR_REMAINDER, ex_bound(original), ex_number(count)), ex_bound(member));
  return (Value){
      .type = TYPE_ADDRESS,
      .member = member,
      .holds = ex_exists(original, ex_and(has_member(address, ex_bound(original)), falls_on))};
}

static const Expr *is_in_set(Lowering *lowering, const Site *site, const Node *call) {
  const Expr *among =
      state_among(lowering, site, state_set(site->controller, child(call, 0), NULL));
  const Value state = scalar_value(TYPE_STATE, state_of(lowering, site));
  EACH (i, call->set_parameters.count) {
    const Value given = variable_value(lowering, site, call->set_parameters.items[i]);
    among = ex_or(among, values_equal(lowering, call->span, state, given));
  }
  return among;
}

static const Expr *scalar_call(Lowering *lowering, const Site *site, const Node *node) {
  switch (node->word) {
  case WORD_CHOOSE: return choose(lowering, site, node);
  case WORD_IN: return is_in_set(lowering, site, node);
  case WORD_EVENT_IN: return ex_bool(HAS(events_in_set(lowering, site, node), site->event));
  case WORD_MAX:
  case WORD_MIN: {
    const Expr *const left = evaluate_scalar(lowering, site, child(node, 0));
    const Expr *const right = evaluate_scalar(lowering, site, child(node, 1));
    const Expr *const less = ex_less(left, right);
    return node->word == WORD_MAX ? ex_choice(less, right, left) : ex_choice(less, left, right);
  }
  case WORD_MERGE: {
    const Expr *const base = evaluate_scalar(lowering, site, child(node, 0));
    const Expr *const other = evaluate_scalar(lowering, site, child(node, 1));
    return ex_choice(evaluate_scalar(lowering, site, child(node, 2)), other, base);
  }
  case WORD_SIZE: return set_size(lowering, node->span, evaluate(lowering, site, child(node, 0)));
  case WORD_HAS: {
    const Value set = evaluate(lowering, site, child(node, 0));
    return set_has(lowering, set, evaluate(lowering, site, child(node, 1)));
  }
  case WORD_LENGTH: {
    Slot length;
    const Fifo *const fifo = queue_of(lowering, site, child(node, 0)->symbol->record, &length);
    return fifo->crowd ? crowd_size(lowering, node->span, fifo, length) : slot_expr(length);
  }
  case WORD_FULL: {
    Slot length;
    const int capacity = ordered_queue(lowering, site, child(node, 0), &length)->positions->size;
    return ex_is(slot_expr(length), capacity);
  }
  default: return quantifier(lowering, *site, node);
  }
}

/* With no storage, since nothing in a function with a result can change. */
static void bind_checked(Lowering *lowering, Site *site, const Variable *variable, Value value) {
  check_range(lowering, variable, variable->place, value);
  bind_local(site, variable, value, (Slot){0});
}

static Value returned(Lowering *lowering, Site site, const Function *function, const Node *node,
                      const Continuation *then);

static Value returned_by_branch(Lowering *lowering, const Site *site, const Function *function,
                                const Node *node, const Continuation *then) {
  const Expr *const test = evaluate_scalar(lowering, site, child(node, 0));
  if (test->kind == EXPR_CONSTANT && lowering->system.model->caches->unbounded)
    return returned(lowering, *site, function, child(node, test->value ? 1 : 2), then);
  Value sides[2];
  EACH (side, 2) {
    const int first = lowering->range_checks.count;
    sides[side] = returned(lowering, *site, function, child(node, side + 1), then);
    limit_range_checks(lowering, first, side ? ex_not(test) : test, NULL);
  }
  return chosen_value(lowering, test, sides[0], sides[1]);
}

/* What `node` and then the statements of `then` return; the checker has made sure that they do. */
static Value returned(Lowering *lowering, Site site, const Function *function, const Node *node,
                      const Continuation *then) {
  descend(lowering, node);
  Value result;
  if (node->kind == NODE_RETURN) {
    result = evaluate(lowering, &site, child(node, 0));
    result.complemented = NULL;
    check_range(lowering, &function->result, node->span, result);
  } else if (node->kind == NODE_IF) {
    result = returned_by_branch(lowering, &site, function, node, then);
  } else {
    if (node->kind == NODE_BLOCK)
      then = NEW_WITH(Continuation, .node = node, .rest = then);
    else
      bind_checked(lowering, &site, node->variable,
                   node->children.count ? evaluate(lowering, &site, child(node, 0))
                                        : zero_value(node->variable->type));
    while (then && then->index == then->node->children.count) then = then->rest;
    if (!then)
      lowering_error(lowering, node->place, "end it with a return", "this function may not return");
    result = returned(
        lowering, site, function, child(then->node, then->index),
        NEW_WITH(Continuation, .node = then->node, .index = then->index + 1, .rest = then->rest));
  }
  lowering->depth--;
  return result;
}

Value evaluate_function(Lowering *lowering, const Site *site, const Function *function,
                        const Node *call) {
  Site inner = *site;
  EACH (i, function->parameters.count)
    bind_checked(lowering, &inner, function->parameters.items[i],
                 evaluate(lowering, site, child(call, i)));
  return returned(lowering, inner, function, function->body, NULL);
}

static Value evaluate_node(Lowering *lowering, const Site *site, const Node *node) {
  switch (node->kind) {
  case NODE_NUMBER: return computed(lowering, node, ex_number(node->number));
  case NODE_UNARY: return unary(lowering, site, node);
  case NODE_BINARY: return binary(lowering, site, node);
  case NODE_CHOICE: {
    const Expr *const test = evaluate_scalar(lowering, site, child(node, 0));
    const Value then = evaluate_where(lowering, site, child(node, 1), test);
    return chosen_value(lowering, test, then,
                        evaluate_where(lowering, site, child(node, 2), ex_not(test)));
  }
  case NODE_CALL:
    if (node->word == WORD_ALIAS) return alias(lowering, site, node);
    if (node->word) return computed(lowering, node, scalar_call(lowering, site, node));
    return evaluate_function(lowering, site, node->symbol->function, node);
  default: return name(lowering, site, node);
  }
}

Value evaluate(Lowering *lowering, const Site *site, const Node *node) {
  descend(lowering, node);
  Value value = evaluate_node(lowering, site, node);
  if (node->modulus && value.scalar)
    value = computed(lowering, node, wrapped_into(value.scalar, 0, node->modulus));
  const Expr *const built = value.scalar ? value.scalar : value.holds;
  if (built) limit_expression(lowering, node->place, built);
  for (int home = 0; value.homes && home < MAX_CONTROLLERS; home++)
    limit_expression(lowering, node->place, has_home(value, home));
  lowering->depth--;
  return value;
}

const Expr *evaluate_scalar(Lowering *lowering, const Site *site, const Node *node) {
  const Expr *const scalar = evaluate(lowering, site, node).scalar;
  if (!scalar) lowering_error(lowering, node->span, NULL, "expected a boolean, number or state");
  return scalar;
}

/* Expressions. Functions with a result have no effects, and are written out in place. */
#include "gen/lower/lowering.h"

enum { MAX_WEIGHT = 20000 };

static bool is_set(TypeKind type) {
  return type == TYPE_CACHE || type == TYPE_CACHE_SET || type == TYPE_ADDRESS;
}

Value zero_value(TypeKind type) {
  if (is_set(type)) return (Value){type, .holds = ex_bool(false)};
  return (Value){type, .scalar = type == TYPE_BOOL ? ex_bool(false) : ex_number(0)};
}

const Expr *has_member(Value set, const Expr *member) {
  if (set.exactly) return ex_equal(member, set.exactly);
  return set.member ? ex_substitute(set.holds, set.member, member) : set.holds;
}

static const Bound *any_member(Lowering *lowering, TypeKind type) {
  Model *const model = lowering->system.model;
  const Domain *const domain = type == TYPE_ADDRESS ? model->addresses : model->caches;
  return new_bound(model, domain->name, domain);
}

int scope_depth(const Site *site) { return site->locals ? site->locals->depth : 0; }

void bind_local(Site *site, const Variable *variable, Value value, Slot slot) {
  /* A message's fields add no depth, since an await drops them from among the locals. */
  site->locals =
      NEW_WITH(Binding, variable, value, slot, scope_depth(site) + !variable->record, site->locals);
}

void leave_scope(Site *site, int depth) {
  while (site->locals && site->locals->depth > depth) site->locals = site->locals->outer;
}

static const Binding *find_binding(const Site *site, const Variable *variable) {
  const Binding *binding = site->locals;
  while (binding && binding->variable != variable) binding = binding->outer;
  return binding;
}

const Expr *queue_position(const Site *site, const Record *queue) {
  for (const Entry *entry = site->entries; entry; entry = entry->outer)
    if (entry->queue == queue) return entry->position;
  return ex_number(0);
}

static bool is_stored_field(const Variable *variable) {
  return variable->record && variable->record->extent != PER_MESSAGE;
}

Slot target_slot(Lowering *lowering, const Site *site, const Node *node) {
  if (node->word == WORD_MEMORY) return slot_at((Slot){.var = lowering->memory}, site->line);
  if (is_stored_field(node->variable)) return field_slot(lowering, site, node->variable);
  const Binding *const binding = find_binding(site, node->variable);
  if (!binding || !binding->slot.var)
    lowering_error(
        lowering, node->span, "give the field in the send",
        format("a message that can arrive here has no field '%s'", node->variable->name));
  return binding->slot;
}

static Value variable_value(Lowering *lowering, const Site *site, const Variable *variable) {
  if (is_stored_field(variable))
    return read_slot(lowering, field_slot(lowering, site, variable), variable->type);
  const Binding *const binding = find_binding(site, variable);
  if (!binding) return zero_value(variable->type); /* A field that this message does not carry. */
  return binding->slot.var ? read_slot(lowering, binding->slot, variable->type) : binding->value;
}

static Value home_value(const Controller *home) {
  return (Value){TYPE_CACHE, .holds = ex_bool(false), .home = home};
}

static Value name(Lowering *lowering, const Site *site, const Node *node) {
  const System *const system = &lowering->system;
  const TypeKind type = node->type;
  if (node->variable) return variable_value(lowering, site, node->variable);
  switch (node->word) {
  case WORD_TRUE:
  case WORD_FALSE: return (Value){type, .scalar = ex_bool(node->word == WORD_TRUE)};
  case WORD_NOBODY:
  case WORD_NOWHERE:
  case WORD_NO_VALUE: return zero_value(type);
  case WORD_EVERYONE: return (Value){type, .holds = ex_bool(true)};
  case WORD_SELF:
    return site->cache ? (Value){type, .exactly = site->cache} : home_value(site->controller);
  case WORD_SENDER: return site->sender;
  case WORD_REQUESTER: return variable_value(lowering, site, lowering->requester);
  case WORD_HERE: return (Value){type, .exactly = site->line};
  case WORD_STATE: return (Value){type, .scalar = state_of(lowering, site)};
  case WORD_EVENT: return (Value){type, .event = site->event};
  case WORD_BUSY: return (Value){type, .scalar = ex_not(ex_is(line_await(lowering, site), 0))};
  case WORD_MEMORY: return read_slot(lowering, target_slot(lowering, site, node), type);
  case WORD_QUIESCENT: return (Value){type, .scalar = ex_not(system->working)};
  default: break;
  }
  if (type == TYPE_NUMBER)
    return (Value){type, .scalar = ex_number(fixed_value(system->protocol, system->size, node))};
  if (type == TYPE_EVENT) return (Value){type, .event = node->symbol->event};
  if (type == TYPE_CACHE) return home_value(node->symbol->controller);
  const Domain *const states = lowering->controllers[site->controller->index].state->domain;
  return (Value){type,
                 .scalar = ex_member(states, index_of(&site->controller->states, node->text))};
}

static const Expr *same(Lowering *lowering, Value left, Value right) {
  if (left.type == TYPE_EVENT) return ex_bool(left.event == right.event);
  if (!is_set(left.type)) return ex_equal(left.scalar, right.scalar);
  if (left.home || right.home) return ex_bool(left.home == right.home);
  if (left.exactly && right.type != TYPE_CACHE_SET) return has_member(right, left.exactly);
  if (right.exactly && left.type != TYPE_CACHE_SET) return has_member(left, right.exactly);
  const Bound *const member = any_member(lowering, left.type);
  return ex_forall(
      member, ex_equal(has_member(left, ex_bound(member)), has_member(right, ex_bound(member))));
}

static Value chosen(Lowering *lowering, const Expr *test, Value then, Value otherwise) {
  if (test->kind == EXPR_CONSTANT) return test->value ? then : otherwise;
  if (!is_set(then.type))
    return (Value){then.type, .scalar = ex_choice(test, then.scalar, otherwise.scalar)};
  const Bound *const member = any_member(lowering, then.type);
  return (Value){then.type == otherwise.type ? then.type : TYPE_CACHE_SET, .member = member,
                 .holds = ex_choice(test, has_member(then, ex_bound(member)),
                                    has_member(otherwise, ex_bound(member)))};
}

static Value computed(Lowering *lowering, const Node *node, const Expr *result) {
  if (!result)
    lowering_error(lowering, node->place, "use smaller numbers", "this arithmetic could overflow");
  return (Value){node->type, .scalar = result};
}

static Value unary(Lowering *lowering, const Site *site, const Node *node) {
  const Value operand = evaluate(lowering, site, child(node, 0));
  if (node->op == OPERATOR_NOT) return computed(lowering, node, ex_not(operand.scalar));
  if (node->op == OPERATOR_NEGATE)
    return computed(lowering, node, ex_binary(EXPR_SUBTRACT, ex_number(0), operand.scalar));
  const Bound *const member = any_member(lowering, node->type);
  return (Value){node->type, .member = member,
                 .holds = ex_not(has_member(operand, ex_bound(member)))};
}

static Value binary(Lowering *lowering, const Site *site, const Node *node) {
  static const ExprKind kinds[] = {
      [OPERATOR_AND] = EXPR_AND,          [OPERATOR_OR] = EXPR_OR,
      [OPERATOR_INTERSECTION] = EXPR_AND, [OPERATOR_UNION] = EXPR_OR,
      [OPERATOR_LESS] = EXPR_LESS,        [OPERATOR_LESS_EQUAL] = EXPR_LESS_EQUAL,
      [OPERATOR_GREATER] = EXPR_LESS,     [OPERATOR_GREATER_EQUAL] = EXPR_LESS_EQUAL,
      [OPERATOR_ADD] = EXPR_ADD,          [OPERATOR_SUBTRACT] = EXPR_SUBTRACT,
      [OPERATOR_MULTIPLY] = EXPR_MULTIPLY};
  const Operator op = node->op;
  const bool reversed = op == OPERATOR_GREATER || op == OPERATOR_GREATER_EQUAL;
  const Value left = evaluate(lowering, site, child(node, reversed));
  const Value right = evaluate(lowering, site, child(node, !reversed));
  if (op == OPERATOR_EQUAL) return computed(lowering, node, same(lowering, left, right));
  if (op == OPERATOR_NOT_EQUAL)
    return computed(lowering, node, ex_not(same(lowering, left, right)));
  if (!is_set(node->type))
    return computed(lowering, node, ex_binary(kinds[op], left.scalar, right.scalar));
  const Bound *const member = any_member(lowering, node->type);
  return (Value){node->type, .member = member,
                 .holds = ex_binary(kinds[op], has_member(left, ex_bound(member)),
                                    has_member(right, ex_bound(member)))};
}

const Bound *enter_range(Lowering *lowering, Site *site, const Node *range, const Expr **in_range) {
  const System *const system = &lowering->system;
  const Bound *bound = NULL;
  *in_range = ex_bool(true);
  if (range->type == TYPE_ADDRESS || range->word == WORD_LINES || range->word == WORD_OTHER_LINES) {
    bound = any_member(lowering, TYPE_ADDRESS);
    if (range->type == TYPE_ADDRESS)
      *in_range = has_member(evaluate(lowering, site, range), ex_bound(bound));
    if (range->word == WORD_OTHER_LINES && site->line)
      *in_range = ex_differ(ex_bound(bound), site->line);
    site->line = ex_bound(bound);
  } else if (range->word == WORD_THREADS) {
    bound = new_bound(system->model, "thread", system->threads);
    site->thread = ex_bound(bound);
    *in_range = thread_exists(system, site->cache, site->thread);
  } else if (range->symbol->kind == SYMBOL_RECORD) {
    Slot length;
    bound = new_bound(system->model, "position",
                      queue_of(lowering, site, range->symbol->record, &length)->positions);
    site->entries = NEW_WITH(Entry, range->symbol->record, ex_bound(bound), site->entries);
    *in_range = ex_binary(EXPR_LESS, ex_bound(bound), slot_expr(length));
  } else {
    site->controller = range->symbol->controller;
    bound = site->controller->is_cache ? any_member(lowering, TYPE_CACHE)
                                       : new_bound(system->model, "home", number_domain(1));
    site->cache = site->controller->is_cache ? ex_bound(bound) : NULL;
    if (site->cache) *in_range = cache_is(system, site->cache, site->controller);
  }
  return bound;
}

static const Expr *quantifier(Lowering *lowering, Site site, const Node *node) {
  const Expr *in_range = NULL;
  const Bound *const bound = enter_range(lowering, &site, child(node, 0), &in_range);
  const Expr *const test = evaluate_scalar(lowering, &site, child(node, 1));
  if (node->word == WORD_EVERY) return ex_forall(bound, ex_or(ex_not(in_range), test));
  return ex_quantify(node->word == WORD_COUNT ? EXPR_COUNT : EXPR_EXISTS, bound,
                     ex_and(in_range, test));
}

static const Expr *choose(Lowering *lowering, const Site *site, const Node *node) {
  enum { MAX_OPTIONS = 256 };
  const int least = bounded_value(lowering, child(node, 0), 0, MAX_NUMBER);
  const int most = bounded_value(lowering, child(node, 1), least, least + MAX_OPTIONS - 1);
  if (site->probing || least == most) return ex_number(least);
  const Bound *const choice =
      new_bound(lowering->system.model, "choice", number_domain(most - least + 1));
  PUSH(lowering->choices, choice);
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
      TYPE_ADDRESS, .member = member,
      .holds = ex_exists(original, ex_and(has_member(address, ex_bound(original)), falls_on))};
}

static Mask named_states(const Controller *controller, const Node *node) {
  if (node->kind == NODE_BINARY)
    return named_states(controller, child(node, 0)) | named_states(controller, child(node, 1));
  const int state = index_of(&controller->states, node->text);
  return state < 0 ? ~(Mask)0 : BIT(state);
}

static const Expr *scalar_call(Lowering *lowering, const Site *site, const Node *node) {
  switch (node->word) {
  case WORD_CHOOSE: return choose(lowering, site, node);
  case WORD_IN: return state_among(lowering, site, named_states(site->controller, child(node, 0)));
  case WORD_EVENT_IN: return ex_bool(HAS(node->events, site->event));
  case WORD_MAX:
  case WORD_MIN: {
    const Expr *const left = evaluate_scalar(lowering, site, child(node, 0));
    const Expr *const right = evaluate_scalar(lowering, site, child(node, 1));
    const Expr *const less = ex_binary(EXPR_LESS, left, right);
    return node->word == WORD_MAX ? ex_choice(less, right, left) : ex_choice(less, left, right);
  }
  case WORD_SIZE:
  case WORD_HAS: {
    const Bound *const member = any_member(lowering, TYPE_CACHE);
    const Expr *const within =
        has_member(evaluate(lowering, site, child(node, 0)), ex_bound(member));
    if (node->word == WORD_SIZE) return ex_quantify(EXPR_COUNT, member, within);
    return ex_exists(
        member,
        ex_and(has_member(evaluate(lowering, site, child(node, 1)), ex_bound(member)), within));
  }
  case WORD_LENGTH:
  case WORD_FULL: {
    Slot length;
    const int capacity =
        queue_of(lowering, site, child(node, 0)->symbol->record, &length)->positions->size;
    return node->word == WORD_FULL ? ex_is(slot_expr(length), capacity) : slot_expr(length);
  }
  default: return quantifier(lowering, *site, node);
  }
}

/* What the statements of `then` return; the checker has made sure that they do. */
static Value returned(Lowering *lowering, Site site, const Node *node, const Continuation *then) {
  descend(lowering, node);
  Value result;
  if (node->kind == NODE_RETURN) {
    result = evaluate(lowering, &site, child(node, 0));
  } else if (node->kind == NODE_IF) {
    const Expr *const test = evaluate_scalar(lowering, &site, child(node, 0));
    const Value first = returned(lowering, site, child(node, 1), then);
    result = chosen(lowering, test, first, returned(lowering, site, child(node, 2), then));
  } else {
    if (node->kind == NODE_BLOCK)
      then = NEW_WITH(Continuation, .node = node, .rest = then);
    else
      bind_local(&site, node->variable,
                 node->children.count ? evaluate(lowering, &site, child(node, 0))
                                      : zero_value(node->variable->type),
                 (Slot){0});
    while (then && then->index == then->node->children.count) then = then->rest;
    if (!then)
      lowering_error(lowering, node->place, "end it with a return", "this function may not return");
    result = returned(
        lowering, site, child(then->node, then->index),
        NEW_WITH(Continuation, .node = then->node, .index = then->index + 1, .rest = then->rest));
  }
  lowering->depth--;
  return result;
}

Value evaluate_function(Lowering *lowering, const Site *site, const Function *function,
                        const Node *call) {
  Site inner = *site;
  EACH (i, function->parameters.count)
    bind_local(&inner, function->parameters.items[i], evaluate(lowering, site, child(call, i)),
               (Slot){0});
  return returned(lowering, inner, function->body, NULL);
}

static Value evaluate_node(Lowering *lowering, const Site *site, const Node *node) {
  switch (node->kind) {
  case NODE_NUMBER: return computed(lowering, node, ex_number(node->number));
  case NODE_UNARY: return unary(lowering, site, node);
  case NODE_BINARY: return binary(lowering, site, node);
  case NODE_CHOICE: {
    const Expr *const test = evaluate_scalar(lowering, site, child(node, 0));
    const Value then = evaluate(lowering, site, child(node, 1));
    return chosen(lowering, test, then, evaluate(lowering, site, child(node, 2)));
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
  const Value value = evaluate_node(lowering, site, node);
  const Expr *const built = value.scalar ? value.scalar : value.holds;
  if (built && built->weight > MAX_WEIGHT)
    lowering_error(
        lowering, node->place, "simplify it",
        format("with its calls written out, this expression is past the limit of %d parts",
               MAX_WEIGHT));
  lowering->depth--;
  return value;
}

const Expr *evaluate_scalar(Lowering *lowering, const Site *site, const Node *node) {
  const Expr *const scalar = evaluate(lowering, site, node).scalar;
  if (!scalar) lowering_error(lowering, node->span, NULL, "expected a boolean, number or state");
  return scalar;
}

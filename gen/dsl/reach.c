/* Starts from the first states and the events that need no cause, and runs each cell that they meet
   on sets of values, until no cell adds a state, an await, a message or a written field:

     ON(I, Load) { if (words > 1) send(home, Get); next(S); }     adds S, and with two words Get
     ON(M, Load) { ... }                                          never runs, as no next gives M

   A set is a Mask: of states, of events, of the controllers that a cache or set may name, or of
   small numbers, among them false and true. The order of steps is ignored, so a set holds all that
   the expression could ever be. */
#include "gen/dsl/reach.h"

#include "base/stop.h"
#include "gen/dsl/check.h"

#define ANYTHING (~(Mask)0)
#define ONLY_FALSE BIT(false)
#define ONLY_TRUE BIT(true)
enum { OTHER_NUMBER = 127 }; /* Stands for those that have no bit. */

typedef struct Local {
  const Variable *variable;
  Mask values;
  const struct Local *outer;
} Local;

typedef struct {
  const Protocol *protocol;
  const Size *size;
  Reach *reach;
  Mask caches;      /* The controllers that are. */
  const Cell *cell; /* NULL in an invariant. */
  int controller;   /* The index of the cell's. */
  Mask events;      /* Those that may have started the cell. */
  const Local *locals;
  Mask returned; /* By the present function so far; not 0 once it may have returned. */
} Walker;

static Mask values_of(Walker *walker, const Node *node);
static bool runs_through(Walker *walker, const Node *node);

static ControllerReach *own(const Walker *walker) {
  return &walker->reach->controllers[walker->controller];
}

static Mask number(int64_t value) {
  return value >= 0 && value < OTHER_NUMBER ? BIT(value) : ANYTHING;
}

static Mask truths(bool may_fail, bool may_hold) {
  return (may_fail ? ONLY_FALSE : 0) | (may_hold ? ONLY_TRUE : 0);
}

static Mask is_among(Mask values, Mask set) { return truths(values & ~set, values & set); }

static void use_bounds(Walker *walker, const Variable *variable) {
  if (variable->least) values_of(walker, variable->least);
  if (variable->most) values_of(walker, variable->most);
  if (variable->is_timer)
    EACH (i, MAX_CONTROLLERS) walker->reach->controllers[i].arriving |= BIT(EVENT_TICK);
}

static void write_field(Walker *walker, Variable *field) {
  if (!field || !field->record || CONTAINS(walker->reach->written, field)) return;
  PUSH(walker->reach->written, field);
  use_bounds(walker, field);
}

static void use_record(Walker *walker, const Record *record) {
  if (CONTAINS(walker->reach->records, record)) return;
  PUSH(walker->reach->records, record);
  if (record->capacity) values_of(walker, record->capacity);
}

static void bind(Walker *walker, const Variable *variable, Mask values) {
  use_bounds(walker, variable);
  if (variable->assigned || variable->is_timer) values = ANYTHING;
  walker->locals = NEW_WITH(Local, .variable = variable, .values = values, .outer = walker->locals);
}

static Mask variable_values(const Walker *walker, const Variable *variable) {
  for (const Local *local = walker->locals; local; local = local->outer)
    if (local->variable == variable) return local->values;
  if (variable->type == TYPE_CACHE || variable->type == TYPE_CACHE_SET) return walker->caches;
  return CONTAINS(walker->reach->written, variable) ? ANYTHING : number(0);
}

static Mask word_values(const Walker *walker, const Node *node) {
  if (node->word == WORD_TRUE || node->word == WORD_FALSE) return number(node->word == WORD_TRUE);
  if (node->type == TYPE_NUMBER && walker->size)
    return number(fixed_value(walker->protocol, walker->size, node));
  if (!walker->cell) return ANYTHING;
  switch (node->word) {
  case WORD_NOBODY: return 0;
  case WORD_EVERYONE: return walker->caches;
  case WORD_SELF: return BIT(walker->controller);
  case WORD_SENDER:
  case WORD_REQUESTER: return own(walker)->senders;
  case WORD_STATE: return own(walker)->states;
  case WORD_EVENT: return walker->events;
  case WORD_RECEIVED: return own(walker)->arriving;
  default: return ANYTHING;
  }
}

static Mask name_values(Walker *walker, const Node *node) {
  const Symbol *const symbol = node->symbol;
  if (symbol && symbol->record) use_record(walker, symbol->record);
  if (node->variable) return variable_values(walker, node->variable);
  if (!symbol || symbol->parameter) return word_values(walker, node);
  if (symbol->kind == SYMBOL_EVENT) return BIT(symbol->event);
  if (symbol->kind == SYMBOL_CONTROLLER) return BIT(symbol->controller->index);
  if (symbol->kind != SYMBOL_STATE || !walker->cell) return ANYTHING;
  return BIT(index_of(&walker->cell->controller->states, node->text));
}

/* Each operand is a number or a boolean, or they are states or events that are compared. */
static Mask results(Operator op, Mask left, Mask right) {
  if (HAS(left | right, OTHER_NUMBER)) return ANYTHING;
  Mask values = 0;
  for (int a = 0; left >> a; a++)
    for (int b = 0; HAS(left, a) && right >> b; b++)
      if (HAS(right, b)) values |= number(apply_operator(op, a, b));
  return values;
}

static Mask operation_values(Walker *walker, const Node *node) {
  const Mask left = values_of(walker, child(node, 0));
  if (node->op == OPERATOR_COMPLEMENT) return walker->caches;
  if (node->kind == NODE_UNARY) return results(node->op, left, number(0));
  if (node->kind == NODE_CHOICE)
    return (left != ONLY_FALSE ? values_of(walker, child(node, 1)) : 0) |
           (left != ONLY_TRUE ? values_of(walker, child(node, 2)) : 0);
  if (node->op == OPERATOR_AND || node->op == OPERATOR_OR) {
    const Mask decisive = number(node->op == OPERATOR_OR);
    return left == decisive ? left : (left & decisive) | values_of(walker, child(node, 1));
  }
  const Mask right = values_of(walker, child(node, 1));
  if (node->type == TYPE_CACHE_SET) return left | right;
  const TypeKind type = child(node, 0)->type;
  const bool is_exact =
      type == TYPE_NUMBER || type == TYPE_BOOL || type == TYPE_STATE || type == TYPE_EVENT;
  return is_exact ? results(node->op, left, right) : ANYTHING;
}

/* What the parameters in the set of an AWAIT, `event_in` or `in` may stand for. */
static Mask parameter_values(const Walker *walker, const Node *call) {
  Mask values = 0;
  EACH (i, call->set_parameters.count)
    values |= variable_values(walker, call->set_parameters.items[i]);
  return values;
}

/* What the function may return; 0 if it never does. */
static Mask call_function(Walker *walker, const Node *call) {
  const Function *const function = call->symbol->function;
  Walker inner = *walker;
  inner.returned = 0;
  EACH (i, call->children.count)
    bind(&inner, function->parameters.items[i], values_of(walker, child(call, i)));
  use_bounds(walker, &function->result);
  return runs_through(&inner, function->body) ? ANYTHING : inner.returned;
}

static Mask call_values(Walker *walker, const Node *node) {
  if (!node->word) return call_function(walker, node);
  if (node->word != WORD_IN && node->word != WORD_EVENT_IN) {
    EACH (i, node->children.count) values_of(walker, child(node, i));
    return ANYTHING;
  }
  if (!walker->cell || node->set_parameters.count) return ANYTHING;
  return node->word == WORD_EVENT_IN
             ? is_among(walker->events, node->events)
             : is_among(own(walker)->states,
                        state_set(walker->cell->controller, child(node, 0), NULL));
}

/* A user's file knows of words only if it speaks of them itself. */
static bool speaks_of_words(const Walker *walker, const Node *node) {
  const bool is_word = node->word == WORD_WORDS || node->word == WORD_MERGE ||
                       (node->word && node->type == TYPE_WORD_SET);
  return is_word &&
         is_bundled(node->place.source) == is_bundled(walker->protocol->sources.items[0]);
}

static Mask values_of(Walker *walker, const Node *node) {
  walker->reach->knows_words |= speaks_of_words(walker, node);
  if (node->kind == NODE_DESIGNATED) {
    write_field(walker, node->variable);
    return values_of(walker, child(node, 0));
  }
  const Mask values = node->kind == NODE_NUMBER ? number(node->number)
                      : node->kind == NODE_CALL ? call_values(walker, node)
                      : node->children.count    ? operation_values(walker, node)
                                                : name_values(walker, node);
  return node->modulus ? ANYTHING : values;
}

static void send(Walker *walker, const Node *call) {
  const Mask receivers = values_of(walker, child(call, 0));
  const Mask messages = values_of(walker, child(call, 1));
  EACH (i, walker->protocol->controllers.count) {
    if (!HAS(receivers, i)) continue;
    walker->reach->controllers[i].arriving |= messages;
    walker->reach->controllers[i].senders |= BIT(walker->controller);
  }
  for (int i = 2; i < call->children.count; i++) values_of(walker, child(call, i));
  EACH (event, walker->protocol->events.count) {
    const Event *const sent = &walker->protocol->events.items[event];
    const Node *const room = sent->network ? sent->network->slots : sent->capacity;
    if (HAS(messages, event) && room) values_of(walker, room);
  }
}

static bool runs_through_call(Walker *walker, const Node *call) {
  ControllerReach *const controller = own(walker);
  switch (call->word) {
  case WORD_NONE: return call_function(walker, call) != 0;
  case WORD_STALL: return false;
  case WORD_SEND: send(walker, call); return true;
  case WORD_NEXT: controller->states |= values_of(walker, child(call, 0)); return true;
  case WORD_START: controller->arriving |= values_of(walker, child(call, 0)); return true;
  case WORD_AWAIT: {
    const Mask awaited = call->events | parameter_values(walker, call);
    controller->phases |= awaited;
    return awaited & controller->arriving && runs_through(walker, call->body);
  }
  case WORD_WAIT_UNTIL:
    controller->phases |= BIT(PHASE_CONDITION);
    return values_of(walker, child(call, 0)) != ONLY_FALSE;
  default:
    if (call->word == WORD_PERFORM || call->word == WORD_RETIRE)
      controller->completes_late |=
          walker->cell && may_complete_late(walker->protocol, walker->cell);
    values_of(walker, call);
    if (call->body) runs_through(walker, call->body);
    return true;
  }
}

static bool runs_through_block(Walker *walker, const Node *block) {
  const Local *const outer = walker->locals;
  bool ends = true;
  for (int i = 0; ends && i < block->children.count; i++)
    ends = runs_through(walker, child(block, i));
  walker->locals = outer;
  return ends;
}

/* Whether what follows the statement can run. */
static bool runs_through(Walker *walker, const Node *node) {
  if (node->kind == NODE_BLOCK) return runs_through_block(walker, node);
  if (node->kind == NODE_CALL) return runs_through_call(walker, node);
  const Mask first = node->children.count ? values_of(walker, child(node, 0)) : number(0);
  switch (node->kind) {
  case NODE_IF: {
    const bool then = first != ONLY_FALSE && runs_through(walker, child(node, 1));
    return (first != ONLY_TRUE && runs_through(walker, child(node, 2))) || then;
  }
  case NODE_WHILE:
    if (first != ONLY_FALSE) runs_through(walker, child(node, 1));
    return first != ONLY_TRUE;
  case NODE_RETURN: walker->returned |= first; return false;
  case NODE_DECLARE: bind(walker, node->variable, first); return true;
  default:
    write_field(walker, child(node, 0)->variable);
    values_of(walker, child(node, 1));
    return true;
  }
}

static void run_all(Walker *walker) {
  const Protocol *const protocol = walker->protocol;
  EACH (i, protocol->cells.count) {
    stop_if_asked();
    const Cell *const cell = walker->cell = protocol->cells.items[i];
    walker->controller = cell->controller->index;
    ControllerReach *const controller = own(walker);
    walker->events =
        controller->arriving & events_in_force(cell, controller->states, controller->phases);
    if (!walker->events) continue;
    walker->reach->cells[i] = true;
    controller->served |= walker->events;
    runs_through(walker, cell->body);
  }
  walker->cell = NULL;
  EACH (i, protocol->invariants.count)
    runs_through(walker, protocol->invariants.items[i].function->body);
}

static bool has_grown(const Reach *now, const Reach *before) {
  EACH (i, MAX_CONTROLLERS) {
    const ControllerReach *const a = &now->controllers[i], *const b = &before->controllers[i];
    if (a->states != b->states || a->phases != b->phases || a->arriving != b->arriving ||
        a->senders != b->senders)
      return true;
  }
  return now->written.count > before->written.count;
}

const Reach *find_reach(const Protocol *protocol, const Size *size) {
  Reach *const reach = NEW_WITH(Reach, .cells = NEW_ARRAY(bool, protocol->cells.count));
  Walker walker = {.protocol = protocol, .size = size, .reach = reach};
  const Mask uncaused =
      events_of_kind(protocol, EVENT_VOLUNTARY) | events_of_kind(protocol, EVENT_AUTOMATIC);
  EACH (i, protocol->controllers.count) {
    const Controller *const controller = protocol->controllers.items[i];
    if (controller->is_cache && size && !size->populations[i].count) continue;
    if (controller->is_cache) walker.caches |= BIT(i);
    reach->controllers[i] = (ControllerReach){.states = BIT(0),
                                              .phases = BIT(PHASE_STABLE),
                                              .arriving = controller->operations | uncaused};
  }
  Reach before;
  do {
    before = *reach;
    run_all(&walker);
  } while (has_grown(reach, &before));
  return reach;
}

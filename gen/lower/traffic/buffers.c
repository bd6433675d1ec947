/* Input buffers. A message has its slot from its send until it is taken, as with credits. The
   order in which messages come to the head is not stored, since they could have arrived in any.
   Only one that cannot be taken is marked, by a step of its own, and blocks the others from then:

       in the buffer of l1[0], in IS_D:   Inv, Data     takes Data, and then Inv; or
                                          [Inv], Data   Inv came first, and Data never arrives */
#include "gen/lower/lowering.h"

#include "gen/model/refute.h"

static Var *buffer_var(Lowering *lowering, const Buffer *buffer, const char *field,
                       const Domain *domain) {
  Model *const model = lowering->system.model;
  return add_var(model, (Var){.name = format("%s at %s.%s", buffer->network->name,
                                             buffer->to ? buffer->to->name : "cache", field),
                              .field = field,
                              .domain = domain,
                              .dimensions = {buffer->to ? NULL : model->caches},
                              .role = ROLE_NETWORK,
                              .place = buffer->network->slots->span});
}

const Buffer *buffer_for(Lowering *lowering, const Network *network, const Controller *to) {
  EACH_ITEM (const Buffer *, buffer, lowering->buffers)
    if (buffer->network == network && buffer->to == to) return buffer;
  Buffer *const buffer = NEW_WITH(Buffer, .network = network, .to = to);
  buffer->is_uncounted = to && lowering->system.model->caches->unbounded;
  if (buffer->is_uncounted)
    lowering->system.model->blind_spot = (Uncovered){
        .place = network->slots->span,
        .what = format("all caches share the buffer that %s has for the NETWORK %s, and a proof "
                       "cannot count their messages in it",
                       to->name, network->name)};
  const int slots = bounded_value(lowering, network->slots, 1, MAX_CAPACITY);
  buffer->used = buffer_var(lowering, buffer, "used", number_domain(slots + 1));
  buffer->blocked = buffer_var(lowering, buffer, "blocked", &bool_domain);
  PUSH(lowering->buffers, buffer);
  return buffer;
}

int buffer_slots(const Buffer *buffer) { return buffer->used->domain->size - 1; }

const Expr *is_blocked(const Buffer *buffer, const Expr *receiver) {
  return VAR_AT(buffer->blocked, receiver);
}

const Stmt *take_slot(const Buffer *buffer, Route route) {
  const Expr *const used = VAR_AT(buffer->used, route.to);
  return st_if(ex_is(used, buffer_slots(buffer)),
               hindered(HELD_BY_BUFFER, buffer->network->name, buffer->to, route.to, route.address),
               st_increment(used));
}

const Stmt *free_slot(const Buffer *buffer, const Expr *receiver) {
  const Expr *const used = VAR_AT(buffer->used, receiver);
  const Stmt *const frees = st_decrement(used);
  return SEQUENCE(buffer->is_uncounted ? st_when(ex_is_not(used, 0), frees) : frees,
                  st_set(is_blocked(buffer, receiver), false));
}

static const Expr *can_be_taken(Model *model, const Candidate *candidate) {
  const Expr *taken = ex_bool(false);
  EACH_REF (const Rule *, rule, model->rules)
    EACH (k, candidate->deliveries.count)
      if (rule->kind == RULE_DELIVER && rule->body == candidate->deliveries.items[k])
        taken = ex_or(taken, for_some_instance(model, rule, rule->guard, candidate->parameters));
  return taken;
}

/* A message alone in its buffer blocks nothing yet, and can be marked when another has come. */
static void add_blocking_rule(Lowering *lowering, const Candidate *candidate) {
  const System *const system = &lowering->system;
  const Link *const link = candidate->link;
  const Expr *const receiver = link->to ? NULL : ex_bound(system->cache);
  const Expr *const blocked = is_blocked(link->buffer, receiver);
  const Expr *const has_company = ex_less(ex_number(1), VAR_AT(link->buffer->used, receiver));
  const char *const message = system->protocol->events.items[candidate->message].name;
  const char *const network = link->buffer->network->name;
  Rule rule = {
      .kind = RULE_ROOM,
      .name = format("%s: %s from %s blocks %s", candidate->receiver->name, message,
                     link->from ? link->from->name : "a cache", network),
      .action =
          format("finds %s {0} at the head of its %s buffer, and cannot take it", message, network),
      .place = candidate->receiver->place,
      .controller = candidate->receiver->name,
      .event = message,
      .cell = -1,
      .cache = receiver ? system->cache : NULL,
      .address = system->address,
      .guard = ALL_OF(candidate->present, has_company, ex_not(blocked),
                      ex_not(can_be_taken(system->model, candidate))),
      .body = SEQUENCE(candidate->note, st_set(blocked, true), st_set(candidate->is_head, true))};
  for (; candidate->parameters[rule.parameter_count]; rule.parameter_count++)
    rule.parameters[rule.parameter_count] = candidate->parameters[rule.parameter_count];
  if (!is_never_true(rule.guard, &rule)) add_rule(system->model, rule);
}

void add_blocking_rules(Lowering *lowering) {
  EACH (i, lowering->candidates.count) add_blocking_rule(lowering, lowering->candidates.items[i]);
}

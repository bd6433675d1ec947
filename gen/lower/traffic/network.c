/* Messages in flight. Each is delivered in a step of its own. */
#include "gen/lower/lowering.h"

static const Controller *side_of(const Controller *controller) {
  return controller->is_cache ? NULL : controller;
}

static void add_channel_columns(Lowering *lowering, Link *link) {
  const Protocol *const protocol = lowering->system.protocol;
  Strings names = {0};
  EACH_REF (const Event *, event, protocol->events)
    if (event->channel == link->channel) PUSH(names, event->name);
  link->kind = NEW_WITH(Variable, .name = "message", .type = TYPE_EVENT);
  link->address = NEW_WITH(Variable, .name = "address", .type = TYPE_ADDRESS);
  add_column(lowering, &link->fifo, link->kind,
             names_domain(link->channel->name, names.count, names.items));
  add_column(lowering, &link->fifo, link->address, NULL);
}

/* Without a buffer, room is no part of the protocol: a full channel only cuts a search short. */
static int room_of(Lowering *lowering, const Link *link, const Event *event) {
  const int raised = lowering->system.size->capacity;
  if (link->buffer) {
    const int slots = buffer_slots(link->buffer);
    return link->channel || slots < raised ? slots : raised;
  }
  const int declared = event->capacity && !is_unbounded(lowering, event->capacity)
                           ? bounded_value(lowering, event->capacity, 1, MAX_CAPACITY)
                           : 1;
  return declared > raised ? declared : raised;
}

static Link *new_link(Lowering *lowering, const Controller *from, const Controller *to, int message,
                      Place place) {
  const System *const system = &lowering->system;
  const Event *const event = &system->protocol->events.items[message];
  Link *const link =
      NEW_WITH(Link, .from = from, .to = to, .channel = event->channel, .message = message);
  const char *const name = link->channel ? link->channel->name : event->name;
  Var shape = {
      .name = format("%s %s to %s", name, from ? from->name : "cache", to ? to->name : "cache"),
      .field = name,
      .role = ROLE_NETWORK,
      .place = place};
  if (!to) shape.dimensions[shape.rank++] = system->model->caches;
  if (!from) shape.dimensions[shape.rank++] = system->model->caches;
  if (!link->channel) shape.dimensions[shape.rank++] = system->model->addresses;
  if (event->network) link->buffer = buffer_for(lowering, event->network, to);
  link->fifo = make_fifo(lowering, shape, room_of(lowering, link, event));
  if (link->channel) add_channel_columns(lowering, link);
  EACH (other, system->protocol->events.count) {
    const Event *const carried = &system->protocol->events.items[other];
    if (link->channel ? carried->channel != link->channel : other != message) continue;
    EACH_ITEM (const Variable *, field, carried->fields)
      if (!CONTAINS(link->fifo.fields, field)) add_column(lowering, &link->fifo, field, NULL);
  }
  if (link->buffer) {
    link->head = NEW_WITH(Variable, .name = "head", .type = TYPE_BOOL);
    add_column(lowering, &link->fifo, link->head, NULL);
  }
  PUSH(lowering->links, link);
  return link;
}

static const Link *link_for(Lowering *lowering, const Controller *from, const Controller *to,
                            int message, Place place) {
  const Channel *const channel = lowering->system.protocol->events.items[message].channel;
  Link *link = NULL;
  EACH_ITEM (Link *, known, lowering->links)
    if (known->from == from && known->to == to && known->channel == channel &&
        (channel || known->message == message))
      link = known;
  if (!link) link = new_link(lowering, from, to, message, place);
  lowering->discovered |= !HAS(link->messages, message);
  link->messages |= BIT(message);
  return link;
}

static Slot length_slot(const Link *link, Route route) {
  return slot_at(slot_at(slot_at((Slot){.var = link->fifo.length}, route.to), route.from),
                 link->channel ? NULL : route.address);
}

static int kind_number(const Lowering *lowering, const Link *link, int message) {
  int number = 0;
  EACH (event, message)
    number += lowering->system.protocol->events.items[event].channel == link->channel;
  return number;
}

static const Expr *shown(Value value, const Var *column) {
  if (!column->one_hot) return value.scalar;
  const Domain *const members = column->dimensions[column->rank - 1];
  const Expr *mask = ex_number(0);
  EACH (i, members->size)
    mask = ex_binary(
        EXPR_ADD, mask,
        ex_choice(has_member(value, ex_member(members, i)), ex_number(1 << i), ex_number(0)));
  return mask;
}

const Stmt *message_note(const Lowering *lowering, NoteKind kind, const Link *link, int message,
                         Route route, const Value *values) {
  const Event *const event = &lowering->system.protocol->events.items[message];
  Exprs operands = {0};
  LIST(const Var *) columns = {0};
  PUSH(operands, route.from ? route.from : ex_number(0));
  PUSH(operands, route.to ? route.to : ex_number(0));
  PUSH(operands, route.address);
  EACH (i, link->fifo.fields.count)
    if (CONTAINS(event->fields, link->fifo.fields.items[i])) {
      int word = 0;
      for (const Var *column = link->fifo.columns.items[i]; column; column = column->next_word) {
        PUSH(operands, in_word(lowering, shown(values[i], column), word++));
        PUSH(columns, column);
      }
    }
  PUSH(operands, NULL);
  return st_note((Note){.kind = kind,
                        .number = message,
                        .text = event->name,
                        .from = link->from ? link->from->name : NULL,
                        .to = link->to ? link->to->name : NULL,
                        .field_count = columns.count,
                        .fields = columns.items},
                 operands.items);
}

static const Stmt *send_one(Lowering *lowering, const Site *site, const Node *call,
                            const Link *link, int message, const Expr *to, Value *values) {
  const Route route = {.from = site->cache, .to = to, .address = site->line};
  const Slot length = length_slot(link, route);
  if (link->channel) {
    values[0].scalar = ex_number(kind_number(lowering, link, message));
    values[1].exactly = site->line;
  }
  const int capacity = link->fifo.positions->size;
  Check *const full = add_check(
      lowering->system.model, PROPERTY_LIMIT, call->span,
      format("the channel for %s is full, with %d in flight", link->fifo.length->field, capacity));
  full->is_shared = link->channel;
  const bool may_fill = !link->buffer || capacity < buffer_slots(link->buffer);
  return SEQUENCE(link->buffer ? take_slot(link->buffer, route) : st_empty(),
                  may_fill
                      ? st_when(ex_is(slot_expr(length), capacity), st_fail(full, OPERANDS(NULL)))
                      : st_empty(),
                  message_note(lowering, NOTE_SEND, link, message, route, values),
                  fifo_append(lowering, site, call->span, &link->fifo, length, values));
}

const Stmt *lower_send(Lowering *lowering, const Site *site, const Node *call) {
  const Protocol *const protocol = lowering->system.protocol;
  const Value to = evaluate(lowering, site, child(call, 0));
  const int message = evaluate(lowering, site, child(call, 1)).event;
  const Controller *const from = side_of(site->controller);
  Value *values = NULL; /* All links of a message have the same columns. */
  Stmts sends = {0};
  const Expr *any = ex_bool(false);
  for (int home = 0; to.homes && home < protocol->controllers.count; home++) {
    if (!to.homes[home]) continue;
    const Link *const link =
        link_for(lowering, from, protocol->controllers.items[home], message, call->span);
    if (!values) values = column_values(lowering, site, &link->fifo, call);
    PUSH(sends,
         st_when(to.homes[home], send_one(lowering, site, call, link, message, NULL, values)));
    any = ex_or(any, to.homes[home]);
  }
  if (!values || !expr_is_constant(to.holds, false)) {
    const Link *const link = link_for(lowering, from, NULL, message, call->span);
    if (!values) values = column_values(lowering, site, &link->fifo, call);
    if (from && child(call, 0)->type == TYPE_CACHE)
      PUSH(sends, trace_receiver(lowering, site, message, to));
    if (to.exactly)
      return SEQUENCE(st_block(&sends),
                      send_one(lowering, site, call, link, message, to.exactly, values));
    const Bound *const cache = any_member(lowering, TYPE_CACHE);
    const Expr *const receives = has_member(to, ex_bound(cache));
    PUSH(sends, st_for(cache, st_when(receives, send_one(lowering, site, call, link, message,
                                                         ex_bound(cache), values))));
    any = ex_or(any, ex_exists(cache, receives));
  }
  if (child(call, 0)->type == TYPE_CACHE_SET || expr_is_constant(any, true))
    return st_block(&sends);
  const char *const deed =
      format("sends %s about {1} to nobody", protocol->events.items[message].name);
  return SEQUENCE(st_when(ex_not(any), misdeed(lowering, site, call->span, deed)),
                  st_block(&sends));
}

/* A message at hand, over the parameters of a rule. */
typedef struct {
  const Bound *extra[3]; /* The sending cache and the position, as far as there are any. */
  const Expr *present;
  Value sender;
  const Binding *fields;
  const Stmt *consume;
  Candidate *candidate; /* NULL without a buffer. */
} Arrival;

static const Bound *sending_cache(const Lowering *lowering, const Link *link) {
  return link->from ? NULL : link->to ? lowering->system.cache : lowering->peer;
}

static Route rule_route(const Lowering *lowering, const Link *link) {
  const Bound *const from = sending_cache(lowering, link);
  return (Route){.from = from ? ex_bound(from) : NULL,
                 .to = link->to ? NULL : ex_bound(lowering->system.cache),
                 .address = ex_bound(lowering->system.address)};
}

static const Expr *is_present(Lowering *lowering, const Link *link, int message,
                              const Expr *position) {
  const Route route = rule_route(lowering, link);
  const Slot length = length_slot(link, route);
  const Expr *const present = ex_less(position, slot_expr(length));
  if (!link->channel) return present;
  return ALL_OF(
      present,
      ex_is(slot_expr(column_slot(&link->fifo, length, link->kind, position)),
            kind_number(lowering, link, message)),
      slot_expr(slot_at(column_slot(&link->fifo, length, link->address, position), route.address)));
}

/* While a message blocks the buffer, no other arrives. */
static void pass_through_buffer(Lowering *lowering, Arrival *arrival, Candidate candidate) {
  const System *const system = &lowering->system;
  const Buffer *const buffer = candidate.link->buffer;
  const Expr *const receiver = rule_route(lowering, candidate.link).to;
  int count = 0;
  if (receiver) candidate.parameters[count++] = system->cache;
  for (const Bound *const *extra = arrival->extra; *extra; extra++)
    candidate.parameters[count++] = *extra;
  candidate.parameters[count] = system->address;
  candidate.present = arrival->present;
  arrival->candidate = arena_copy(&candidate, sizeof candidate);
  PUSH(lowering->candidates, arrival->candidate);
  arrival->present =
      ex_and(arrival->present, ex_or(ex_not(is_blocked(buffer, receiver)), candidate.is_head));
  arrival->consume = SEQUENCE(arrival->consume, free_slot(buffer, receiver));
}

static Arrival arrival_of(Lowering *lowering, const Link *link, int message) {
  const Fifo *const fifo = &link->fifo;
  const Route route = rule_route(lowering, link);
  const Slot length = length_slot(link, route);
  const Bound *const from = sending_cache(lowering, link);
  const bool are_alike = fifo->fields.count == (link->head != NULL);
  const Bound *const any = link->channel || fifo->positions->size == 1 || are_alike
                               ? NULL
                               : new_bound(lowering->system.model, "position", fifo->positions);
  const Expr *const position = any ? ex_bound(any) : ex_number(0);
  Arrival arrival = {.extra = {from ? from : any, from ? any : NULL},
                     .present = is_present(lowering, link, message, position),
                     .sender = link->from ? home_value(link->from)
                                          : (Value){.type = TYPE_CACHE, .exactly = route.from}};
  Value *const values = NEW_ARRAY(Value, fifo->fields.count);
  EACH (i, fifo->fields.count) {
    const Variable *const field = fifo->fields.items[i];
    const Slot slot = column_slot(fifo, length, field, position);
    values[i] = read_slot(lowering, slot, field->type);
    if (field->record)
      arrival.fields = NEW_WITH(Binding, .variable = field, .slot = slot, .outer = arrival.fields);
  }
  arrival.consume = SEQUENCE(message_note(lowering, NOTE_RECEIVE, link, message, route, values),
                             fifo_remove(lowering, fifo, length, position));
  if (link->buffer)
    pass_through_buffer(
        lowering, &arrival,
        (Candidate){.link = link,
                    .message = message,
                    .is_head = slot_expr(column_slot(fifo, length, link->head, position)),
                    .note = message_note(lowering, NOTE_HEAD, link, message, route, values)});
  return arrival;
}

static void add_delivery(Lowering *lowering, const Link *link, const Arrival *arrival, Rule rule) {
  if (arrival->candidate) PUSH(arrival->candidate->deliveries, rule.body);
  rule.name = format("%s from %s", rule.name, link->from ? link->from->name : "a cache");
  add_rule(lowering->system.model, rule);
}

static void add_message_rules(Lowering *lowering, const Link *link, int message,
                              const Controller *controller) {
  const Arrival arrival = arrival_of(lowering, link, message);
  Site site = rule_site(lowering, controller, message);
  site.sender = arrival.sender;
  const Expr *const arrived =
      site.cache ? ex_and(arrival.present, cache_is(&lowering->system, site.cache, controller))
                 : arrival.present;
  if (arrival.candidate && site.cache)
    arrival.candidate->present =
        ex_and(arrival.candidate->present, cache_is(&lowering->system, site.cache, controller));
  if (arrival.candidate) arrival.candidate->receiver = controller;
  if (expr_is_constant(arrived, false)) return;
  const Frames *const frames = frames_of(lowering, &site);
  EACH_ITEM (const Point *, point, frames->points) {
    if (!HAS(point->await->events, message)) continue;
    Site after = site_after(lowering, point);
    after.received = message;
    after.sender = arrival.sender;
    const Segment segment = resume_point(lowering, point, after, arrival.fields, arrival.consume);
    Rule rule = cell_rule(lowering, &after, RULE_DELIVER, arrival.extra,
                          ex_and(arrived, waits_at(lowering, &after, point)), segment);
    rule.event = lowering->system.protocol->events.items[message].name;
    rule.name = format("%s takes %s", point_name(lowering, point), rule.event);
    rule.place = point->await->place;
    add_delivery(lowering, link, &arrival, rule);
  }
  EACH (i, controller->cells.count + 1) {
    site.cell = i < controller->cells.count ? controller->cells.items[i] : NULL;
    if (site.cell && !HAS(site.cell->events, message)) continue;
    const Expr *const applies = cell_applies(lowering, &site, site.cell);
    if (expr_is_constant(applies, false)) continue;
    begin_segment(lowering);
    const Segment segment =
        site.cell ? start_cell(lowering, site, arrival.fields, arrival.consume)
                  : (Segment){.stalls = ex_bool(false),
                              .body = SEQUENCE(arrival.consume, missing_cell(lowering, &site))};
    add_delivery(
        lowering, link, &arrival,
        cell_rule(lowering, &site, RULE_DELIVER, arrival.extra, ex_and(arrived, applies), segment));
  }
}

void add_delivery_rules(Lowering *lowering, const Link *link) {
  const Protocol *const protocol = lowering->system.protocol;
  EACH (message, protocol->events.count)
    if (HAS(link->messages, message))
      EACH_ITEM (const Controller *, controller, protocol->controllers)
        if (side_of(controller) == link->to) add_message_rules(lowering, link, message, controller);
}

void add_link_waits(Lowering *lowering, const Link *link) {
  const System *const system = &lowering->system;
  EACH (message, system->protocol->events.count) {
    if (!HAS(link->messages, message)) continue;
    Wait wait = {.kind = WAIT_MESSAGE,
                 .condition = is_present(lowering, link, message, ex_number(0)),
                 .parameter_count = 1,
                 .parameters = {system->address}};
    const char *from = link->from ? link->from->name : "{1}";
    const char *to = link->to ? link->to->name : link->from ? "{1}" : "{2}";
    if (!link->from) wait.parameters[wait.parameter_count++] = sending_cache(lowering, link);
    if (!link->to) wait.parameters[wait.parameter_count++] = system->cache;
    wait.text = format("%s about {0}, from %s, waits for %s to take it",
                       system->protocol->events.items[message].name, from, to);
    PUSH(system->model->waits, wait);
  }
}

/* A request on a bus is seen by every other controller within the step that sends it, which is
   what orders it once for all. So `send(bus, GetS)` in cache c becomes

       the wires are cleared
       for each cache d != c:  its cell for GetS, which may drive the wires
       for each home:          the same, and it sees the wires

   If any of them stalls, the whole step waits. A bool or a set is the OR of what is
   driven, and all who drive another wire must agree, so the order of the caches cannot show. Values
   that disagree leave NO_VALUE, and fail no check: most searches do not tell values apart. */
#include "gen/lower/lowering.h"

static bool combines(const Variable *wire) {
  return wire->type == TYPE_BOOL || wire->type == TYPE_CACHE_SET || wire->type == TYPE_WORD_SET;
}

static Slot step_slot(Lowering *lowering, const char *owner, const Variable *field, Role role) {
  const Var shape = {.name = format("%s.%s", owner, field->name),
                     .field = field->name,
                     .storage = STORAGE_TEMPORARY,
                     .role = role};
  return (Slot){.var = declare_variable(lowering, NULL, field, shape)};
}

void declare_wires(Lowering *lowering, const Record *bus) {
  EACH_ITEM (const Variable *, field, bus->fields) {
    Wire wire = {.field = field, .slot = step_slot(lowering, bus->name, field, ROLE_NETWORK)};
    const Variable flag = {.name = format("%s is driven", field->name), .type = TYPE_BOOL};
    if (!combines(field))
      wire.driven = slot_expr(step_slot(lowering, bus->name, &flag, ROLE_NETWORK));
    PUSH(lowering->wires, wire);
  }
}

static const Wire *find_wire(const Lowering *lowering, const Variable *field) {
  EACH_REF (const Wire *, wire, lowering->wires)
    if (wire->field == field) return wire;
  UNREACHABLE();
}

Slot wire_slot(const Lowering *lowering, const Variable *field) {
  return find_wire(lowering, field)->slot;
}

static const Stmt *drive_data(const Lowering *lowering, const Wire *wire, const Expr *line) {
  Stmts writes = {0};
  EACH (word, lowering->system.size->words) {
    const Expr *const carried = slot_expr(word_slot(wire->slot, word));
    const Expr *const driven = in_word(lowering, line, word);
    const Stmt *const spoiled = st_assign(carried, zero_value(TYPE_VALUE).scalar);
    PUSH(writes, st_if(wire->driven, st_when(ex_differ(carried, driven), spoiled),
                       st_assign(carried, driven)));
  }
  return SEQUENCE(st_block(&writes), st_set(wire->driven, true));
}

const Stmt *drive_wire(Lowering *lowering, const Site *site, const Node *assignment) {
  const Wire *const wire = find_wire(lowering, child(assignment, 0)->variable);
  const Value before = read_slot(lowering, wire->slot, wire->field->type);
  Value value = evaluate(lowering, site, child(assignment, 1));
  value.homes = NULL; /* As in any field. */
  if (wire->field->type == TYPE_BOOL)
    return st_when(value.scalar, st_set(slot_expr(wire->slot), true));
  if (wire->field->type == TYPE_WORD_SET)
    return write_words(lowering, wire->slot, ex_or(before.scalar, value.scalar));
  if (combines(wire->field))
    return copy_to_slot(lowering, wire->slot, set_combination(lowering, EXPR_OR, before, value));
  if (wire->field->type == TYPE_VALUE) return drive_data(lowering, wire, value.scalar);
  const Expr *const differs = ex_not(values_equal(lowering, assignment->span, before, value));
  const char *const deed = format("drives %s for {1}, which another has driven with something else",
                                  node_text(child(assignment, 0)));
  return SEQUENCE(
      st_when(ex_and(wire->driven, differs), misdeed(lowering, site, assignment->span, deed)),
      write_slot(lowering, site, assignment->span, wire->slot, value), st_set(wire->driven, true));
}

static const Stmt *clear_wires(Lowering *lowering, const Record *bus) {
  Stmts clears = {0};
  EACH (i, bus->fields.count) {
    const Wire *const wire = find_wire(lowering, bus->fields.items[i]);
    PUSH(clears, copy_to_slot(lowering, wire->slot, zero_value(wire->field->type)));
    if (wire->driven) PUSH(clears, st_set(wire->driven, false));
  }
  return st_block(&clears);
}

typedef struct {
  const Site *sender;
  const Record *bus;
  int message;
  Link link; /* For its notes: the columns are the temporaries that hold its fields. */
  const Binding *fields;
  Value *values;
} Request;

static const Stmt *fill_request(Lowering *lowering, Request *request, const Node *call) {
  const Event *const event = &lowering->system.protocol->events.items[request->message];
  Fifo *const fifo = &request->link.fifo;
  EACH (i, event->fields.count) PUSH(fifo->fields, event->fields.items[i]);
  request->values = column_values(lowering, request->sender, fifo, call);
  Stmts writes = {0};
  EACH (i, fifo->fields.count) {
    const Variable *const field = fifo->fields.items[i];
    const Slot slot = step_slot(lowering, event->name, field, ROLE_FIELD);
    PUSH(writes, write_slot(lowering, request->sender, call->span, slot, request->values[i]));
    PUSH(fifo->columns, slot.var);
    request->values[i] = read_slot(lowering, slot, field->type);
    request->fields = NEW_WITH(Binding, .variable = field, .slot = slot, .outer = request->fields);
  }
  return st_block(&writes);
}

static bool is_attached(const Lowering *lowering, const Controller *controller, const Record *bus) {
  const Protocol *const protocol = lowering->system.protocol;
  const Mask events =
      controller->events | protocol->reach->controllers[controller->declared->index].phases;
  EACH (event, protocol->events.count)
    if (HAS(events, event) && protocol->events.items[event].bus == bus) return true;
  return false;
}

static const Stmt *resumed_by(Lowering *lowering, const Request *request, Site where,
                              const Point *point, const Stmt *stalled) {
  const Bound *const thread = new_bound(lowering->system.model, "thread", lowering->system.threads);
  where.thread = ex_bound(thread);
  Site after = site_after_at(lowering, point, &where);
  after.received = request->message;
  after.sender = where.sender;
  const Segment segment = resume_point(lowering, point, after, request->fields, st_empty());
  const Stmt *const body = st_if(segment.stalls, stalled, segment.body);
  return after.thread ? st_for(thread, st_when(waits_at(lowering, &after, point), body)) : body;
}

/* `cache` is NULL for a home. */
static const Stmt *snoop(Lowering *lowering, Request *request, const Controller *controller,
                         const Expr *cache) {
  const Site *const sender = request->sender;
  Site site = {.controller = controller,
               .event = request->message,
               .cache = cache,
               .line = sender->line,
               .sender = sender->cache ? (Value){.type = TYPE_CACHE, .exactly = sender->cache}
                                       : home_value(sender->controller),
               .snoops = true};
  request->link.to = cache ? NULL : controller;
  const Stmt *const stalled =
      hindered(HELD_BY_SNOOPER, request->bus->name, request->link.to, cache, site.line);
  const Stmt *chain =
      st_if(cell_applies(lowering, &site, NULL), missing_cell(lowering, &site), stalled);
  EACH (i, controller->cells.count) {
    site.cell = controller->cells.items[i];
    const Expr *const applies = cell_applies(lowering, &site, site.cell);
    if (expr_is_constant(applies, false)) continue;
    begin_segment(lowering);
    const Segment segment = start_cell(lowering, site, request->fields, st_empty());
    chain = st_if(applies, st_if(segment.stalls, stalled, segment.body), chain);
  }
  const Frames *const frames = frames_of(lowering, &site);
  EACH_ITEM (const Point *, point, frames->points)
    if (HAS(point->await->events, request->message))
      chain = st_if(ex_is(line_await(lowering, &site), point->number),
                    resumed_by(lowering, request, site, point, stalled), chain);
  const Route route = {.from = sender->cache, .to = cache, .address = site.line};
  return SEQUENCE(
      message_note(lowering, NOTE_SNOOP, &request->link, request->message, route, request->values),
      chain);
}

static const Stmt *snoop_all(Lowering *lowering, Request *request, Place place) {
  const System *const system = &lowering->system;
  const Site *const sender = request->sender;
  const int first_inner_var = system->model->var_limit;
  const Bound *const other = cache_at(lowering, place);
  Stmts caches = {0}, homes = {0};
  EACH_ITEM (const Controller *, controller, system->protocol->controllers) {
    if (!is_attached(lowering, controller, request->bus)) continue;
    if (controller->is_cache)
      PUSH(caches, st_when(cache_is(system, ex_bound(other), controller),
                           snoop(lowering, request, controller, ex_bound(other))));
    else if (controller != sender->controller)
      PUSH(homes,
           st_when(has_line(lowering, &(Site){.controller = controller, .line = sender->line}),
                   snoop(lowering, request, controller, NULL)));
  }
  const Expr *const is_other =
      sender->cache ? ex_differ(ex_bound(other), sender->cache) : ex_bool(true);
  return SEQUENCE(
      snooping_loop(lowering, other, st_when(is_other, st_block(&caches)), first_inner_var),
      st_block(&homes));
}

const Stmt *broadcast(Lowering *lowering, Site *site, const Node *call) {
  if (site->snoops)
    lowering_error(lowering, call->span,
                   "answer on a wire or with a message, or send it from an AUTOMATIC event",
                   "a controller cannot send on a bus while it snoops");
  Request request = {.sender = site,
                     .bus = bus_of(call),
                     .message = evaluate(lowering, site, child(call, 1)).event,
                     .link = {.from = site->cache ? NULL : site->controller}};
  if (!request.bus) UNREACHABLE();
  const int segment = lowering->segment;
  const Stmt *const filled = fill_request(lowering, &request, call);
  const Stmt *const cleared = clear_wires(lowering, request.bus);
  const Stmt *const snooped = snoop_all(lowering, &request, call->span);
  lowering->segment = segment;
  site->has_broadcast = true;
  return SEQUENCE(filled, cleared, snooped);
}

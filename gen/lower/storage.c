/* The variables that hold a protocol's states, fields and locals. */
#include "gen/lower/lowering.h"

const char *actor_pattern(const Controller *controller) {
  return controller->is_cache ? "{0}" : controller->name;
}

Slot slot_at(Slot slot, const Expr *index) {
  if (index) slot.indices[slot.count++] = index;
  return slot;
}

const Expr *slot_expr(Slot slot) { return ex_var(slot.var, slot.indices); }

static Slot extent_slot(const Var *var, const Site *site, Extent extent) {
  const Slot slot = slot_at((Slot){.var = var}, site->cache);
  return slot_at(slot, extent == PER_LINE     ? site->line
                       : extent == PER_THREAD ? site->thread
                                              : NULL);
}

Slot line_slot(const Var *var, const Site *site) { return extent_slot(var, site, PER_LINE); }

static Var shape_of(const Lowering *lowering, const Controller *controller, Extent extent,
                    const char *field, Role role) {
  const System *const system = &lowering->system;
  Var shape = {.name = format("%s.%s", controller->name, field),
               .role = role,
               .owner = controller->name,
               .field = field,
               .per_thread = extent == PER_THREAD};
  if (controller->is_cache) shape.dimensions[shape.rank++] = system->model->caches;
  if (extent == PER_LINE) shape.dimensions[shape.rank++] = system->model->addresses;
  if (extent == PER_THREAD) shape.dimensions[shape.rank++] = system->threads;
  return shape;
}

/* A negative number is stored as in two's complement, so that 0 is still the blank value. */
static const Domain *range_domain(Lowering *lowering, const Variable *number) {
  const int least = variable_least(lowering, number);
  Domain *const domain = number_domain(variable_most(lowering, number) - least + 1);
  domain->negatives = -least;
  return domain;
}

/* The part of a domain that is in use. Diagrams of sums grow with each bit, so a proof keeps an int
   to its low bits, and fails if they are too few. */
static Domain used_part(const Lowering *lowering, const Domain *domain) {
  if (!lowering->system.model->caches->unbounded || domain->negatives != PLAIN_INT_MOST + 1)
    return *domain;
  return (Domain){.size = 2 * (SMALL_MOST + 1), .negatives = SMALL_MOST + 1};
}

static const Expr *decoded(const Lowering *lowering, const Expr *stored) {
  const Domain used = used_part(lowering, stored->domain);
  return used.negatives ? wrapped_into(stored, -used.negatives, used.size) : stored;
}

/* For a wide domain, the forms have each operand once, so that a run of sums does not multiply. */
static const Expr *encoded(const Lowering *lowering, const Expr *number, const Expr *target) {
  const Domain *const domain = target->domain;
  if (!domain->negatives) return number;
  const Expr *const raised = ex_binary(EXPR_ADD, number, ex_number(domain->size));
  if (!raised) return number;
  if (domain->negatives <= SMALL_MOST)
    return ex_choice(ex_less(number, ex_number(0)), raised, number);
  if ((number->kind == EXPR_ADD || number->kind == EXPR_SUBTRACT) &&
      number->operands[1]->kind == EXPR_CONSTANT &&
      expr_equal(number->operands[0], decoded(lowering, target))) {
    const Expr *const step = ex_binary(number->kind, ex_number(0), number->operands[1]);
    number = ex_binary(EXPR_ADD, target, wrapped_into(step, 0, domain->size));
  }
  const Expr *const wrapped = wrapped_into(number, 0, domain->size);
  return wrapped ? wrapped : number;
}

Var *declare_variable(Lowering *lowering, const Controller *controller, const Variable *variable,
                      Var shape) {
  Model *const model = lowering->system.model;
  shape.is_timer = variable->is_timer;
  shape.is_set = variable->type == TYPE_CACHE_SET;
  if (variable->place.source) shape.place = variable->place;
  shape.holds_value = variable->type == TYPE_VALUE;
  shape.one_hot = variable->type == TYPE_CACHE || variable->type == TYPE_CACHE_SET ||
                  variable->type == TYPE_ADDRESS;
  if (shape.one_hot)
    shape.dimensions[shape.rank++] =
        variable->type == TYPE_ADDRESS ? model->addresses : model->caches;
  if (shape.holds_value) shape.domain = lowering->system.values;
  if (variable->type == TYPE_STATE)
    shape.domain = lowering->controllers[controller->index].state->domain;
  if (variable->type == TYPE_NUMBER) shape.domain = range_domain(lowering, variable);
  if (variable->type == TYPE_WORD_SET) {
    shape.word_set = variable;
    shape.domain = word_set_domain(lowering, variable);
  }
  if (!shape.domain) shape.domain = &bool_domain;
  return shape.holds_value || shape.word_set ? add_word_vars(lowering, shape)
                                             : add_var(model, shape);
}

static void declare_frames(Lowering *lowering, Frames *frames, Var shape) {
  PUSH(frames->names, "none");
  shape.domain = frames->domain = names_domain(shape.name, 1, frames->names.items);
  frames->var = add_var(lowering->system.model, shape);
}

static void declare_record(Lowering *lowering, const Record *record, const Controller *holder) {
  if (record->capacity) {
    const Var shape = shape_of(lowering, holder, record->extent, record->name, ROLE_FIELD);
    const bool is_crowd = is_unbounded(lowering, record->capacity);
    const Fifo fifo = make_fifo(
        lowering, shape, is_crowd ? 1 : bounded_value(lowering, record->capacity, 1, MAX_CAPACITY));
    const Stored stored = {
        .declaration = record, .holder = holder, .fifo = arena_copy(&fifo, sizeof fifo)};
    EACH (i, record->fields.count) add_column(lowering, stored.fifo, record->fields.items[i], NULL);
    if (is_crowd) stored.fifo->crowd = declare_crowd(lowering, record, holder, stored.fifo);
    PUSH(lowering->stored, stored);
    return;
  }
  EACH_ITEM (const Variable *, field, record->fields) {
    const Var shape = shape_of(lowering, holder, record->extent,
                               format("%s.%s", record->name, field->name), ROLE_FIELD);
    const Uncovered before = lowering->system.model->uncovered;
    const Stored stored = {.declaration = field,
                           .holder = holder,
                           .var = declare_variable(lowering, holder, field, shape)};
    PUSH(lowering->stored, stored);
    /* A field that stays 0 is no obstacle to a proof, whatever its range. */
    if (!CONTAINS(lowering->system.protocol->reach->written, field))
      lowering->system.model->uncovered = before;
  }
}

static void declare_records(Lowering *lowering) {
  const Protocol *const protocol = lowering->system.protocol;
  EACH_ITEM (const Record *, record, protocol->records) {
    const Uncovered before = lowering->system.model->uncovered;
    if (record->extent == PER_BUS) declare_wires(lowering, record);
    EACH_ITEM (const Controller *, controller, protocol->controllers)
      if (record->controllers >> controller->declared->index & 1)
        declare_record(lowering, record, controller);
    if (!CONTAINS(protocol->reach->records, record)) lowering->system.model->uncovered = before;
  }
}

void declare_storage(Lowering *lowering) {
  static const char *const progress_names[] = {"idle", "issued", "performed"};
  const System *const system = &lowering->system;
  const Protocol *const protocol = system->protocol;
  Model *const model = system->model;
  Strings kinds = {0};
  int populated = 0;
  lowering->controllers = NEW_ARRAY(ControllerVars, protocol->controllers.count);
  EACH_ITEM (const Controller *, controller, protocol->controllers) {
    ControllerVars *const vars = &lowering->controllers[controller->index];
    Var state = shape_of(lowering, controller, PER_LINE, "state", ROLE_STATE);
    state.domain = names_domain(state.name, controller->states.count, controller->states.items);
    vars->state = add_var(model, state);
    declare_frames(lowering, &vars->lines,
                   shape_of(lowering, controller, PER_LINE, "await", ROLE_AWAIT));
    if (controller->is_cache)
      declare_frames(lowering, &vars->fences,
                     shape_of(lowering, controller, PER_THREAD, "fence", ROLE_AWAIT));
    PUSH(kinds, controller->name);
    populated += system->size->populations[controller->index].count > 0;
  }
  declare_records(lowering);
  if (populated > 1)
    lowering->kind = add_var(model, (Var){.name = "kind",
                                          .domain = names_domain("kind", kinds.count, kinds.items),
                                          .dimensions = {model->caches},
                                          .role = ROLE_CLIENT});
  lowering->memory = add_word_vars(lowering, (Var){.name = "memory",
                                                   .field = "memory",
                                                   .domain = system->values,
                                                   .dimensions = {model->addresses},
                                                   .holds_value = true});
  lowering->pending = add_var(
      model,
      (Var){.name = "pending",
            .domain = names_domain("pending", 2 + protocol->performs_remotely, progress_names),
            .dimensions = {model->caches, system->threads, model->addresses},
            .role = ROLE_CLIENT,
            .per_thread = true});
}

/* Counts through the caches, since a member of a symmetric domain has no number. */
static const Stmt *assign_kinds(Lowering *lowering) {
  const System *const system = &lowering->system;
  const Expr *const seen =
      ex_var(add_var(system->model, (Var){.name = "seen",
                                          .domain = number_domain(MAX_CACHES + 1),
                                          .storage = STORAGE_TEMPORARY}),
             NULL);
  Stmts each = {0};
  int before = 0;
  EACH (i, system->protocol->controllers.count) {
    if (!system->size->populations[i].count) continue;
    PUSH(each, st_when(ex_at_most(ex_number(before), seen),
                       st_set(VAR_AT(lowering->kind, ex_bound(system->cache)), i)));
    before += system->size->populations[i].count;
  }
  PUSH(each, st_increment(seen));
  return SEQUENCE(st_set(seen, 0), st_for(system->cache, st_block(&each)));
}

const Stmt *initial_state(Lowering *lowering) {
  const Expr *const address = ex_bound(lowering->system.address);
  Stmts fills = {0};
  EACH (word, lowering->system.size->words) {
    const Slot slot = word_slot(slot_at((Slot){.var = lowering->memory}, address), word);
    const Access where = {.address = address, .word = ex_number(word)};
    PUSH(fills,
         st_assign(slot_expr(slot), lowering->client->initial_value(lowering->client, where)));
  }
  const bool has_kinds = lowering->kind && !lowering->system.model->caches->unbounded;
  return SEQUENCE(st_for(lowering->system.address, st_block(&fills)),
                  has_kinds ? assign_kinds(lowering) : st_empty(), assign_groups(lowering));
}

const Expr *state_of(const Lowering *lowering, const Site *site) {
  return slot_expr(line_slot(lowering->controllers[site->controller->index].state, site));
}

const Expr *state_among(const Lowering *lowering, const Site *site, Mask states) {
  bool members[MAX_STATES];
  EACH (state, MAX_STATES) members[state] = HAS(states, state);
  return ex_among(state_of(lowering, site), members);
}

Frames *frames_of(const Lowering *lowering, const Site *site) {
  ControllerVars *const vars = &lowering->controllers[site->controller->index];
  return HAS(FENCES, site->event) ? &vars->fences : &vars->lines;
}

static Extent frame_extent(const Site *site) {
  return HAS(FENCES, site->event) ? PER_THREAD : PER_LINE;
}

const Expr *line_await(const Lowering *lowering, const Site *site) {
  return slot_expr(line_slot(lowering->controllers[site->controller->index].lines.var, site));
}

const Expr *await_of(const Lowering *lowering, const Site *site) {
  return slot_expr(extent_slot(frames_of(lowering, site)->var, site, frame_extent(site)));
}

static const Stored *find_stored(const Lowering *lowering, const void *declaration,
                                 const void *holder) {
  EACH (i, lowering->stored.count)
    if (lowering->stored.items[i].declaration == declaration &&
        lowering->stored.items[i].holder == holder)
      return &lowering->stored.items[i];
  return NULL;
}

static Slot record_slot(Lowering *lowering, const Site *site, const Record *record,
                        const Var *var) {
  if (record->extent == PER_THREAD && !site->thread)
    lowering_error(lowering, site->cell->place, "use it before that, or inside FOR_EACH(threads)",
                   format("'%s' is used after this cell has let go of its thread, by retire or by "
                          "awaiting in an event",
                          record->name));
  return extent_slot(var, site, record->extent);
}

const Fifo *queue_of(Lowering *lowering, const Site *site, const Record *queue, Slot *length) {
  const Fifo *const fifo = find_stored(lowering, queue, site->controller)->fifo;
  *length = record_slot(lowering, site, queue, fifo->length);
  return fifo;
}

Slot field_slot(Lowering *lowering, const Site *site, const Variable *field) {
  const Record *const record = field->record;
  if (is_wire(field)) return wire_slot(lowering, field);
  if (!record->capacity)
    return record_slot(lowering, site, record, find_stored(lowering, field, site->controller)->var);
  Slot length;
  const Entry entry = entry_at_hand(lowering, site, record);
  const Fifo *const fifo = queue_of(lowering, entry.site, record, &length);
  return column_slot(fifo, length, field, entry.position);
}

Slot temporary_slot(Lowering *lowering, const Site *site, const Variable *variable) {
  return (Slot){
      .var = declare_variable(
          lowering, site->controller, variable,
          (Var){.name = variable->name, .field = variable->name, .storage = STORAGE_TEMPORARY})};
}

Slot saved_slot(Lowering *lowering, const Site *site, const Variable *variable) {
  const Frames *const frames = frames_of(lowering, site);
  const Stored *const known = find_stored(lowering, variable, frames);
  Var *const var = known ? known->var
                         : declare_variable(lowering, site->controller, variable,
                                            shape_of(lowering, site->controller, frame_extent(site),
                                                     variable->name, ROLE_SAVED));
  if (!known)
    PUSH(lowering->stored, (Stored){.declaration = variable, .holder = frames, .var = var});
  return extent_slot(var, site, frame_extent(site));
}

static const Bound *member_bound(Lowering *lowering, const Var *var) {
  const Domain *const domain = var->dimensions[var->rank - 1];
  return new_bound(lowering->system.model, domain->name, domain);
}

Value read_slot(Lowering *lowering, Slot slot, TypeKind type) {
  if (slot.var->holds_value || slot.var->word_set)
    return (Value){.type = type, .scalar = read_words(lowering, slot)};
  if (!slot.var->one_hot)
    return (Value){.type = type, .scalar = decoded(lowering, slot_expr(slot))};
  const Bound *const member = member_bound(lowering, slot.var);
  return (Value){
      .type = type, .member = member, .holds = slot_expr(slot_at(slot, ex_bound(member)))};
}

static bool reads_other_member(const Expr *expr, const Expr *element) {
  EACH (i, expr->operand_count)
    if (reads_other_member(expr->operands[i], element)) return true;
  const int last = element->operand_count - 1;
  return expr->var == element->var && !expr_equal(expr->operands[last], element->operands[last]);
}

const Stmt *copy_to_slot(Lowering *lowering, Slot slot, Value value) {
  if (slot.var->holds_value || slot.var->word_set) return write_words(lowering, slot, value.scalar);
  if (!slot.var->one_hot)
    return st_assign(slot_expr(slot), encoded(lowering, value.scalar, slot_expr(slot)));
  const Bound *const member = member_bound(lowering, slot.var);
  const Expr *const element = slot_expr(slot_at(slot, ex_bound(member)));
  const Expr *const holds = has_member(value, ex_bound(member));
  if (!reads_other_member(holds, element)) return st_for(member, st_assign(element, holds));
  /* The loop would read members that it has already changed. */
  const Var *const copy = add_var(lowering->system.model, (Var){.name = slot.var->field,
                                                                .domain = &bool_domain,
                                                                .dimensions = {member->domain},
                                                                .storage = STORAGE_TEMPORARY,
                                                                .one_hot = true,
                                                                .is_set = slot.var->is_set});
  const Expr *const copied = VAR_AT(copy, ex_bound(member));
  return SEQUENCE(st_for(member, st_assign(copied, holds)),
                  st_for(member, st_assign(element, copied)));
}

const Stmt *write_slot(Lowering *lowering, const Site *site, Place place, Slot slot, Value value) {
  if (value.type != TYPE_NUMBER) return copy_to_slot(lowering, slot, value);
  const Domain used = used_part(lowering, slot.var->domain);
  const int least = -used.negatives, most = least + used.size - 1;
  const Expr *const outside = is_outside(value.scalar, least, most);
  if (expr_is_constant(outside, false)) return copy_to_slot(lowering, slot, value);
  const RangeCheck check = {.name = slot.var->field, .least = least, .most = most};
  const char *const text =
      format("%s %s", actor_pattern(site->controller), range_check_text(&check, true));
  return SEQUENCE(st_when(outside, protocol_failure(lowering, site, place, text, value.scalar)),
                  copy_to_slot(lowering, slot, value));
}

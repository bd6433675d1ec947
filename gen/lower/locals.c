/* Locals and parameters. One that never changes needs no storage if its value is known. */
#include "gen/lower/lowering.h"

int scope_depth(const Site *site) { return site->locals ? site->locals->depth : 0; }

void bind_local(Site *site, const Variable *variable, Value value, Slot slot) {
  value.complemented = NULL;
  site->locals = NEW_WITH(Binding, .variable = variable, .value = value, .slot = slot,
                          .depth = scope_depth(site) + 1, .outer = site->locals);
}

void leave_scope(Site *site, int depth) {
  while (site->locals && site->locals->depth > depth) site->locals = site->locals->outer;
}

static const Binding *find_binding(const Site *site, const Variable *variable) {
  const Binding *binding = variable->record ? site->message : site->locals;
  while (binding && binding->variable != variable) binding = binding->outer;
  return binding;
}

static bool is_stored_field(const Variable *variable) {
  return variable->record && variable->record->extent != PER_MESSAGE;
}

Slot target_slot(Lowering *lowering, const Site *site, const Node *node) {
  if (node->word == WORD_MEMORY) return slot_at((Slot){.var = lowering->memory}, site->line);
  if (is_stored_field(node->variable)) {
    check_crowd_write(lowering, node);
    return field_slot(lowering, site, node->variable);
  }
  const Binding *const binding = find_binding(site, node->variable);
  if (!binding || !binding->slot.var)
    lowering_error(
        lowering, node->span, "give the field in the send",
        format("a message that can arrive here has no field '%s'", node->variable->name));
  return binding->slot;
}

static const Variable *home_flag(const Lowering *lowering, const Variable *local, int home) {
  EACH_ITEM (HomeFlag, known, lowering->home_flags)
    if (known.local == local && known.home == home) return known.flag;
  return NULL;
}

/* A slot holds caches only. A local that is ever given a home has a boolean beside it for that
   home, which is a local like any other. */
static void add_home_flags(Lowering *lowering, const Variable *local, Value value) {
  if (!value.homes) return;
  EACH (home, MAX_CONTROLLERS) {
    if (!value.homes[home] || home_flag(lowering, local, home)) continue;
    const char *const name =
        format("%s has %s", local->name, lowering->system.protocol->controllers.items[home]->name);
    const Variable *const flag = NEW_WITH(Variable, .name = name, .place = local->place,
                                          .type = TYPE_BOOL, .assigned = local->assigned);
    PUSH(lowering->home_flags, (HomeFlag){.local = local, .home = home, .flag = flag});
    corrected(lowering, 2, "a home in a local");
    lowering->discovered = lowering->points_are_stale = true;
  }
}

Value variable_value(Lowering *lowering, const Site *site, const Variable *variable) {
  if (is_stored_field(variable))
    return read_slot(lowering, field_slot(lowering, site, variable), variable->type);
  const Binding *const binding = find_binding(site, variable);
  if (!binding) return zero_value(variable->type); /* A field that this message does not carry. */
  if (!binding->slot.var) return binding->value;
  Value value = read_slot(lowering, binding->slot, variable->type);
  EACH_ITEM (HomeFlag, known, lowering->home_flags)
    if (known.local == variable)
      value = with_home(value, known.home, variable_value(lowering, site, known.flag).scalar);
  return value;
}

static bool needs_no_storage(const Variable *variable, Value value) {
  if (variable->type == TYPE_EVENT || variable->is_fleeting) return true;
  if (variable->assigned || variable->is_timer || variable->most) return false;
  if (variable->type == TYPE_NUMBER && (value.scalar->least < 0 || value.scalar->most > SMALL_MOST))
    return false;
  return value.exactly || is_constant_value(value);
}

static Value truth(const Expr *holds) { return (Value){.type = TYPE_BOOL, .scalar = holds}; }

static const Stmt *declare(Lowering *lowering, Site *site, const Variable *variable, Value value) {
  if (site->probing || needs_no_storage(variable, value)) {
    value.type = variable->type;
    bind_local(site, variable, value, (Slot){0});
    return st_empty();
  }
  if (variable->type == TYPE_NUMBER && value.scalar->kind == EXPR_CONSTANT && !variable->most &&
      !variable->assigned)
    corrected(lowering, 2, "a constant local out of its range");
  const Slot slot = temporary_slot(lowering, site, variable);
  bind_local(site, variable, value, slot);
  const Stmt *writes = write_slot(lowering, site, variable->place, slot, value);
  add_home_flags(lowering, variable, value);
  EACH_ITEM (HomeFlag, known, lowering->home_flags)
    if (known.local == variable)
      writes =
          SEQUENCE(writes, declare(lowering, site, known.flag, truth(has_home(value, known.home))));
  return writes;
}

const Stmt *lower_declaration(Lowering *lowering, Site *site, const Node *node) {
  const int first = lowering->range_checks.count;
  const Value value = node->children.count ? evaluate(lowering, site, child(node, 0))
                                           : zero_value(node->variable->type);
  const Stmt *const checks = take_range_checks(lowering, site, first);
  return SEQUENCE(checks, declare(lowering, site, node->variable, value));
}

const Stmt *pass_arguments(Lowering *lowering, Site *site, const Node *call) {
  const Site caller = *site;
  Stmts copies = {0};
  EACH (i, call->children.count)
    PUSH(copies, declare(lowering, site, call->symbol->function->parameters.items[i],
                         evaluate(lowering, &caller, child(call, i))));
  return st_block(&copies);
}

/* The value may read the slot and the flags, so the new flags wait in temporaries. */
const Stmt *lower_assignment(Lowering *lowering, const Site *site, const Node *node) {
  const Variable *const variable = child(node, 0)->variable;
  if (is_wire(variable)) return drive_wire(lowering, site, node);
  const Slot target = target_slot(lowering, site, child(node, 0));
  const Value value = evaluate(lowering, site, child(node, 1));
  const Stmt *writes = write_slot(lowering, site, node->span, target, value);
  if (!variable || variable->record) return writes;
  add_home_flags(lowering, variable, value);
  EACH_ITEM (HomeFlag, known, lowering->home_flags) {
    const Binding *const flag = known.local == variable ? find_binding(site, known.flag) : NULL;
    if (!flag) continue;
    const Expr *const copy = slot_expr(temporary_slot(lowering, site, known.flag));
    writes = SEQUENCE(st_assign(copy, has_home(value, known.home)), writes,
                      st_assign(slot_expr(flag->slot), copy));
  }
  return writes;
}

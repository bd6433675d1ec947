#include "verify/proof/views/encoding.h"

int member_count(const Encoder *encoder, const Domain *domain) {
  return domain->kind == DOMAIN_CACHE ? encoder->caches : domain->size;
}

int element_count(const Encoder *encoder, const Var *var) {
  int count = 1;
  EACH (i, var->rank) count *= member_count(encoder, var->dimensions[i]);
  return count;
}

int element_position(const Encoder *encoder, const Var *var, const int *indices) {
  int element = 0;
  EACH (i, var->rank) element = element * member_count(encoder, var->dimensions[i]) + indices[i];
  return element;
}

int element_cache(const Encoder *encoder, const Var *var, int element) {
  const int dimension = cache_dimension(var);
  if (dimension < 0) return -1;
  for (int i = var->rank - 1; i > dimension; i--)
    element /= member_count(encoder, var->dimensions[i]);
  return element % encoder->caches;
}

int element_offset(const Encoder *encoder, const Var *var, int element) {
  return encoder->offsets[var->id] + element * element_bits(var);
}

Bus element_value(const Encoder *encoder, const Wire *state, const Var *var, int element) {
  const Wire *const bits = state + element_offset(encoder, var, element);
  Bus value = {0};
  EACH (i, element_bits(var)) value.bits[i] = bits[i];
  return value;
}

Encoder new_encoder(Circuit *circuit, const Model *model, int least, int most) {
  Encoder encoder = {.circuit = circuit,
                     .model = model,
                     .caches = most,
                     .reads = NEW(PointerReads),
                     .present = NEW_ARRAY(Wire, most),
                     .offsets = NEW_ARRAY(int, model->var_limit),
                     .bounds = NEW_ARRAY(int, model->bound_count)};
  Wire present = ALWAYS;
  EACH (cache, most) {
    if (cache >= least) present = wire_and(circuit, present, new_input(circuit));
    encoder.present[cache] = present;
  }
  EACH_ITEM (const Var *, var, model->vars) {
    if (var->storage == STORAGE_INPUT) internal_error("a proof's model has an input");
    encoder.offsets[var->id] = encoder.wire_count;
    encoder.wire_count += element_count(&encoder, var) * element_bits(var);
  }
  encoder.reads->items = NEW_ARRAY(int, encoder.wire_count);
  return encoder;
}

Wire *any_state(const Encoder *encoder) {
  Wire *const state = NEW_ARRAY(Wire, encoder->wire_count);
  EACH (i, encoder->wire_count) state[i] = new_input(encoder->circuit);
  return state;
}

Wire within_domains(const Encoder *encoder, const Wire *state) {
  Circuit *const circuit = encoder->circuit;
  Wire all = ALWAYS;
  EACH_ITEM (const Var *, var, encoder->model->vars) {
    if (var->storage != STORAGE_STATE || var->domain->size == 1 << element_bits(var)) continue;
    EACH (element, element_count(encoder, var)) {
      const Bus value = element_value(encoder, state, var, element);
      all = wire_and(circuit, all, bus_within(circuit, value, var->domain->size));
    }
  }
  return all;
}

static int element_named(const Encoder *encoder, const Expr *reference) {
  int indices[MAX_RANK] = {0};
  EACH (i, reference->var->rank) {
    const Expr *const index = reference->operands[i];
    if (index->kind != EXPR_BOUND && index->kind != EXPR_CONSTANT) UNREACHABLE();
    indices[i] = index->kind == EXPR_BOUND ? encoder->bounds[index->bound->id] : index->value;
  }
  return element_position(encoder, reference->var, indices);
}

static Bus read_element(const Encoder *encoder, const Wire *state, const Expr *reference) {
  const Var *const var = reference->var;
  const int element = element_named(encoder, reference);
  if (var->storage == STORAGE_STATE && var_is_pointer(var)) {
    const int first = element_offset(encoder, var, element - element % encoder->caches);
    bool is_new = true;
    EACH (i, encoder->reads->count) is_new &= encoder->reads->items[i] != first;
    if (is_new) encoder->reads->items[encoder->reads->count++] = first;
  }
  return element_value(encoder, state, var, element);
}

/* Gives the bound this value, and returns whether there is such a member. */
static Wire bind_member(const Encoder *encoder, const Bound *bound, int value) {
  encoder->bounds[bound->id] = value;
  return bound->domain->kind == DOMAIN_CACHE ? encoder->present[value] : ALWAYS;
}

static Bus count_members(const Encoder *encoder, const Wire *state, const Expr *expr) {
  Circuit *const circuit = encoder->circuit;
  Bus count = {0};
  EACH (value, member_count(encoder, expr->bound->domain)) {
    const Wire present = bind_member(encoder, expr->bound, value);
    const Wire body = encode_condition(encoder, state, expr->operands[0]);
    count = bus_sum(circuit, count, (Bus){.bits = {wire_and(circuit, present, body)}});
  }
  return count;
}

/* A condition comes out as 0 or 1. */
static Bus encode_number(const Encoder *encoder, const Wire *state, const Expr *expr) {
#define OPERAND(index) encode_number(encoder, state, expr->operands[index])
  Circuit *const circuit = encoder->circuit;
  switch (expr->kind) {
  case EXPR_CONSTANT: return constant_bus(expr->value);
  case EXPR_BOUND: return constant_bus(encoder->bounds[expr->bound->id]);
  case EXPR_VAR: return read_element(encoder, state, expr);
  case EXPR_ADD: return bus_sum(circuit, OPERAND(0), OPERAND(1));
  case EXPR_SUBTRACT: return bus_difference(circuit, OPERAND(0), OPERAND(1));
  case EXPR_MULTIPLY: return bus_product(circuit, OPERAND(0), OPERAND(1));
  case EXPR_REMAINDER: return bus_remainder(circuit, OPERAND(0), expr->operands[1]->value);
  case EXPR_COUNT: return count_members(encoder, state, expr);
  case EXPR_CHOICE:
    return bus_choice(circuit, encode_condition(encoder, state, expr->operands[0]), OPERAND(1),
                      OPERAND(2));
  default: return (Bus){.bits = {encode_condition(encoder, state, expr)}};
  }
#undef OPERAND
}

/* Whether some member has the body, or with `negate` its negation. */
static Wire some_member(const Encoder *encoder, const Wire *state, const Expr *expr, bool negate) {
  Circuit *const circuit = encoder->circuit;
  Wire some = NEVER;
  EACH (value, member_count(encoder, expr->bound->domain)) {
    const Wire present = bind_member(encoder, expr->bound, value);
    const Wire body = negated_if(negate, encode_condition(encoder, state, expr->operands[0]));
    some = wire_or(circuit, some, wire_and(circuit, present, body));
  }
  return some;
}

Wire encode_condition(const Encoder *encoder, const Wire *state, const Expr *expr) {
#define CONDITION(index) encode_condition(encoder, state, expr->operands[index])
#define NUMBER(index) encode_number(encoder, state, expr->operands[index])
  Circuit *const circuit = encoder->circuit;
  switch (expr->kind) {
  case EXPR_NOT: return negated(CONDITION(0));
  case EXPR_AND: return wire_and(circuit, CONDITION(0), CONDITION(1));
  case EXPR_OR: return wire_or(circuit, CONDITION(0), CONDITION(1));
  case EXPR_EQUAL: return buses_equal(circuit, NUMBER(0), NUMBER(1));
  case EXPR_NOT_EQUAL: return negated(buses_equal(circuit, NUMBER(0), NUMBER(1)));
  case EXPR_LESS: return bus_less(circuit, NUMBER(0), NUMBER(1));
  case EXPR_LESS_EQUAL: return negated(bus_less(circuit, NUMBER(1), NUMBER(0)));
  case EXPR_EXISTS: return some_member(encoder, state, expr, false);
  case EXPR_FORALL: return negated(some_member(encoder, state, expr, true));
  default: return negated(buses_equal(circuit, encode_number(encoder, state, expr), (Bus){0}));
  }
#undef CONDITION
#undef NUMBER
}

Wire encode_guard(const Encoder *encoder, const Wire *state, const Move *move) {
  const Rule *const rule = move->rule;
  Wire present = ALWAYS;
  EACH (i, rule->parameter_count)
    present = wire_and(encoder->circuit, present,
                       bind_member(encoder, rule->parameters[i], move->arguments[i]));
  return wire_and(encoder->circuit, present, encode_condition(encoder, state, rule->guard));
}

Wire has_successor(const Encoder *encoder, const Effect *effect) {
  Circuit *const circuit = encoder->circuit;
  return negated(
      wire_or(circuit, effect->is_no_step, wire_or(circuit, effect->fails, effect->overflows)));
}

/* Only the first end counts. The statements after it still write, but to no successor. */
static void end_step(const Encoder *encoder, const Effect *effect, Wire *how, Wire when) {
  if (when == NEVER) return;
  Circuit *const circuit = encoder->circuit;
  *how = wire_or(circuit, *how, wire_and(circuit, when, has_successor(encoder, effect)));
}

static void assign(const Encoder *encoder, Effect *effect, Wire reached, const Stmt *stmt) {
  Circuit *const circuit = encoder->circuit;
  const Var *const var = stmt->target->var;
  const Bus value = encode_number(encoder, effect->after, stmt->value);
  const Wire fits = bus_within(circuit, value, var->domain->size);
  end_step(encoder, effect, &effect->overflows, wire_and(circuit, reached, negated(fits)));
  Wire *const bits =
      effect->after + element_offset(encoder, var, element_named(encoder, stmt->target));
  EACH (i, element_bits(var)) bits[i] = wire_choice(circuit, reached, value.bits[i], bits[i]);
}

static void run(const Encoder *encoder, Effect *effect, Wire reached, const Stmt *stmt) {
  Circuit *const circuit = encoder->circuit;
  if (reached == NEVER) return;
  switch (stmt->kind) {
  case STMT_ASSIGN: assign(encoder, effect, reached, stmt); return;
  case STMT_IF: {
    const Wire test = encode_condition(encoder, effect->after, stmt->value);
    run(encoder, effect, wire_and(circuit, reached, test), stmt->children[0]);
    run(encoder, effect, wire_and(circuit, reached, negated(test)), stmt->children[1]);
    return;
  }
  case STMT_FOR:
    EACH (value, member_count(encoder, stmt->bound->domain))
      run(encoder, effect, wire_and(circuit, reached, bind_member(encoder, stmt->bound, value)),
          stmt->children[0]);
    return;
  case STMT_FAIL:
    end_step(encoder, effect,
             stmt->check->property == PROPERTY_NO_STEP ? &effect->is_no_step : &effect->fails,
             reached);
    return;
  case STMT_BLOCK:
    EACH (i, stmt->child_count) run(encoder, effect, reached, stmt->children[i]);
    return;
  case STMT_NOTE: return;
  default: UNREACHABLE();
  }
}

Effect encode_statement(const Encoder *encoder, const Wire *before, const Stmt *stmt) {
  Effect effect = {.after = arena_copy(before, (size_t)encoder->wire_count * sizeof(Wire))};
  run(encoder, &effect, ALWAYS, stmt);
  return effect;
}

#include "verify/proof/views/obligations.h"

#include "base/stop.h"
#include "verify/proof/views/cache_order.h"

#include <string.h>

static bool is_cache(const Bound *bound) { return bound && bound->domain->kind == DOMAIN_CACHE; }

/* Cache 0 is the viewed one. Each cache argument is one that has been named, or else the next. */
static void add_steps(Obligations *list, const ViewModel *views, Obligation step, int position) {
  const Rule *const rule = step.move.rule;
  if (position < rule->parameter_count) {
    const Bound *const parameter = rule->parameters[position];
    const int named = step.named_caches;
    EACH (value, is_cache(parameter) ? named + (named < views->bound) : parameter->domain->size) {
      step.move.arguments[position] = value;
      step.named_caches = named + (is_cache(parameter) && value == named);
      add_steps(list, views, step, position + 1);
    }
    return;
  }
  stop_if_asked();
  step.kind = STEP_KEEPS_VIEW;
  PUSH(*list, step);
  /* The other two view no cache, so the first cache argument may as well be cache 0. */
  int first = 0;
  while (first < position && !is_cache(rule->parameters[first])) first++;
  if (first < position && step.move.arguments[first]) return;
  if (first == position) step.named_caches = 0;
  step.kind = STEP_IS_SAFE;
  PUSH(*list, step);
  step.kind = STEP_DESCENDS;
  if (views->model->livelock >= 0 && !rule->voluntary) PUSH(*list, step);
}

Obligations list_obligations(const ViewModel *views) {
  const Model *const model = views->model;
  Obligations list = {0};
  PUSH(list, (Obligation){.kind = START_IS_SAFE});
  PUSH(list, (Obligation){.kind = START_HAS_VIEW, .named_caches = 1});
  EACH_REF (const Invariant *, invariant, model->invariants) {
    const Bound *const parameter = invariant->parameter;
    EACH (value, parameter && !is_cache(parameter) ? parameter->domain->size : 1)
      PUSH(list, (Obligation){.kind = STATE_IS_SAFE,
                              .invariant = invariant,
                              .argument = value,
                              .named_caches = is_cache(parameter)});
  }
  if (model->deadlock >= 0) PUSH(list, (Obligation){.kind = SOME_STEP_IS_ENABLED});
  if (model->livelock >= 0) PUSH(list, (Obligation){.kind = SOME_STEP_IS_ALLOWED});
  EACH_REF (const Rule *, rule, model->rules)
    add_steps(&list, views, (Obligation){.move.rule = rule, .named_caches = 1}, 0);
  return list;
}

/* One obligation, on its way to a circuit. */
typedef struct {
  Circuit *circuit;
  const Encoder *encoder;
  const ViewModel *views;
  const Measures *measures;
  const Wire *before;
} Scene;

static bool reads_only(const Expr *expr, const Var *var) {
  EACH (i, expr->operand_count)
    if (!reads_only(expr->operands[i], var)) return false;
  return expr->kind != EXPR_VAR || expr->var == var;
}

static Wire facts_hold(const Encoder *encoder, const Wire *state, bool only_of_kinds) {
  const Model *const model = encoder->model;
  Wire all = within_domains(encoder, state);
  EACH_ITEM (const Expr *, fact, model->facts)
    if (!only_of_kinds || reads_only(fact, model->kind))
      all = wire_and(encoder->circuit, all, encode_condition(encoder, state, fact));
  return all;
}

/* The ways of a statement to go wrong, apart from the views. */
static Wire goes_wrong(const Encoder *encoder, const Effect *effect) {
  Circuit *const circuit = encoder->circuit;
  const Wire breaks_facts = wire_and(circuit, has_successor(encoder, effect),
                                     negated(facts_hold(encoder, effect->after, false)));
  return wire_or(circuit, breaks_facts, wire_or(circuit, effect->fails, effect->overflows));
}

typedef struct {
  Wire climbs, descends;
} Slope;

static bool is_argument(const Move *move, int cache) {
  EACH (i, move->rule->parameter_count)
    if (is_cache(move->rule->parameters[i]) && move->arguments[i] == cache) return true;
  return false;
}

static Bus measured(const Scene *scene, const Measure *measure, Bus value) {
  if (measure->value == MAGNITUDE) return value;
  return (Bus){.bits = {buses_equal(scene->circuit, value, constant_bus(measure->value))}};
}

/* On the homes' part and the blocks of the move's arguments; or for NULL, on the whole state. */
static Slope slope_of(const Scene *scene, const Wire *after, const Move *move) {
  Circuit *const circuit = scene->circuit;
  const Encoder *const encoder = scene->encoder;
  Slope slope = {.climbs = NEVER, .descends = NEVER};
  for (int i = scene->measures->count - 1; i >= 0; i--) {
    const Measure *const measure = &scene->measures->items[i];
    Wire grows = NEVER, shrinks = NEVER;
    EACH (element, element_count(encoder, measure->var)) {
      const int cache = element_cache(encoder, measure->var, element);
      if (move && cache >= 0 && !is_argument(move, cache)) continue;
      const Bus old = element_value(encoder, scene->before, measure->var, element);
      const Bus new = element_value(encoder, after, measure->var, element);
      if (memcmp(&old, &new, sizeof old) == 0) continue;
      const Bus from = measured(scene, measure, measure->rises ? new : old);
      const Bus to = measured(scene, measure, measure->rises ? old : new);
      grows = wire_or(circuit, grows, bus_less(circuit, from, to));
      shrinks = wire_or(circuit, shrinks, bus_less(circuit, to, from));
    }
    slope.climbs = wire_or(circuit, grows, wire_and(circuit, negated(shrinks), slope.climbs));
    slope.descends = wire_and(circuit, negated(grows), wire_or(circuit, shrinks, slope.descends));
  }
  return slope;
}

/* Of an enabled step. An exact one without a successor drains nothing, and does not count. */
static Wire is_allowed(const Scene *scene, const Move *move, const Effect *effect) {
  if (!scene->views->is_exact[move->rule->id]) return ALWAYS;
  return wire_and(scene->circuit, has_successor(scene->encoder, effect),
                  negated(slope_of(scene, effect->after, move).climbs));
}

static Wire some_instance(const Scene *scene, Move move, int position, bool allowed) {
  const Encoder *const encoder = scene->encoder;
  Wire some = NEVER;
  if (position < move.rule->parameter_count) {
    EACH (value, member_count(encoder, move.rule->parameters[position]->domain)) {
      move.arguments[position] = value;
      some = wire_or(scene->circuit, some, some_instance(scene, move, position + 1, allowed));
    }
    return some;
  }
  some = encode_guard(encoder, scene->before, &move);
  if (!allowed || !scene->views->is_exact[move.rule->id]) return some;
  const ArenaMark mark = arena_mark();
  const Effect effect = encode_statement(encoder, scene->before, move.rule->body);
  some = wire_and(scene->circuit, some, is_allowed(scene, &move, &effect));
  arena_release(mark);
  return some;
}

static Wire is_stuck(const Scene *scene, bool allowed) {
  const Model *const model = scene->views->model;
  Wire stuck = encode_condition(scene->encoder, scene->before, model->outstanding);
  EACH (i, model->rules.count) {
    const Move move = {.rule = &model->rules.items[i]};
    if (!move.rule->voluntary)
      stuck = wire_and(scene->circuit, stuck, negated(some_instance(scene, move, 0, allowed)));
  }
  return stuck;
}

static Wire breaks_in_step(const Scene *scene, const Obligation *obligation,
                           Counterexamples *found) {
  Circuit *const circuit = scene->circuit;
  const Encoder *const encoder = scene->encoder;
  const Move *const move = &obligation->move;
  const Wire enabled = encode_guard(encoder, scene->before, move);
  const Effect effect = encode_statement(encoder, scene->before, move->rule->body);
  found->overflows = effect.overflows;
  if (obligation->kind == STEP_IS_SAFE)
    return wire_and(circuit, enabled, goes_wrong(encoder, &effect));
  const Wire is_taken = wire_and(circuit, enabled, has_successor(encoder, &effect));
  if (obligation->kind == STEP_KEEPS_VIEW) {
    found->after = effect.after;
    return is_taken;
  }
  return wire_and(circuit, wire_and(circuit, is_taken, is_allowed(scene, move, &effect)),
                  negated(slope_of(scene, effect.after, NULL).descends));
}

/* Zeros, but for the kinds. Temporaries stay free. */
static void clear_state(const Encoder *encoder, Wire *state) {
  EACH_ITEM (const Var *, var, encoder->model->vars)
    if (var->storage == STORAGE_STATE && var != encoder->model->kind)
      EACH (bit, element_count(encoder, var) * element_bits(var))
        state[element_offset(encoder, var, 0) + bit] = NEVER;
}

static void encode_start(Counterexamples *found, ObligationKind kind) {
  const Encoder *const encoder = &found->encoder;
  Circuit *const circuit = encoder->circuit;
  clear_state(encoder, found->before);
  found->condition = facts_hold(encoder, found->before, true);
  const Effect effect = encode_statement(encoder, found->before, encoder->model->initial);
  found->overflows = effect.overflows;
  if (kind == START_HAS_VIEW)
    found->after = effect.after;
  else
    found->condition = wire_and(circuit, found->condition,
                                wire_or(circuit, effect.is_no_step, goes_wrong(encoder, &effect)));
}

/* What an obligation asks about a state, with its parameter bound; NULL for a step. */
static const Expr *state_condition(const Encoder *encoder, const Obligation *obligation) {
  const Invariant *const invariant = obligation->invariant;
  if (!invariant) return obligation->move.rule ? NULL : encoder->model->outstanding;
  if (invariant->parameter) encoder->bounds[invariant->parameter->id] = obligation->argument;
  return invariant->condition;
}

Counterexamples encode_obligation(Circuit *circuit, const ViewModel *views,
                                  const Measures *measures, const Obligation *obligation) {
  const int named = obligation->named_caches;
  Counterexamples found = {.encoder =
                               new_encoder(circuit, views->model, named ? named : 1, views->bound)};
  const Encoder *const encoder = &found.encoder;
  found.before = any_state(encoder);
  if (is_of_start(obligation)) {
    encode_start(&found, obligation->kind);
    return found;
  }
  const Scene scene = {.circuit = circuit,
                       .encoder = encoder,
                       .views = views,
                       .measures = measures,
                       .before = found.before};
  const Wire broken =
      obligation->move.rule ? breaks_in_step(&scene, obligation, &found)
      : obligation->invariant
          ? negated(encode_condition(encoder, found.before, state_condition(encoder, obligation)))
          : is_stuck(&scene, obligation->kind == SOME_STEP_IS_ALLOWED);
  const Wire facts = facts_hold(encoder, found.before, false);
  const Wire sorted =
      caches_are_sorted(encoder, found.before, named, state_condition(encoder, obligation));
  found.condition = wire_and(circuit, wire_and(circuit, facts, sorted), broken);
  return found;
}

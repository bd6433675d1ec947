/* Steps that cannot happen for now: they would send into a full buffer, a controller stalls their
   request on the bus, or their cache has no free way. Unlike stall(), that may show only in the
   middle of a step, so the lowering leaves a note there, and this makes a guard of it:

       x = 1;  if (used + x > 2) held;  ...      happens only if  !(used + 1 > 2) */
#include "gen/lower/lowering.h"

#include "base/stop.h"
#include "gen/model/refute.h"

const Stmt *hindered(Hindrance hindrance, const char *name, const Controller *home,
                     const Expr *cache, const Expr *address) {
  return st_note((Note){.kind = NOTE_HELD,
                        .number = (int)hindrance,
                        .text = name,
                        .to = home ? home->name : NULL},
                 OPERANDS(cache ? cache : ex_number(0), address ? address : ex_number(0)));
}

bool has_hindrances(const Protocol *protocol, const Size *size) {
  EACH_REF (const Event *, event, protocol->events)
    if (event->network || event->bus) return true;
  EACH (i, protocol->controllers.count)
    if (is_short_of_ways(protocol->controllers.items[i], size)) return true;
  return false;
}

static const Stmt *ending_there(const Stmt *note) {
  static const Check held = {.id = -1, .message = "the step is held back"};
  return SEQUENCE(note, st_fail(&held, OPERANDS(NULL)));
}

/* A step that does not happen does not fail, and values have no say in whether it happens. */
static const Stmt *failing_if_held(const Stmt *leaf, void *unused) {
  (void)unused;
  if (leaf->kind == STMT_FAIL || leaf->kind == STMT_MAP_VALUES) return st_empty();
  return leaf->kind == STMT_NOTE && leaf->note->kind == NOTE_HELD ? ending_there(leaf) : leaf;
}

/* Makes the rule wait where `condition` holds, and returns the step that then does not happen. */
static Rule hold_back(Lowering *lowering, Rule *rule, const Expr *condition, const Effects *effects,
                      const Stmt *body) {
  Model *const model = lowering->system.model;
  Rule held = *rule;
  held.body = body;
  held.guard = ex_and(rule->guard, condition);
  if (effects->too_large)
    lowering_error(lowering, rule->place, "simplify the cell, or await between its sends",
                   format("whether the step '%s' has room is past the limit of what can be worked "
                          "out",
                          rule->name));
  if (expr_is_constant(held.guard, false) || is_never_true(held.guard, rule)) return (Rule){0};
  disable_where(lowering, rule, condition, effects);
  PUSH(model->held_back, held);
  return held;
}

static void hold_back_misses(Lowering *lowering, Rule *rule, const Stmt *body, Misses *misses) {
  const Protocol *const protocol = lowering->system.protocol;
  EACH_ITEM (const Controller *, kind, protocol->controllers) {
    Effects effects = {.model = lowering->system.model};
    const Expr *const lacks_way = overfills(lowering, &effects, rule, body, kind);
    if (expr_is_constant(lacks_way, false)) continue;
    const Stmt *const note = hindered(HELD_BY_WAYS, "ways", kind->is_cache ? NULL : kind,
                                      kind->is_cache ? ex_bound(rule->cache) : NULL,
                                      rule->address ? ex_bound(rule->address) : NULL);
    const Rule step =
        hold_back(lowering, rule, lacks_way, &effects, SEQUENCE(body, ending_there(note)));
    if (step.guard) PUSH(*misses, ((Miss){step, kind}));
  }
}

void hold_back_steps(Lowering *lowering) {
  Model *const model = lowering->system.model;
  Misses misses = {0};
  EACH (i, model->rules.count) {
    stop_if_asked();
    Rule *const rule = &model->rules.items[i];
    const Stmt *const body = st_rewrite_leaves(rule->body, failing_if_held, NULL);
    Effects effects = {.model = model};
    const Rule held = hold_back(lowering, rule, ends_in_failure(&effects, body), &effects, body);
    /* Otherwise a step that needs more slots than there are would silently never happen. */
    if (held.guard && (rule->voluntary || rule->kind == RULE_TICK))
      model->outstanding =
          ex_or(model->outstanding, for_some_instance(model, &held, held.guard, KEEPING(NULL)));
    hold_back_misses(lowering, rule, body, &misses);
  }
  const int count = model->rules.count;
  model->rules.count = 0;
  EACH (i, count) add_rule(model, model->rules.items[i]);
  add_blocking_rules(lowering);
  if (lowering->way_marks.count) add_way_rules(lowering, &misses);
}

/* A step that changes nothing is neither progress nor work. So an involuntary rule is enabled only
   where its body would change the state or fail. The automatic event

     ON(ANY, Scrub) { if (line.dirty) line.dirty = false; }

   gains the guard `line.dirty`. Nearly every rule always changes something, if only by taking its
   message off the network; where that can be proved, the rule stays as it is. */
#include "gen/lower/lowering.h"

#include "base/stop.h"
#include "gen/model/refute.h"

static void note_written(const Expr *reference, bool is_write, void *context) {
  VarList *const written = context;
  if (is_write && reference->var->storage == STORAGE_STATE) PUSH_NEW(*written, reference->var);
}

/* Those that most often settle the question come first. */
static VarList written_vars(const Stmt *body) {
  VarList all = {0}, ordered = {0};
  visit_stmt_vars(body, note_written, &all);
  EACH (round, 2)
    EACH_ITEM (const Var *, var, all) {
      const bool telling = var->role == ROLE_AWAIT || (var->role == ROLE_NETWORK && !var->length);
      if (telling == (round == 0)) PUSH(ordered, var);
    }
  return ordered;
}

static void take_over(Effects *whole, const Effects *part) {
  whole->too_large |= part->too_large;
  whole->names_caches |= part->names_caches;
  whole->names_addresses |= part->names_addresses;
  whole->names_threads |= part->names_threads;
}

/* When the rule neither changes anything nor fails; NULL if never. The prover does best with few
   variables, so it is given each alone, and then more and more of them. A map of values is not
   among the writes: it comes with a perform, which moves a transaction on in any case. */
static const Expr *when_idle(Effects *effects, const Rule *rule) {
  const VarList written = written_vars(rule->body);
  Exprs unchanged = {0};
  EACH (i, written.count) {
    stop_if_asked();
    Effects part = {.model = effects->model};
    const Expr *const same = leaves_unchanged(&part, rule->body, written.items[i]);
    take_over(effects, &part);
    if (part.too_large) continue;
    if (is_never_true(ex_and(same, rule->guard), rule)) return NULL;
    PUSH(unchanged, same);
  }
  Effects part = {.model = effects->model};
  const Expr *const fails = ends_in_failure(&part, rule->body);
  take_over(effects, &part);
  const Expr *const ends = part.too_large ? ex_bool(true) : ex_not(fails);
  const Expr *idle = ex_bool(true);
  EACH (i, unchanged.count + 1) {
    stop_if_asked();
    if (i) idle = ex_and(idle, unchanged.items[i - 1]);
    if (is_never_true(ALL_OF(idle, ends, rule->guard), rule)) return NULL;
  }
  return ex_and(idle, ends);
}

/* Returns whether the guard changed. */
static bool require_change(Lowering *lowering, Rule *rule) {
  Model *const model = lowering->system.model;
  const ArenaMark mark = arena_mark();
  const int bound_count = model->bound_count;
  Effects effects = {.model = model};
  const Expr *const idle = when_idle(&effects, rule);
  if (!idle) {
    model->bound_count = bound_count;
    arena_release(mark);
    return false;
  }
  if (effects.too_large)
    lowering_error(lowering, rule->place,
                   "simplify the cell, or stall() where it has nothing to do",
                   format("whether the step '%s' changes anything is past the limit of what can be "
                          "worked out",
                          rule->name));
  corrected(lowering, 2, "a step that may change nothing");
  disable_where(lowering, rule, idle, &effects);
  return true;
}

bool disable_idle_steps(Lowering *lowering) {
  Model *const model = lowering->system.model;
  const int count = model->rules.count;
  bool may_stay_waiting = false;
  model->rules.count = 0;
  EACH (i, count) {
    Rule rule = model->rules.items[i];
    if (!rule.voluntary && require_change(lowering, &rule))
      may_stay_waiting |= rule.kind == RULE_RESUME || rule.kind == RULE_DELIVER;
    add_rule(model, rule);
  }
  return may_stay_waiting;
}

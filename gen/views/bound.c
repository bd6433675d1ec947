/* Take a state of the invariant, at any size, that breaks an obligation. It still does with just
   the caches that pointers name, the witnesses of the facts, and:

       for a step         the viewed cache, the step's arguments, and its witnesses
       for an invariant   the witnesses of its being false
       for a deadlock     those of the outstanding work, and against every involuntary guard

   The bound is the largest of those sums. */
#include "gen/views/bound.h"

#include "base/text.h"
#include "gen/model/build.h"
#include "gen/views/witnesses.h"

static Witnesses kept(int count) { return (Witnesses){.count = count}; }

/* For a construct that has no place of its own. */
static Witnesses near(Place place, Witnesses witnesses) {
  if (!witnesses.dearest.place.source) witnesses.dearest.place = place;
  return witnesses;
}

static Witnesses always_kept(const Model *model) {
  Witnesses all = {0};
  EACH_ITEM (const Var *, var, model->vars)
    if (var->summary && var_is_pointer(var))
      all = both_witnesses(all, near(var->place, kept(var_size(var->summary))));
  EACH (i, model->facts.count)
    all = both_witnesses(all, keep_condition(model->facts.items[i]).if_true);
  return all;
}

static Witnesses for_steps(const ViewModel *views) {
  const Model *const model = views->model;
  Witnesses most = keep_step(model, model->initial);
  EACH_REF (const Rule *, rule, model->rules) {
    const Witnesses body = keep_step(model, rule->body);
    int arguments = 0;
    EACH (k, rule->parameter_count) arguments += rule->parameters[k]->domain == model->caches;
    views->is_exact[rule->id] = !body.count;
    const Witnesses step = both_witnesses(keep_condition(rule->guard).if_true, body);
    most = more_witnesses(most, near(rule->place, both_witnesses(step, kept(arguments))));
  }
  return both_witnesses(most, kept(1));
}

static Witnesses for_deadlock(const Model *model) {
  Witnesses all = keep_condition(model->outstanding).if_true;
  EACH_REF (const Rule *, rule, model->rules) {
    if (rule->voluntary) continue;
    const Expr *const enabled = ex_exists_all(rule->parameter_count, rule->parameters, rule->guard);
    all = both_witnesses(all, near(rule->place, keep_condition(enabled).if_false));
  }
  return all;
}

static void find_numbered_cache(const Expr *reference, bool is_write, void *found) {
  (void)is_write;
  const int dimension = cache_dimension(reference->var);
  *(bool *)found |= dimension >= 0 && reference->operands[dimension]->kind != EXPR_BOUND;
}

static bool tells_caches_apart(const Model *model) {
  bool found = !model->caches->symmetric;
  visit_observed_vars(model, find_numbered_cache, &found);
  visit_stmt_vars(model->initial, find_numbered_cache, &found);
  EACH_REF (const Rule *, rule, model->rules) {
    visit_expr_vars(rule->guard, find_numbered_cache, &found);
    visit_stmt_vars(rule->body, find_numbered_cache, &found);
  }
  return found;
}

void derive_bound(ViewModel *views) {
  const Model *const model = views->model;
  views->is_exact = NEW_ARRAY(bool, model->rules.count);
  Witnesses most = for_steps(views);
  EACH_REF (const Invariant *, invariant, model->invariants)
    most = more_witnesses(
        most, near(invariant->check->place, keep_condition(invariant->condition).if_false));
  if (model->deadlock >= 0 || model->livelock >= 0)
    most = more_witnesses(most, for_deadlock(model));
  const Witnesses all = both_witnesses(most, always_kept(model));
  views->bound = all.count;
  if (all.count > MAX_BOUND) {
    views->uncovered = all.dearest;
    if (!all.dearest.what)
      views->uncovered.what = format(
          "a proof would have to go through %d caches, and the limit is %d", all.count, MAX_BOUND);
  } else if (tells_caches_apart(model)) {
    views->uncovered = (Uncovered){.what = "the order of the caches matters"};
  }
}

/* Liveness by a line's state and await point alone, which are never dead themselves. */
#include "gen/model/build.h"
#include "gen/reduce/liveness.h"

static bool is_point(const Var *var) { return var->role == ROLE_STATE || var->role == ROLE_AWAIT; }

Liveness *liveness_by_points(const Model *model, const Var *first, bool *taken) {
  if (taken[first->id] || !is_point(first)) return NULL;
  Liveness *const line = NEW_WITH(Liveness, .first = first, .key_count = 1);
  EACH (fields, 2)
    EACH (i, model->vars.count) {
      const Var *const var = model->vars.items[i];
      if (taken[var->id] || is_point(var) == fields || var->domain->size == 1 ||
          !belongs_to_line(first, var) || line->member_count == MAX_MEMBERS ||
          (!fields && line->key_count * var->domain->size > MAX_KEYS))
        continue;
      taken[var->id] = true;
      line->strides[line->member_count] = line->key_count;
      line->members[line->member_count++] = var;
      if (fields) continue;
      line->control_count++;
      line->key_count *= var->domain->size;
    }
  analyse_liveness(model, line);
  return line;
}

/* Whether the member is dead, given the keys below `control`. */
static const Expr *dead_test(const Liveness *line, int member, const Expr *const *indices,
                             int control, int key) {
  if (control == line->control_count) return ex_bool(!(line->live[key] >> member & 1));
  const Expr *const decider = ex_var(line->members[control], indices), *test = ex_bool(false);
  EACH (value, decider->var->domain->size)
    test =
        ex_or(test, ex_and(ex_is(decider, value), dead_test(line, member, indices, control + 1,
                                                            key + value * line->strides[control])));
  return test;
}

const Expr *is_dead(const Liveness *line, int member, const Expr *const *indices) {
  return dead_test(line, member, indices, 0, 0);
}

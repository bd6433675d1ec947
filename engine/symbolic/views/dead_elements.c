#include "engine/symbolic/views/dead_elements.h"

#include "gen/model/build.h"
#include "gen/reduce/liveness.h"

static const Stmt *unless_summary(const Stmt *leaf, void *context) {
  const Model *const model = context;
  if (leaf->kind == STMT_ASSIGN)
    EACH (i, model->vars.count)
      if (model->vars.items[i]->summary == leaf->target->var) return st_empty();
  return leaf;
}

static void note_dead_members(const Space *space, Model *model, const Liveness *line,
                              Deadness *found) {
  const Bound **const bounds = NEW_ARRAY(const Bound *, MAX_RANK);
  const Expr *const *const indices = any_element(model, line->first, bounds)->operands;
  for (int member = line->control_count; member < line->member_count; member++) {
    const Var *const var = line->members[member];
    /* A field that names caches may tell the proof who is who, even where no rule asks. */
    if (var_names_caches(var) && var->role == ROLE_FIELD) continue;
    const Expr *const dead = is_dead(line, member, indices);
    EACH (i, space->elements.count) {
      const Var *const own = space->elements.items[i].var;
      if (own == var || own == var->summary)
        found[i] = (Deadness){.dead = dead, .line = bounds, .line_rank = line->first->rank};
    }
  }
}

/* Summaries and facts read every pointer all the time, which is no use of it. */
Deadness *find_dead_elements(const Space *space, Model *reduced) {
  Deadness *const found = NEW_ARRAY(Deadness, space->elements.count);
  Model *const model = copy_model(reduced);
  model->facts = (Exprs){0};
  EACH (i, model->rules.count)
    model->rules.items[i].body =
        st_rewrite_leaves(model->rules.items[i].body, unless_summary, model);
  bool *const taken = NEW_ARRAY(bool, model->var_limit);
  EACH (i, model->vars.count) {
    const Liveness *const line = liveness_by_points(model, model->vars.items[i], taken);
    if (line) note_dead_members(space, model, line, found);
  }
  reduced->bound_count = model->bound_count;
  return found;
}

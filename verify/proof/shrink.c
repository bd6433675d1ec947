#include "verify/proof/shrink.h"

#include "gen/model/build.h"
#include "gen/reduce/liveness.h"
#include "gen/reduce/reduce.h"

static uint64_t list_forgotten(const Liveness *line, Forgettings *forgotten) {
  uint64_t members = 0;
  for (int member = line->control_count; member < line->member_count; member++) {
    bool *const when = NEW_ARRAY(bool, line->key_count);
    EACH (key, line->key_count) {
      when[key] = !(line->live[key] >> member & 1);
      members |= (uint64_t)when[key] << member;
    }
    if (members >> member & 1)
      PUSH(*forgotten,
           (Forgetting){line->members[member], line->control_count, line->members, when});
  }
  return members;
}

static const Stmt *zero_dead_members(Model *model, const Liveness *line, uint64_t members,
                                     const Expr *const *line_indices) {
  Stmts resets = {0};
  EACH (member, line->member_count) {
    if (!(members >> member & 1)) continue;
    const Var *const var = line->members[member];
    const Bound *bounds[MAX_RANK];
    const Expr *element = any_element(model, var, bounds);
    const int rank = line->first->rank;
    EACH (i, rank) element = ex_substitute(element, bounds[i], line_indices[i]);
    PUSH(resets, st_when(is_dead(line, member, line_indices),
                         st_for_all(var->rank - rank, bounds + rank, st_set(element, 0))));
  }
  return st_block(&resets);
}

/* Each assignment to a line, at any depth, with the indices that name that line. */
static void find_changed_lines(const Liveness *line, const Stmt *stmt, Exprs *targets) {
  if (stmt->kind == STMT_ASSIGN && member_position(line, stmt->target->var) >= 0)
    PUSH(*targets, stmt->target);
  EACH (i, stmt->child_count) find_changed_lines(line, stmt->children[i], targets);
}

static bool always_at(const Exprs *targets, int dimension, const Bound *parameter) {
  EACH_ITEM (const Expr *, target, *targets)
    if (target->operands[dimension]->kind != EXPR_BOUND ||
        target->operands[dimension]->bound != parameter)
      return false;
  return true;
}

/* The rule's body, and then the resets of every line that it may have changed. */
static const Stmt *with_resets(Model *model, const Liveness *line, uint64_t members,
                               const Rule *rule) {
  Exprs targets = {0};
  find_changed_lines(line, rule->body, &targets);
  if (!targets.count) return rule->body;
  const Expr *indices[MAX_RANK] = {0};
  const Bound *loops[MAX_RANK];
  int loop_count = 0;
  EACH (i, line->first->rank) {
    const Domain *const domain = line->first->dimensions[i];
    EACH (k, rule->parameter_count)
      if (always_at(&targets, i, rule->parameters[k])) indices[i] = ex_bound(rule->parameters[k]);
    if (!indices[i]) indices[i] = ex_bound(loops[loop_count++] = new_bound(model, "line", domain));
  }
  return SEQUENCE(rule->body,
                  st_for_all(loop_count, loops, zero_dead_members(model, line, members, indices)));
}

/* Keeps every variable in use, since the checker's rules, which are not simplified, may read it. */
static void zero_explicitly(Model *model) {
  EACH_ITEM (const Var *, var, model->vars) {
    if (var->storage != STORAGE_STATE) continue;
    const Bound *bounds[MAX_RANK];
    const Stmt *const zero = st_set(any_element(model, var, bounds), 0);
    model->initial = SEQUENCE(st_for_all(var->rank, bounds, zero), model->initial);
  }
}

const Model *proof_model(const Model *plain, Forgettings *forgotten) {
  Model *const sliced = reduce(plain, (Reductions){0});
  slice(sliced);
  Model *const model = reduce(sliced, (Reductions){0});
  bool *const taken = NEW_ARRAY(bool, model->var_limit);
  EACH (i, model->vars.count) {
    const Liveness *const line = liveness_by_points(model, model->vars.items[i], taken);
    if (!line) continue;
    const uint64_t members = list_forgotten(line, forgotten);
    model->initial = with_resets(model, line, members, &(Rule){.body = model->initial});
    EACH (k, model->rules.count)
      model->rules.items[k].body = with_resets(model, line, members, &model->rules.items[k]);
  }
  zero_explicitly(model);
  /* This changes no step's result, and spares the C compiler most of the resets. */
  EACH (i, model->rules.count) simplify_rule(&model->rules.items[i]);
  return model;
}
